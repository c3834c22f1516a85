"""The infections and the peak as one thing varies: of a single outbreak, or else within the run."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.outbreak_size import OutbreakSize, RunSize, outbreak_size, run_size, thresholds_at_start
from epigui.analysis.studies.sweep_axes import coarse_first
from epigui.model.changing.varying import Variation
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError

_NO_JUMP = 1e-4


@dataclass(frozen=True, eq=False)
class SweptOutbreak:
    """The outbreak or the run at one value, or the problem that kept it from being run."""

    at: float
    size: OutbreakSize | RunSize | None = None
    thresholds: dict[ThresholdName, float | None] = field(default_factory=dict)
    problem: str = ""

    def to_dict(self) -> dict[str, Any]:
        if self.size is None:
            return {"at": self.at, "problem": self.problem}
        if isinstance(self.size, RunSize):
            return {"at": self.at, **vars(self.size)}
        thresholds = {str(name): value for name, value in self.thresholds.items()}
        return {"at": self.at, **thresholds, "final_size": self.size.final_size, **vars(self.size)}


def swept_outbreaks(
    model: Model, over: Variation, values: int, executor: Executor | None
) -> Iterator[tuple[SweptOutbreak, ...]]:
    """Ever more of them, in order."""
    done: list[SweptOutbreak] = []
    for outbreak in in_order(partial(_outbreak_at, model, over), coarse_first(over.span, values), executor):
        done.append(outbreak)
        yield tuple(sorted(done, key=lambda swept: swept.at))


def _outbreak_at(model: Model, over: Variation, place: float) -> SweptOutbreak:
    try:
        moved = over.applied(model, place)
        if not model.is_closed:
            return SweptOutbreak(place, run_size(moved))
        return SweptOutbreak(place, outbreak_size(moved), thresholds_at_start(moved))
    except InputError as error:
        return SweptOutbreak(place, problem=str(error))


def threshold_crossings(model: Model, over: Variation, outbreaks: Sequence[SweptOutbreak]) -> list[float]:
    """Where Rv, or else R0, is 1. It may also leap past 1, as when a lockdown moves off the first day."""
    from scipy.optimize import brentq

    name = invasion_threshold(model)

    def excess(place: float) -> float:
        checkpoint()
        value = thresholds_at_start(over.applied(model, place))[name]
        if value is None:
            raise InputError(f"{name} is undefined.")
        return value - 1

    known = [(swept.at, value > 1) for swept in outbreaks if (value := swept.thresholds.get(name)) is not None]
    crossings = []
    for (left, is_left_above), (right, is_right_above) in pairwise(known):
        if is_left_above != is_right_above:
            with suppress(InputError):
                place = float(brentq(excess, left, right, xtol=1e-8 * (right - left), disp=False))
                if abs(excess(place)) < _NO_JUMP:
                    crossings.append(place)
    return crossings
