"""Bifurcation diagrams.

Every steady state is found afresh at each value, so branches go round folds and detached ones are seen too.
Wherever the number of states or their stability changes, bisection closes in on the point.
"""

import math
from bisect import insort
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import groupby, pairwise
from typing import Any, Literal

import numpy as np

from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.states import StateKind
from epigui.analysis.studies.cycle_branches import Attractor, attractor
from epigui.analysis.studies.outbreak_sweeps import SweptOutbreak, swept_outbreaks, threshold_crossings
from epigui.analysis.studies.sample import Sample, SampledState, sample
from epigui.analysis.studies.sweep_axes import axis_of, coarse_first, is_studied_by_runs
from epigui.model.changing.varying import Variation
from epigui.model.model import Model, require_model
from epigui.model.structure.published import SEASON
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular, columns_of

MOST_VALUES = 5000
_RESOLUTION = 2e-6
"""Of a bifurcation's place, relative to its value."""
_PINNED_DOWN = 1e-4
"""The widest gap, likewise, in which a change is still taken for one bifurcation."""
_SAME_PREVALENCE = 2e-3
_CYCLES = 16
"""How many values get a long run, in each stretch with growing waves."""
_SWINGS = 61
"""The most that get one, when the seasonal swing is varied."""
BifurcationKind = Literal["transcritical", "fold", "hopf", "threshold"]
"""The last is where a single outbreak has Rv or R0 at 1."""


@dataclass(frozen=True)
class Bifurcation:
    kind: BifurcationKind
    at: float
    prevalence: float
    frequency: float | None = None
    """Of the waves born at a Hopf point, in radians a year."""


@dataclass(frozen=True, eq=False)
class Slice:
    """The steady states at one value, or the problem that kept them from being found."""

    at: float
    sample: Sample | None
    problem: str = ""

    @property
    def states(self) -> tuple[SampledState, ...]:
        return self.sample.states if self.sample else ()

    @property
    def signature(self) -> list[tuple[StateKind, bool | None]]:
        """What changes at a bifurcation."""
        return [(state.kind, state.stable) for state in self.states]

    @property
    def has_growing_waves(self) -> bool:
        return any(state.prevalence and (state.growing or 0) >= 2 for state in self.states)

    @property
    def is_known(self) -> bool:
        """Whether its signature can be relied on."""
        if self.sample is None or self.sample.is_continuum:
            return False
        return all(state.stable is not None for state in self.states)

    def to_dict(self) -> dict[str, Any]:
        if self.sample is None:
            return {"at": self.at, "problem": self.problem}
        states = [state.to_dict() for state in self.states]
        return {"at": self.at, "thresholds": self.sample.thresholds, "states": states}

    def rows(self) -> list[dict[str, Any]]:
        """One for each state, and never none."""
        if self.sample is None:
            return [{"at": self.at, "problem": self.problem}]
        thresholds = {str(name): value for name, value in self.sample.thresholds.items()}
        shared = {"at": self.at, **thresholds}
        return [shared | state.to_dict() for state in self.states] or [shared]


@dataclass(frozen=True, eq=False)
class Sweep(Tabular):
    variation: Variation
    slices: tuple[Slice, ...]
    points: tuple[Bifurcation, ...] = ()
    fraction: float = 1.0
    attractors: tuple[Attractor, ...] = ()
    outbreaks: tuple[SweptOutbreak, ...] = ()
    """Of a closed population, or over a date or a size, in place of the slices."""
    is_within_run: bool = False
    """Its infections and peaks are those within the run, and not those of an outbreak followed to its end."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "vary": self.variation.name,
            "points": [asdict(point) for point in self.points],
            "attractors": [reached.to_dict() for reached in self.attractors],
            "values": [*(slice_.to_dict() for slice_ in self.slices), *(swept.to_dict() for swept in self.outbreaks)],
        }

    def __repr__(self) -> str:
        points = [f"{point.kind} at {brief(point.at, 4)}" for point in self.points[:5]]
        text = ", ".join(points) or ("no threshold crossed" if self.outbreaks else "no bifurcation found")
        if self.is_within_run:
            text = "infections and peak over the run"
        failures = sum(slice_.sample is None for slice_ in self.slices)
        failures += sum(swept.size is None for swept in self.outbreaks)
        if failures:
            text += f"; {failures} values failed"
        return f"<epigui sweep of {self.variation.name}: {text}>"

    def _columns(self) -> Columns:
        rows = [swept.to_dict() for swept in self.outbreaks]
        for slice_ in self.slices:
            rows += slice_.rows()
        rows += [{"at": reached.at, **reached.long_run.to_dict()} for reached in self.attractors]
        return columns_of(rows)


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

    For a single outbreak it finds the final size and the peak, and where Rv or R0 is 1. In any other model,
    a date or a size of a change gives the infections over the run and the peak prevalence within it.

    Args:
        model: Any model.
        vary: A parameter, a curve, "R0", or a date or a size such as "school.date1". For a curve the values are
            factors on it, and for a date they are years from the start of the run.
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
    if not (isinstance(values, int | np.integer) and 2 <= values <= MOST_VALUES):
        raise InputError(f"A sweep takes 2 to {MOST_VALUES} values.")
    if is_studied_by_runs(model, [over.name]):
        yield from _of_runs(model, over, values, executor)
        return
    if over.quantity == SEASON:  # the steady states leave the seasons out, so only runs can tell
        diagram = Sweep(over, slices=(), fraction=0.0)
        places = coarse_first(over.span, min(values, _SWINGS))
    else:
        diagram = yield from _steady_states(model, over, values, executor)
        places = _with_growing_waves(diagram) if cycles else []
    attractors: list[Attractor] = []
    for reached in in_order(partial(attractor, model, over), places, executor):
        insort(attractors, reached, key=lambda known: abs(known.at - over.span[0]))
        fraction = diagram.fraction + (0.99 - diagram.fraction) * len(attractors) / len(places)
        yield replace(diagram, attractors=tuple(attractors), fraction=fraction)
    yield replace(diagram, attractors=tuple(attractors), fraction=1.0)


def _of_runs(model: Model, over: Variation, values: int, executor: Executor | None) -> Iterator[Sweep]:
    swept = Sweep(over, slices=(), is_within_run=not model.is_closed)
    for outbreaks in swept_outbreaks(model, over, values, executor):
        swept = replace(swept, outbreaks=outbreaks, fraction=0.99 * len(outbreaks) / values)
        yield swept
    crossings = threshold_crossings(model, over, swept.outbreaks)
    yield replace(swept, points=tuple(Bifurcation("threshold", at, prevalence=0.0) for at in crossings), fraction=1.0)


def _steady_states(
    model: Model, over: Variation, values: int, executor: Executor | None
) -> Generator[Sweep, None, Sweep]:
    """The diagram as it grows. The last, with its bifurcations, is also returned."""
    slices: list[Slice] = []
    places = np.linspace(*over.span, values).tolist()
    for slice_ in in_order(partial(_slice, model, over), places, executor):
        slices.append(slice_)
        yield Sweep(over, tuple(slices), fraction=0.7 * len(slices) / values)

    gaps = _gaps_with_a_change([slice_ for slice_ in slices if slice_.is_known])
    points: list[Bifurcation] = []
    for more_slices, more_points in in_order(partial(_close_in, model, over), gaps, executor):
        slices += more_slices
        points += more_points
    slices.sort(key=lambda slice_: slice_.at)
    diagram = Sweep(over, tuple(slices), _each_once(points, over), fraction=0.8)
    yield diagram
    return diagram


def _each_once(points: Sequence[Bifurcation], over: Variation) -> tuple[Bifurcation, ...]:
    """Within rounding, a branch can appear at one value and the stability change at the next. That is one point."""

    def are_one(first: Bifurcation, second: Bifurcation) -> bool:
        is_near = abs(first.at - second.at) <= _PINNED_DOWN * _size_of(first.at, over)
        return first.kind == second.kind and is_near and abs(first.prevalence - second.prevalence) < _SAME_PREVALENCE

    distinct: list[Bifurcation] = []
    for point in points:
        if not any(are_one(point, known) for known in distinct):
            distinct.append(point)
    return tuple(distinct)


def _with_growing_waves(diagram: Sweep) -> list[float]:
    """Values in each stretch where waves grow, closer together near its ends, where a cycle's size changes fastest."""
    places: list[float] = []
    for is_growing, stretch in groupby(diagram.slices, lambda slice_: slice_.has_growing_waves):
        if is_growing:
            values = [slice_.at for slice_ in stretch]
            spread = values[0] + (values[-1] - values[0]) * (1 - np.cos(np.linspace(0, np.pi, _CYCLES))) / 2
            places += np.unique(spread).tolist()
    # At a Hopf point itself the cycle has no size, and would take for ever to reach.
    return [place for place in places if not _is_at_a_point(diagram, place)]


def _is_at_a_point(diagram: Sweep, value: float) -> bool:
    return any(math.isclose(value, point.at, rel_tol=1e-4) for point in diagram.points)


def _slice(model: Model, over: Variation, value: float) -> Slice:
    try:
        return Slice(value, sample(over.applied(model, value)))
    except InputError as error:
        return Slice(value, None, problem=str(error))


def _gaps_with_a_change(slices: Sequence[Slice]) -> list[tuple[Slice, Slice]]:
    return [(left, right) for left, right in pairwise(slices) if left.signature != right.signature]


def _close_in(model: Model, over: Variation, gap: tuple[Slice, Slice]) -> tuple[list[Slice], list[Bifurcation]]:
    """The slices that bisection adds in the gap, and its bifurcations from left to right."""
    slices = []
    points = []
    waiting = [gap]
    while waiting:
        left, right = waiting.pop()
        if middle := _slice_between(model, over, left, right):
            slices.append(middle)
            waiting += reversed(_gaps_with_a_change([left, middle, right]))
        elif point := _classified(model, over, left, right):
            points.append(point)
    return slices, points


def _slice_between(model: Model, over: Variation, left: Slice, right: Slice) -> Slice | None:
    """None if the gap is narrow enough, or if no value tried in it has states of known stability."""
    width = right.at - left.at
    if width <= _RESOLUTION * _size_of(right.at, over):
        return None
    for part in (0.5, 0.37, 0.71):
        middle = _slice(model, over, left.at + part * width)
        if middle.is_known:
            return middle
    return None


def _size_of(value: float, over: Variation) -> float:
    """What a gap is measured against. It stays above zero where the value does not."""
    start, stop = over.span
    return abs(value) + 1e-3 * (stop - start)


def _classified(model: Model, over: Variation, left: Slice, right: Slice) -> Bifurcation | None:
    """None where a branch only runs off to infinity, or the point could not be pinned down."""
    at = (left.at + right.at) / 2
    if right.at - left.at > _PINNED_DOWN * _size_of(at, over):
        return None
    fewer, more = sorted((left.states, right.states), key=len)
    if len(more) == len(fewer) + 2:
        return _fold(at, more)
    if len(more) == len(fewer):
        return _change_of_stability(over.applied(model, at), at, left.states, right.states)
    return _meeting_of_branches(at, fewer, more)


def _fold(at: float, states: Sequence[SampledState]) -> Bifurcation:
    """The two states that are nearest each other have just been born."""
    first, second = min(pairwise(states), key=lambda pair: abs(pair[0].prevalence - pair[1].prevalence))
    return Bifurcation("fold", at, (first.prevalence + second.prevalence) / 2)


def _change_of_stability(
    model: Model, at: float, before: Sequence[SampledState], after: Sequence[SampledState]
) -> Bifurcation:
    """A Hopf point, if the root that crosses zero is complex. The model is the one at the point."""
    index = next(index for index, state in enumerate(after) if state.stable != before[index].stable)
    prevalence = after[index].prevalence
    root = with_stability(summarize(model)).states[index].leading_root
    if root is not None and root.imag:
        return Bifurcation("hopf", at, prevalence, frequency=root.imag)
    return Bifurcation("transcritical", at, prevalence)


def _meeting_of_branches(at: float, fewer: Sequence[SampledState], more: Sequence[SampledState]) -> Bifurcation | None:
    """Where one branch has met another, the extra state is all but the same as one that remains."""
    largest = max(state.population for state in more)
    for index, extra in enumerate(more):
        for other in more[:index]:
            if other.kind == "trivial":
                is_all_but_extinct = extra.population < 1e-3 * largest and len(more) > 2
                if is_all_but_extinct or fewer[0].stable != other.stable:
                    return Bifurcation("transcritical", at, extra.prevalence)
            elif _are_alike(extra, other, largest):
                return Bifurcation("transcritical", at, other.prevalence)
    return None


def _are_alike(first: SampledState, second: SampledState, largest_population: float) -> bool:
    return (
        abs(first.prevalence - second.prevalence) < _SAME_PREVALENCE
        and abs(first.population - second.population) < 2e-3 * largest_population
    )
