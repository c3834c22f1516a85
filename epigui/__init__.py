"""EpiGUI: a workbench for age-structured epidemics.

The names in `__all__` are the whole public API; docs/api.md lists the attributes of what they return. Every
submodule is private.
"""

from epigui.analysis.result import analyze
from epigui.analysis.simulation import simulate
from epigui.analysis.targets import scale_to
from epigui.model.file import load, save
from epigui.support.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "analyze", "load", "save", "scale_to", "simulate"]
