"""The benchmarks: python3 packaging/dev.py benchmark [PART]..."""

import os
import platform
import subprocess
import sys

PARTS = {
    "solvers": ("solvers", "against_scipy"),
    "copasi": ("solvers", "against_copasi"),
    "large": ("heavy", "large_models"),
    "random": ("heavy", "random_models"),
    "slow": ("ordinary", "once_slow"),
    "plausible": ("ordinary", "plausible_models"),
    "uncertainty": ("ordinary", "kenyan_draws"),
    "growth": ("heavy", "growth"),
    "counts": ("heavy", "cost_of_counts"),
    "countries": ("countries", "against_the_un"),
    "projection": ("countries", "cost_of_a_projection"),
    "window": ("window", "responsiveness"),
    "launch": ("window", "launch"),
    "draws": ("window", "draws"),
    "coverage": ("coverage", "coverage"),
    "memory": ("window", "memory"),
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(PARTS)}.")
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
# Each in a process of its own, so that none carries another's libraries and memory.
for module, function in (PARTS[name] for name in sys.argv[1:] or PARTS):
    subprocess.run(
        [sys.executable, "-c", f"from tests.benchmarks.{module} import {function}; {function}()"], check=True
    )
