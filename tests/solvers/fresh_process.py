"""Compiles a kernel in a process of its own, after a change to numba.

Importing takes ten times as long as compiling a small kernel. So, where the system can, each process is forked from
one that has done the imports and nothing else.
"""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr
from importlib import import_module
from io import StringIO

_IMPORTS = ["pytest", "epigui", "numba.np.arraymath", "scipy.linalg"]


def calculate_after(change, calculation, cache):
    """Returns the result, and what was written to standard error."""
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    if can_fork:
        context.set_forkserver_preload(_IMPORTS)
    with ProcessPoolExecutor(1, context) as process:
        return process.submit(_calculate_after, change, calculation, cache).result()


def _calculate_after(change, calculation, cache):
    os.environ["EPIGUI_CACHE"] = str(cache)
    with redirect_stderr(StringIO()) as errors:
        getattr(import_module("tests.solvers.numba_changes"), change)()
        result = getattr(import_module("tests.solvers.small_kernels"), calculation)()
    return result, errors.getvalue()
