"""Models that start at a steady state, or just beside it."""

from epigui.analysis.engine.solving import engine_of
from epigui.analysis.results.states import SteadyState
from epigui.model.model import Model


def starting_at(model: Model, state: SteadyState, nudged: bool = False) -> Model:
    """A nudge makes a fifth of the infected susceptible, or infects one in 10,000 if there are none."""
    return engine_of(model).started_at(model, state, nudged)
