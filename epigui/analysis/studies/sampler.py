"""Carries 95% ranges through the model, in the order that shows something soonest."""

import itertools
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.solve_request import QUICK, Resolution
from epigui.analysis.studies.coarse_draws import CoarseGrid, checked_grid, draws_to_check, solved_on
from epigui.analysis.studies.draws import (
    DRAWN_PARTS,
    SOLVED_TOGETHER,
    Draw,
    DrawnPart,
    DrawRequest,
    Task,
)
from epigui.analysis.studies.ranges import FEWEST_DRAWS, USUAL_DRAWS, Ranges, read_ranges, sampled
from epigui.analysis.studies.uncertainty import Results, Uncertainty
from epigui.model.changing.stated_year import checked_year
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError
from epigui.support.progress import followed

BASELINE = "Baseline"
FIRST_FEW = 32
_FIRST_THRESHOLDS = 128
"""They are cheap, and an interval from fewer is too rough to stand while the first runs are solved."""
_WORTH_A_COARSE_GRID = 50
"""Draws. Fewer do not repay checking it."""
_ALMOST_TWICE = 1.9
"""A pass must be so much wider than the fine ones, or halving it again would cost more than they did."""
_SECONDS_BETWEEN_REPORTS = 0.5
_DRAWS_TO_DOUBLE_THAT = 150
"""Sorting many draws into bands takes longer, and changes the bands less."""


def uncertainty(
    model: Model,
    ranges: object,
    draws: int = USUAL_DRAWS,
    seed: int = 0,
    *,
    correlation: object = (),
    baseline: Model | None = None,
    runs: bool = True,
    year: float | None = None,
    executor: Executor | None = None,
) -> Uncertainty:
    """Solves the model at many draws from 95% ranges.

    Args:
        model: Its own values are the medians, where they lie within their ranges.
        ranges: By name, the two ends of a parameter's value or of a factor on a curve or layer. Or a calibration,
            for its joint uncertainty; `model` is then its fitted model.
        draws: From 20 to 20,000.
        seed: The same seed gives the same draws.
        correlation: A matrix for the first ranges. Without it they are independent.
        baseline: A model to count the numbers averted against, at the same draws.
        runs: False works out the thresholds alone, which is far quicker.
        year: Of the run, for the thresholds of a model that changes in time. By default it is that of the last change.
        executor: Any concurrent.futures executor, to share the draws.

    Example:
        >>> found = epigui.uncertainty(model, {"infectiousness": (0.8, 1.25)}, draws=100, runs=False)
        >>> found.intervals["R0"], found.chance_below_one
    """
    read = read_ranges(require_model(model), ranges, correlation, draws, seed)
    return followed(uncertain(model, read, baseline, runs, executor, checked_year(model, year)), "Sampling")


def uncertain(
    model: Model,
    ranges: Ranges,
    baseline: Model | None,
    runs: bool,
    executor: Executor | None,
    year: float | None = None,
) -> Iterator[Uncertainty]:
    if baseline is not None:
        have_ages = offers(model, Feature.OUTCOMES) and offers(require_model(baseline), Feature.OUTCOMES)
        if not (runs and have_ages):
            raise InputError("A baseline is for the numbers averted, which need runs of two models with ages.")
    parts: list[DrawnPart] = []
    if runs:
        parts.append("run")
        if baseline is not None or has_programme(model):
            parts.append("counts")
    pins = () if baseline is None else ((BASELINE, baseline),)
    comparison = Comparison.with_last_pin(model, pins, year)
    if pins and (problem := Task(comparison, keys=()).uncountable().get(BASELINE)):
        raise InputError(f"baseline: {problem}")
    return sampling(comparison, ranges, parts, executor=executor)


def sampling(
    comparison: Comparison,
    ranges: Ranges,
    parts: Collection[DrawnPart],
    data: tuple[DataSet, ...] = (),
    known: Mapping[DrawnPart, Results] | None = None,
    executor: Executor | None = None,
) -> Iterator[Uncertainty]:
    """Ever more complete. The thresholds are always among the parts. Draws that are `known` are not solved again."""
    task = Task(comparison, tuple(ranges.keys), data)
    wanted = [part for part in DRAWN_PARTS if part == "thresholds" or part in parts]
    results = {part: (known or {}).get(part, Results()) for part in wanted}
    so_far = Uncertainty(task, ranges, sampled(task.model, ranges), results)
    yield so_far
    yield from _Sampler(so_far, executor).all_draws()


class _Sampler:
    """Each step yields what there is so far."""

    def __init__(self, so_far: Uncertainty, executor: Executor | None) -> None:
        self._so_far = so_far
        self._executor = executor
        self._total = so_far.ranges.draws

    def all_draws(self) -> Iterator[Uncertainty]:
        yield from self._draw(["thresholds"], FEWEST_DRAWS)
        if "counts" in self._so_far.parts and self._so_far.share_done("counts") < 1:
            task = self._so_far.task
            self._so_far = replace(self._so_far, task=replace(task, left_out=frozenset(task.uncountable())))
        self._try_coarse_grids()
        yield from self._draw(self._unchecked, FEWEST_DRAWS)
        yield from self._draw(["thresholds"], _FIRST_THRESHOLDS)
        yield from self._check_grids()
        # Every part gets its first few before any gets the rest, so that all the bands appear early.
        for count, together in itertools.product((FIRST_FEW, self._total), SOLVED_TOGETHER):
            yield from self._draw(together, count)

    @property
    def _unchecked(self) -> list[DrawnPart]:
        return [part for part, results in self._so_far.parts.items() if results.is_unchecked]

    def _put(self, part: DrawnPart, results: Results) -> None:
        self._so_far = replace(self._so_far, parts={**self._so_far.parts, part: results})

    def _try_coarse_grids(self) -> None:
        if self._total >= _WORTH_A_COARSE_GRID and self._so_far.model.structure.has_ages:
            for part in ("counts", "run"):
                if part in self._so_far.parts and not self._so_far.of(part).draws:
                    self._put(part, Results(grid=CoarseGrid()))

    def _check_grids(self) -> Iterator[Uncertainty]:
        """Each part takes its own grid, so that its draws are the same whatever else is wanted."""
        parts = self._unchecked
        if not parts:
            return
        thresholds = self._so_far.thresholds.get(invasion_threshold(self._so_far.model), np.zeros(FEWEST_DRAWS))
        numbers = draws_to_check(self._so_far.samples[:FEWEST_DRAWS], thresholds[:FEWEST_DRAWS])
        fine = self._solved(numbers, parts, QUICK)
        for part in parts:
            grid = self._fitting_grid(part, numbers, [draw[part] for draw in fine])
            self._put(part, Results(_still_of_use(self._so_far.of(part).draws, grid), grid))
        # The bands that are on show stay until there are better ones.
        for _ in self._draw(parts, FEWEST_DRAWS):
            pass
        yield self._so_far

    def _fitting_grid(self, part: DrawnPart, numbers: list[int], fine: list[Draw]) -> CoarseGrid | None:
        """The coarsest that is fine enough. None if it would save nothing, or a draw fails."""
        first = self._so_far.of(part).draws
        coarse = [first[number] for number in numbers]
        for halvings in itertools.count():
            if any(draw.problem for draw in (*coarse, *fine)):
                break
            grid = checked_grid(halvings, coarse, fine, spread=first)
            if grid.is_fine_enough:
                return grid
            is_as_narrow = coarse[0].width < _ALMOST_TWICE * np.median([draw.width for draw in fine])
            if is_as_narrow:
                break
            coarse = [draw[part] for draw in self._solved(numbers, [part], Resolution.coarse(halvings + 1))]
        return None

    def _solved(
        self, numbers: list[int], parts: list[DrawnPart], resolution: Resolution
    ) -> list[dict[DrawnPart, Draw]]:
        requests = [DrawRequest(number, self._so_far.samples[number].tolist(), parts, resolution) for number in numbers]
        return list(in_order(self._so_far.task.solve, requests, self._executor))

    def _draw(self, parts: Sequence[DrawnPart], count: int) -> Iterator[Uncertainty]:
        """Brings those of these parts that are wanted up to `count` draws."""
        draws = {part: list(self._so_far.of(part).draws) for part in parts if part in self._so_far.parts}
        grids = {part: self._so_far.of(part).grid for part in draws}
        requests = []
        for number, values in enumerate(self._so_far.samples[:count].tolist()):
            if lacking := [part for part in draws if len(draws[part]) <= number]:
                requests.append(DrawRequest(number, values, lacking))
        solve = partial(solved_on, grids, self._so_far.task)
        reported = time.monotonic()
        for done, by_part in enumerate(in_order(solve, requests, self._executor), 1):
            for part, draw in by_part.items():
                draws[part].append(draw)
            if done == len(requests) or time.monotonic() - reported > _seconds_between_reports(draws):
                for part, grid in grids.items():
                    if len(draws[part]) > len(self._so_far.of(part).draws):
                        self._put(part, Results(tuple(draws[part]), grid))
                yield self._so_far
                reported = time.monotonic()


def _seconds_between_reports(draws: Mapping[DrawnPart, list[Draw]]) -> float:
    return _SECONDS_BETWEEN_REPORTS * (1 + min(map(len, draws.values())) / _DRAWS_TO_DOUBLE_THAT)


def _still_of_use(tried: Sequence[Draw], grid: CoarseGrid | None) -> tuple[Draw, ...]:
    """The first of the draws that were made before the grid was checked, as far as it vouches for them."""
    if grid is None or grid.halvings:
        return ()
    return tuple(map(grid.corrected, itertools.takewhile(grid.vouches_for, tried)))
