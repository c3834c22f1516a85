"""Whether a large outbreak lasts where a small one does not, in a model with no steady states to say so."""

from collections.abc import Iterator
from functools import partial

from epigui.analysis.engine.solving import engine_of
from epigui.analysis.results.long_run import TOLERANCE
from epigui.analysis.simulation import settling
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.structure.published import initial_quantities
from epigui.model.values import RUN_START
from epigui.support.errors import InputError

_INFECTED = 0.5
"""The share of every age. The verdict calls it half."""
_WORK_LIMIT = 1.5
"""For each start, in about the seconds that it takes."""


def persists_from_large_start(final: Summary) -> bool | None:
    """True if the disease lasts from one of the large starts, False if it ends from all, and otherwise None."""
    has_ended_from_all = True
    try:
        for started in large_starts(final):
            start = partial(engine_of(started).trajectory, started, is_dying_out=False)
            end = settling.followed(started, final, start, TOLERANCE, _WORK_LIMIT)
            if end.kind not in ("steady", "cycle", "irregular"):
                has_ended_from_all = False
            elif end.highest:
                return True
    except InputError:
        return None
    return False if has_ended_from_all else None


def large_starts(final: Summary) -> Iterator[Model]:
    """The constant model's highest endemic state is a gentle one, without the deep trough that follows a huge wave."""
    model = final.model
    endemic = [state for state in final.states if state.prevalence]
    if endemic:
        yield engine_of(model).started_at(model, endemic[-1], nudged=False)
    structure = model.structure
    emptied = {quantity.key: 0.0 for quantity in initial_quantities(structure)}
    infected = {
        f"initial.{structure.names[index]}": _INFECTED / len(structure.infected) for index in structure.infected
    }
    yield model.replace({**emptied, **infected, RUN_START: None})
