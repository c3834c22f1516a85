"""Bifurcation diagrams.

Every steady state is found afresh at each value, so branches go round folds and detached ones are seen too.
Wherever the number of states or their stability changes, bisection closes in on the point.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from epigui.analysis.engine.solving import require_steady_states, summarize, with_stability
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.states import StateKind
from epigui.analysis.studies.cycle_branches import Attractor, attractor
from epigui.analysis.studies.sample import Sample, SampledState, sample
from epigui.analysis.studies.sweep_axes import axis_of
from epigui.model.changing.varying import Variation
from epigui.model.model import Model, require_model
from epigui.model.structure.published import SEASON
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular, columns_of

MOST_VALUES = 5000
_RESOLUTION = 2e-6
_CYCLES, _SWINGS = 16, 61
"""How many values get a long run: among those with growing waves, and of the seasonal swing."""
BifurcationKind = Literal["transcritical", "fold", "hopf"]


@dataclass(frozen=True)
class Bifurcation:
    kind: BifurcationKind
    at: float
    prevalence: float
    frequency: float | None = None
    """Of the waves born at a Hopf point, in radians a year."""


@dataclass(frozen=True, eq=False)
class Slice:
    at: float
    found: Sample | None
    problem: str = ""

    @property
    def states(self) -> tuple[SampledState, ...]:
        return self.found.states if self.found else ()

    @property
    def signature(self) -> list[tuple[StateKind, bool | None]]:
        """What changes at a bifurcation."""
        return [(state.kind, state.stable) for state in self.states]

    @property
    def has_growing_waves(self) -> bool:
        return any(state.prevalence and (state.growing or 0) >= 2 for state in self.states)

    @property
    def is_known(self) -> bool:
        return bool(self.found and not self.found.is_continuum and all(each.stable is not None for each in self.states))


@dataclass(frozen=True, eq=False)
class Sweep(Tabular):
    variation: Variation
    slices: tuple[Slice, ...]
    points: tuple[Bifurcation, ...] = ()
    fraction: float = 1.0
    attractors: tuple[Attractor, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "vary": self.variation.name,
            "points": [asdict(point) for point in self.points],
            "attractors": [each.to_dict() for each in self.attractors],
            "values": [
                {
                    "at": each.at,
                    "thresholds": each.found.thresholds,
                    "states": [state.to_dict() for state in each.found.states],
                }
                if each.found
                else {"at": each.at, "problem": each.problem}
                for each in self.slices
            ],
        }

    def __repr__(self) -> str:
        found = (
            ", ".join(f"{point.kind} at {brief(point.at, 4)}" for point in self.points[:5]) or "no bifurcation found"
        )
        failures = sum(each.found is None for each in self.slices)
        return f"<epigui sweep of {self.variation.name}: {found}{f'; {failures} values failed' * bool(failures)}>"

    def _columns(self) -> Columns:
        rows: list[dict[str, Any]] = []
        for each in self.slices:
            known: dict[Any, Any] = each.found.thresholds if each.found else {"problem": each.problem}
            rows += [{"at": each.at, **known, **state} for state in [state.to_dict() for state in each.states] or [{}]]
        return columns_of(rows + [{"at": each.at, **each.long_run.to_dict()} for each in self.attractors])


def sweep(
    model: Model,
    vary: str,
    start: float,
    stop: float,
    values: int = 200,
    executor: Executor | None = None,
    *,
    cycles: bool = False,
) -> Sweep:
    """Finds the steady states, their stability and their bifurcations as one thing varies.

    Args:
        model: Any model but a single outbreak.
        vary: A parameter, a curve or "R0". For a curve the values are factors on it.
        start: The first value.
        stop: The last value.
        values: How many to solve at.
        executor: Any concurrent.futures executor, to share the work.
        cycles: Also finds the long run where waves grow. Over the seasonal swing, "amplitude", it always does.

    Example:
        >>> epigui.sweep(model, "R0", 0.5, 3, values=8).points
    """
    require_model(model)
    return final(sweeping(model, axis_of(model, vary, (start, stop)), values, executor, cycles))


def sweeping(
    model: Model, over: Variation, values: int = 200, executor: Executor | None = None, cycles: bool = False
) -> Iterator[Sweep]:
    require_steady_states(model)
    if not (isinstance(values, int | np.integer) and 2 <= values <= MOST_VALUES):
        raise InputError(f"A sweep takes 2 to {MOST_VALUES} values.")
    if over.quantity == SEASON:  # the steady states leave the seasons out, so only runs can tell
        found, places = Sweep(over, (), fraction=0.0), np.linspace(*over.span, min(values, _SWINGS)).tolist()
    else:
        for found in _steady_states(model, over, values, executor):
            yield found
        places = _with_growing_waves(found) if cycles else []
    begun, attractors = found.fraction, []
    for each in in_order(partial(attractor, model, over), places, executor):
        attractors.append(each)
        yield replace(
            found, attractors=tuple(attractors), fraction=begun + (0.99 - begun) * len(attractors) / len(places)
        )
    yield replace(found, attractors=tuple(attractors), fraction=1.0)


def _steady_states(model: Model, over: Variation, values: int, executor: Executor | None) -> Iterator[Sweep]:
    slices: list[Slice] = []
    for done in in_order(partial(_slice, model, over), np.linspace(*over.span, values).tolist(), executor):
        slices.append(done)
        yield Sweep(over, tuple(slices), fraction=0.7 * len(slices) / values)
    usable = [each for each in slices if each.is_known]
    points: list[Bifurcation] = []
    gaps = [pair for pair in pairwise(usable) if pair[0].signature != pair[1].signature]
    for more, found in in_order(partial(_close_in, model, over), gaps, executor):
        slices += more
        points += found
    yield Sweep(over, tuple(sorted(slices, key=lambda each: each.at)), tuple(points), fraction=0.8)


def _with_growing_waves(found: Sweep) -> list[float]:
    """Values in each stretch where waves grow, closer together near its ends, where a cycle's size changes fastest."""
    places: list[float] = []
    for is_growing, group in groupby(found.slices, lambda each: each.has_growing_waves):
        if is_growing:
            first, last = itemgetter(0, -1)([each.at for each in group])
            spread = first + (last - first) * (1 - np.cos(np.linspace(0, np.pi, _CYCLES))) / 2
            # At a Hopf point itself the cycle has no size, and would take for ever to reach.
            places += [at for at in np.unique(spread).tolist() if not any(_is_at(at, each) for each in found.points)]
    return places


def _is_at(value: float, point: Bifurcation) -> bool:
    return math.isclose(value, point.at, rel_tol=1e-4)


def _slice(model: Model, over: Variation, value: float) -> Slice:
    try:
        return Slice(value, sample(over.applied(model, value)))
    except InputError as error:
        return Slice(value, None, str(error))


def _close_in(model: Model, over: Variation, gap: tuple[Slice, Slice]) -> tuple[list[Slice], list[Bifurcation]]:
    slices, points, waiting = [], [], [gap]
    while waiting:
        left, right = waiting.pop()
        middle = None
        if right.at - left.at > _RESOLUTION * (abs(right.at) + 1e-3 * (over.span[1] - over.span[0])):
            trials = (_slice(model, over, left.at + part * (right.at - left.at)) for part in (0.5, 0.37, 0.71))
            middle = next((each for each in trials if each.is_known), None)
        if middle is not None:
            slices.append(middle)
            waiting += [pair for pair in ((middle, right), (left, middle)) if pair[0].signature != pair[1].signature]
        elif point := _classified(model, over, left, right):
            points.append(point)
    return slices, points


def _classified(model: Model, over: Variation, left: Slice, right: Slice) -> Bifurcation | None:
    """None where a branch only runs off to infinity, or the point could not be pinned down."""
    at = (left.at + right.at) / 2
    if right.at - left.at > 1e-4 * (abs(at) + 1e-3 * (over.span[1] - over.span[0])):
        return None
    fewer, more = sorted((left.states, right.states), key=len)
    if len(more) == len(fewer) + 2:
        first, second = min(pairwise(more), key=lambda pair: abs(pair[0].prevalence - pair[1].prevalence))
        return Bifurcation("fold", at, (first.prevalence + second.prevalence) / 2)
    if len(more) == len(fewer):
        index = next(k for k, pair in enumerate(zip(fewer, more, strict=True)) if pair[0].stable != pair[1].stable)
        root = with_stability(summarize(over.applied(model, at))).states[index].leading_root
        point = Bifurcation("transcritical", at, more[index].prevalence)
        return replace(point, kind="hopf", frequency=root.imag) if root is not None and root.imag else point
    # One branch has met another: the extra state is all but the same as one that remains.
    largest = max(state.population for state in more)
    for index, extra in enumerate(more):
        for other in more[:index]:
            if other.kind == "trivial":
                is_same = extra.population < 1e-3 * largest and len(more) > 2
            else:
                is_same = (
                    abs(extra.prevalence - other.prevalence) < 2e-3
                    and abs(extra.population - other.population) < 2e-3 * largest
                )
            if is_same or (other.kind == "trivial" and fewer[0].stable != other.stable):
                return Bifurcation(
                    "transcritical", at, extra.prevalence if other.kind == "trivial" else other.prevalence
                )
    return None
