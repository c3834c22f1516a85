import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

BEFORE_AND_AFTER_COMPILING = """
import sys
from tests.solvers import small_kernels
from tests.solvers.small_kernels import square as imported_before

assert imported_before(3) == 9
assert "numba" not in sys.modules

assert small_kernels.toy_squares() == [0, 1, 4, 9]
from tests.solvers.small_kernels import square as imported_after

assert imported_after is imported_before
assert imported_after(10**30) == 10**60  # which only Python could work out
"""


def test_a_helper_serves_kernels_and_stays_a_python_function(tmp_path):
    environment = os.environ | {"EPIGUI_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", BEFORE_AND_AFTER_COMPILING], cwd=ROOT, env=environment, check=True)
