"""Carries 95% ranges through the model, to intervals, bands and a ranking."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.draws import DRAWN_PARTS, Draw, DrawnPart, Task
from epigui.analysis.studies.ranges import FEWEST_DRAWS, USUAL_DRAWS, Ranges, read_ranges, sampled
from epigui.model.changing.varying import name_of
from epigui.model.model import Model, require_model
from epigui.model.programme.doses import DOSES
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.progress import followed
from epigui.support.tabular import Columns, Tabular, beside

BASELINE = "Baseline"
Interval = tuple[float, float]
_FIRST_FEW = 32
_SECONDS_BETWEEN_REPORTS = 0.5


@dataclass(frozen=True, eq=False)
class Results:
    """Of one part, in the order of the draws."""

    draws: tuple[Draw, ...] = ()
    _stacks: dict[str, Array] = field(default_factory=dict, init=False, repr=False)
    _bands: dict[str, Array | None] = field(default_factory=dict, init=False, repr=False)

    @property
    def problems(self) -> list[str]:
        return [each for each in self.draws if isinstance(each, str)]

    @property
    def names(self) -> list[str]:
        return next((list(each) for each in self.draws if not isinstance(each, str)), [])

    def places(self, name: str) -> list[int]:
        return [k for k, each in enumerate(self.draws) if not isinstance(each, str) and name in each]

    def stack(self, name: str) -> Array:
        """[draw, ...], of the draws that have it."""
        if name not in self._stacks:
            self._stacks[name] = np.array(
                [each[name] for each in self.draws if not isinstance(each, str) and name in each]
            )
        return self._stacks[name]

    def band(self, name: str) -> Array | None:
        if name not in self._bands:
            self._bands[name] = band_of(self.stack(name))
        return self._bands[name]


def band_of(draws: Array) -> Array | None:
    """The 2.5% and 97.5% points over the first axis. None while there are too few draws to say."""
    return np.quantile(draws, [0.025, 0.975], axis=0, method="hazen") if len(draws) >= FEWEST_DRAWS else None


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Tabular):
    """Intervals and bands hold 95% of the draws that could be solved. `failures` counts the others."""

    task: Task
    ranges: Ranges
    samples: Array
    parts: Mapping[DrawnPart, Results]
    """Those that are wanted, begun or not."""

    def __repr__(self) -> str:
        return f"<epigui uncertainty: {self.ranges.draws} draws of {', '.join(self.values)}; {self.failures} failed>"

    @property
    def model(self) -> Model:
        return self.task.model

    def of(self, part: DrawnPart) -> Results:
        return self.parts.get(part) or Results()

    def share_done(self, part: DrawnPart) -> float:
        return len(self.of(part).draws) / self.ranges.draws

    @property
    def fraction(self) -> float:
        return sum(map(self.share_done, self.parts)) / len(self.parts)

    @property
    def values(self) -> dict[str, Array]:
        names = (name_of(self.model, each) for each in self.ranges.quantities(self.model))
        return dict(zip(names, self.samples.T, strict=True))

    @property
    def failures(self) -> int:
        return len({k for each in self.parts.values() for k, draw in enumerate(each.draws) if isinstance(draw, str)})

    @property
    def problem(self) -> str:
        """Why the first of the failed draws failed."""
        return next((problem for each in self.parts.values() for problem in each.problems), "")

    @property
    def thresholds(self) -> dict[str, Array]:
        """At every draw so far, with nan where it failed or is undefined."""
        results, found = self.of("thresholds"), {}
        for name in results.names:
            found[name] = np.full(len(results.draws), np.nan)
            found[name][results.places(name)] = results.stack(name)
        return found

    @property
    def intervals(self) -> dict[str, Interval]:
        """Of the thresholds. One that is undefined at some draws has none."""
        results = self.of("thresholds")
        bands = {name: results.band(name) for name in results.names if np.isfinite(results.stack(name)).all()}
        return {name: (float(each[0]), float(each[1])) for name, each in bands.items() if each is not None}

    @property
    def chance_below_one(self) -> float | None:
        """That Rv is below 1, or R0 in a model without vaccination."""
        values = self.of("thresholds").stack(invasion_threshold(self.model))
        return float(np.mean(values < 1)) if len(values) >= FEWEST_DRAWS and np.isfinite(values).all() else None

    @property
    def time(self) -> Array:
        return self.task.times

    @property
    def bands(self) -> dict[str, Array]:
        """Of prevalence, population and force, each as [low and high, time]."""
        found = {name: self.of("run").band(name) for name in ("prevalence", "population", "force")}
        return {name: each for name, each in found.items() if each is not None}

    @property
    def totals(self) -> dict[str, Interval]:
        return {name: each for name in self._counts if (each := self.count_interval(name))}

    @property
    def averted(self) -> dict[str, Interval]:
        """Against the baseline, or else against the model without its programme."""
        names = [name for name in self._counts if name != DOSES and self.baseline]
        return {name: each for name in names if (each := self.count_interval(name, self.baseline))}

    @property
    def baseline(self) -> str:
        return next((k.removeprefix("among/") for k in reversed(self.of("counts").names) if k.startswith("among/")), "")

    def counts(self, name: str, against: str = "") -> Array:
        """[draw, fine band]: our own, or with a baseline those averted."""
        ours, theirs = (self.of("counts").stack(f"bands/{name}/{whose}") for whose in ("", against))
        return ours if not against else theirs - ours if theirs.shape == ours.shape else ours[:0]

    def count_interval(self, name: str, against: str = "") -> Interval | None:
        band = band_of(counts.sum(axis=1)) if len(counts := self.counts(name, against)) else None
        return None if band is None else (float(band[0]), float(band[1]))

    @property
    def ranking(self) -> dict[str, float]:
        """Each range's rank correlation with Rv or R0, the strongest first."""
        return self.ranked("thresholds", name := invasion_threshold(self.model), self.of("thresholds").stack(name))

    def ranked(self, part: DrawnPart, name: str, outcome: Array) -> dict[str, float]:
        """`outcome` has a number for each draw that has `name` in this part."""
        from scipy.stats import rankdata

        if (
            len(outcome) < FEWEST_DRAWS
            or not np.isfinite(outcome).all()
            or not np.ptp(outcome) > 1e-9 * abs(outcome[0])
        ):
            return {}
        ranks = rankdata(np.column_stack([outcome, self.samples[self.of(part).places(name)]]), axis=0)
        ranks -= ranks.mean(axis=0)
        ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1e-300)
        found = ranks[:, 0] @ ranks[:, 1:]
        return dict(sorted(zip(self.values, found.tolist(), strict=True), key=lambda pair: -abs(pair[1])))

    @property
    def _counts(self) -> Sequence[str]:
        return self.model.counts if "counts" in self.parts else ()

    def to_dict(self) -> dict[str, Any]:
        names = ("intervals", "chance_below_one", "ranking", "totals", "averted", "failures", "problem")
        bands = {name: each.tolist() for name, each in self.bands.items()}
        series = {"time": self.time.tolist(), "bands": bands} if bands else {}
        return {"draws": self.ranges.draws, "seed": self.ranges.seed, **{k: getattr(self, k) for k in names}, **series}

    def _columns(self) -> Columns:
        return beside(self.thresholds, self.values)


def uncertainty(
    model: Model,
    ranges: object,
    draws: int = USUAL_DRAWS,
    seed: int = 0,
    *,
    correlation: object = (),
    baseline: Model | None = None,
    runs: bool = True,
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
        executor: Any concurrent.futures executor, to share the draws.

    Example:
        >>> found = epigui.uncertainty(model, {"infectiousness": (0.8, 1.25)}, draws=100, runs=False)
        >>> found.intervals["R0"], found.chance_below_one
    """
    read = read_ranges(require_model(model), ranges, correlation, draws, seed)
    return followed(uncertain(model, read, baseline, runs, executor), "Sampling")


def uncertain(
    model: Model, ranges: Ranges, baseline: Model | None, runs: bool, executor: Executor | None
) -> Iterator[Uncertainty]:
    if baseline is not None and not (
        runs and all(offers(require_model(each), Feature.OUTCOMES) for each in (model, baseline))
    ):
        raise InputError("A baseline is for the numbers averted, which need runs of two models with ages.")
    parts: list[DrawnPart] = ["run"] if runs else []
    parts += ["counts"] if runs and (baseline is not None or has_programme(model)) else []
    pins = () if baseline is None else ((BASELINE, baseline),)
    return sampling(model, ranges, parts, pins, executor=executor)


def sampling(
    model: Model,
    ranges: Ranges,
    parts: Collection[DrawnPart],
    pins: Sequence[tuple[str, Model]] = (),
    data: tuple[DataSet, ...] = (),
    known: Mapping[DrawnPart, Results] | None = None,
    executor: Executor | None = None,
) -> Iterator[Uncertainty]:
    """Ever more complete. The thresholds always come first. Draws that are `known` are not solved again."""
    pins = [each for each in pins if offers(each[1], Feature.OUTCOMES)]
    task, samples = Task(model, tuple(each.key for each in ranges.each), tuple(pins), data), sampled(model, ranges)
    wanted = {part: (known or {}).get(part, Results()) for part in DRAWN_PARTS if part in ("thresholds", *parts)}
    found, reported = Uncertainty(task, ranges, samples, wanted), time.monotonic()
    yield found
    numbered = list(enumerate(samples.tolist()))
    # Every part gets its first few before any gets the rest, so that all the bands appear early.
    for last, part in product((_FIRST_FEW, len(samples)), wanted):
        draws = list(found.of(part).draws)
        for draw in in_order(partial(task.solve, part), numbered[len(draws) : last], executor):
            draws.append(draw)
            if len(draws) in (last, len(samples)) or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                yield (found := replace(found, parts={**found.parts, part: Results(tuple(draws))}))
                reported = time.monotonic()
