"""EpiGUI: a workbench for age-structured epidemics.

The names in `__all__` are the whole public API; docs/api.md lists the attributes of what they return. Every
submodule is private.
"""

# Solvers are imported on first use: numba and SciPy take seconds, and the window must show before that.
from __future__ import annotations

from typing import TYPE_CHECKING

from epigui.model.file import load, save
from epigui.support.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from epigui.analysis.result import Analysis
    from epigui.analysis.run import Run
    from epigui.model.model import Model
    from epigui.support.arrays import Array

__version__ = "0.1.0"
__all__ = ["InputError", "analyze", "load", "save", "simulate"]


def analyze(model: Model) -> Analysis:
    """The model's demography, thresholds and steady states."""
    from epigui.analysis import result

    return result.analyze(model)


def simulate(model: Model, times: Sequence[float] | Array | None = None) -> Run:
    """Runs the model to its tolerance, and reports it at `times` (in years) or at times of its own choosing."""
    from epigui.analysis import simulation

    return simulation.simulate(model, times)
