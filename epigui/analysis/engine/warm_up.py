"""Compiles or loads the kernels ahead of their first use."""

from epigui.analysis.engine.solving import simulate, summarize
from epigui.model.examples import OPENING, example
from epigui.model.model import Model


def warm_analysis() -> None:
    summarize(_small_model())


def warm_simulation() -> None:
    warm_analysis()  # numba compiles one kernel at a time, and the thresholds should be first
    simulate(_small_model())


def _small_model() -> Model:
    return example(OPENING).replace({"run.years": 1})
