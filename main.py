"""Opens the EpiGUI window."""

import multiprocessing
import sys

from epigui.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    sys.exit(main())
