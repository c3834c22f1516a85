"""Opens the EpiGUI window."""

import sys

from epigui.cli import main

if __name__ == "__main__":
    sys.exit(main())
