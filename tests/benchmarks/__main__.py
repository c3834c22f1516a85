"""The benchmarks: python3 packaging/dev.py benchmark [solvers] [copasi] [window] [launch] [memory]"""

import os
import platform
import sys

from tests.benchmarks import solvers, window

PARTS = {
    "solvers": solvers.against_scipy,
    "copasi": solvers.against_copasi,
    "window": window.responsiveness,
    "launch": window.launch,
    "memory": window.memory,
}

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
