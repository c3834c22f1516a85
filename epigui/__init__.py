"""EpiGUI: a workbench for age-structured epidemics.

The names in `__all__` are the whole public API; docs/api.md lists the attributes of what they return. Every
submodule is private.
"""

from epigui.analysis.result import analyze
from epigui.analysis.simulation import simulate
from epigui.analysis.targets import scale_to
from epigui.figures.data_files import save_run
from epigui.figures.export import figure, movie, report
from epigui.model.file import save
from epigui.model.opening import load, loads
from epigui.support.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "analyze",
    "figure",
    "load",
    "loads",
    "movie",
    "report",
    "save",
    "save_run",
    "scale_to",
    "simulate",
]
