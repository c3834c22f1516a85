"""Carries 95% ranges through the model, in the order that shows something soonest."""

import time
from collections.abc import Collection, Generator, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import product

from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.studies.draws import (
    DRAWN_PARTS,
    SOLVED_TOGETHER,
    DrawnPart,
    DrawRequest,
    Task,
)
from epigui.analysis.studies.ranges import USUAL_DRAWS, Ranges, read_ranges, sampled
from epigui.analysis.studies.uncertainty import Results, Uncertainty
from epigui.model.changing.stated_year import checked_year
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError
from epigui.support.progress import followed

BASELINE = "Baseline"
FIRST_FEW = 32
_FIRST_THRESHOLDS = 128
"""They are cheap, and an interval from fewer is too rough to stand while the first runs are solved."""
_SECONDS_BETWEEN_REPORTS = 0.5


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
    so_far = yield from _drawing(so_far, ["thresholds"], min(_FIRST_THRESHOLDS, ranges.draws), executor)
    if "counts" in wanted and so_far.share_done("counts") < 1:
        so_far = replace(so_far, task=replace(task, left_out=frozenset(task.uncountable())))
    # Every part gets its first few before any gets the rest, so that all the bands appear early.
    for count, together in product((min(FIRST_FEW, ranges.draws), ranges.draws), SOLVED_TOGETHER):
        so_far = yield from _drawing(so_far, [part for part in together if part in wanted], count, executor)


def _drawing(
    so_far: Uncertainty, parts: list[DrawnPart], count: int, executor: Executor | None
) -> Generator[Uncertainty, None, Uncertainty]:
    """Brings these parts, which are solved together, up to `count` draws."""
    draws = {part: list(so_far.of(part).draws) for part in parts}
    requests = []
    for number, values in enumerate(so_far.samples[:count].tolist()):
        if lacking := [part for part in parts if len(draws[part]) <= number]:
            requests.append(DrawRequest(number, values, lacking))
    reported = time.monotonic()
    for done, by_part in enumerate(in_order(so_far.task.solve, requests, executor), 1):
        for part, draw in by_part.items():
            draws[part].append(draw)
        if done == len(requests) or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            grown = {part: Results(tuple(draws[part])) for part in by_part}
            so_far = replace(so_far, parts={**so_far.parts, **grown})
            yield so_far
            reported = time.monotonic()
    return so_far
