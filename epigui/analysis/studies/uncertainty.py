"""What the draws from 95% ranges come to: intervals, bands and a ranking."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from epigui.analysis.engine.comparing import OURS
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.coarse_draws import CoarseGrid, Errors
from epigui.analysis.studies.draws import (
    DRAWN_PARTS,
    SERIES,
    Draw,
    DrawnKey,
    DrawnPart,
    Task,
)
from epigui.analysis.studies.ranges import FEWEST_DRAWS, Ranges
from epigui.model.changing.varying import name_of
from epigui.model.model import Model
from epigui.model.programme.counts import OF_DOSES
from epigui.support.arrays import Array
from epigui.support.tabular import Columns, Tabular, beside

Interval = tuple[float, float]
CountsKind = Literal["by band", "running total"]


@dataclass(frozen=True, eq=False)
class Results:
    """Of one part, in the order of the draws."""

    draws: tuple[Draw, ...] = ()
    grid: CoarseGrid | None = None
    """None if each draw meets the tolerance by itself."""
    _stacks: dict[DrawnKey, Array] = field(default_factory=dict, init=False, repr=False)
    _bands: dict[DrawnKey, Array | None] = field(default_factory=dict, init=False, repr=False)

    @property
    def is_unchecked(self) -> bool:
        """Whether the draws are on a coarse grid whose error is still to be found."""
        return self.grid is not None and self.grid.errors is None

    @property
    def problems(self) -> list[str]:
        return [draw.problem for draw in self.draws if draw.problem]

    @property
    def keys(self) -> list[DrawnKey]:
        """Those of the first draw that could be solved."""
        return next((list(draw.arrays) for draw in self.draws if not draw.problem), [])

    def places(self, key: DrawnKey) -> list[int]:
        """Of the draws that have it."""
        return [place for place, draw in enumerate(self.draws) if key in draw.arrays]

    def stack(self, key: DrawnKey) -> Array:
        """[draw, ...], of the draws that have it."""
        if key not in self._stacks:
            self._stacks[key] = np.array([draw.arrays[key] for draw in self.draws if key in draw.arrays])
        return self._stacks[key]

    def band(self, key: DrawnKey) -> Array | None:
        if key not in self._bands:
            self._bands[key] = band_of(self.stack(key))
        return self._bands[key]


def _are_enough(values: Array) -> bool:
    return len(values) >= FEWEST_DRAWS and bool(np.isfinite(values).all())


def _as_interval(band: Array) -> Interval:
    return float(band[0]), float(band[1])


def _interval_of(values: Array) -> Interval | None:
    band = band_of(values)
    return None if band is None else _as_interval(band)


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

    def finished(self, parts: Collection[DrawnPart] = DRAWN_PARTS) -> int:
        """How many draws have all of these parts. Those that are not wanted do not count."""
        counts = [len(results.draws) for part, results in self.parts.items() if part in parts]
        return min(counts, default=self.ranges.draws)

    @property
    def fraction(self) -> float:
        return sum(map(self.share_done, self.parts)) / len(self.parts)

    @property
    def values(self) -> dict[str, Array]:
        names = (name_of(self.model, quantity) for quantity in self.ranges.quantities(self.model))
        return dict(zip(names, self.samples.T, strict=True))

    @property
    def failures(self) -> int:
        failed: set[int] = set()
        for results in self.parts.values():
            failed.update(place for place, draw in enumerate(results.draws) if draw.problem)
        return len(failed)

    @property
    def problem(self) -> str:
        """Why the first of the failed draws failed."""
        return next((problem for results in self.parts.values() for problem in results.problems), "")

    @property
    def thresholds(self) -> dict[str, Array]:
        """At every draw so far, with nan where it failed or is undefined."""
        results = self.of("thresholds")
        thresholds = {}
        for key in results.keys:
            values = np.full(len(results.draws), np.nan)
            values[results.places(key)] = results.stack(key)
            thresholds[key.name] = values
        return thresholds

    @property
    def intervals(self) -> dict[str, Interval]:
        """Of the thresholds. One that is undefined at some draws has none."""
        results = self.of("thresholds")
        intervals = {}
        for key in results.keys:
            band = results.band(key) if np.isfinite(results.stack(key)).all() else None
            if band is not None:
                intervals[key.name] = _as_interval(band)
        return intervals

    @property
    def chance_below_one(self) -> float | None:
        """That Rv is below 1, or R0 in a model without vaccination."""
        values = self.of("thresholds").stack(self._invasion_key)
        return float(np.mean(values < 1)) if _are_enough(values) else None

    @property
    def time(self) -> Array:
        return self.task.times

    @property
    def bands(self) -> dict[str, Array]:
        """Of prevalence, population and force, each as [low and high, time]."""
        bands = {name: self.of("run").band(DrawnKey("series", name)) for name in SERIES}
        return {name: band for name, band in bands.items() if band is not None}

    @property
    def totals(self) -> dict[str, Interval]:
        return self._count_intervals(self.model.counts, against="")

    @property
    def averted(self) -> dict[str, Interval]:
        """Against the baseline, or else against the model without its programme."""
        if not self.baseline:
            return {}
        return self._count_intervals(
            [name for name in self.model.counts if name not in OF_DOSES], against=self.baseline
        )

    @property
    def baseline(self) -> str:
        """The comparison's, once it has been counted."""
        baseline = self.task.comparison.baseline
        return baseline if any(key.whose == baseline for key in self.of("counts").keys) else ""

    def counts(self, name: str, against: str = "", whose: str = OURS, kind: CountsKind = "by band") -> Array:
        """[draw, fine band or milestone]: a scenario's own, or with a baseline those that it averts."""
        ours = self.of("counts").stack(DrawnKey(kind, name, whose))
        if not against:
            return ours
        theirs = self.of("counts").stack(DrawnKey(kind, name, against))
        return theirs - ours if theirs.shape == ours.shape else ours[:0]

    def count_interval(self, name: str, against: str = "", whose: str = OURS) -> Interval | None:
        counts = self.counts(name, against, whose)
        return _interval_of(counts.sum(axis=1)) if len(counts) else None

    def share_interval(self, name: str, against: str, whose: str = OURS) -> Interval | None:
        """Of the share of the baseline's count that is averted."""
        averted = self.counts(name, against, whose)
        if not len(averted):
            return None
        theirs = self.counts(name, whose=against).sum(axis=1)
        return _interval_of(averted.sum(axis=1) / theirs) if theirs.all() else None

    def against(self, baseline: str) -> "Uncertainty":
        """Every scenario has been drawn, so another baseline needs no other draws."""
        return replace(self, task=replace(self.task, comparison=self.task.comparison.against(baseline)))

    @property
    def ranking(self) -> dict[str, float]:
        """Each range's rank correlation with Rv or R0, the strongest first."""
        return self.ranked("thresholds", self._invasion_key, self.of("thresholds").stack(self._invasion_key))

    def ranked(self, part: DrawnPart, key: DrawnKey, outcome: Array) -> dict[str, float]:
        """`outcome` has a number for each draw that has `key` in this part."""
        from scipy.stats import rankdata

        if not _are_enough(outcome) or np.ptp(outcome) <= 1e-9 * abs(outcome[0]):
            return {}
        ranks = rankdata(np.column_stack([outcome, self.samples[self.of(part).places(key)]]), axis=0)
        ranks -= ranks.mean(axis=0)
        ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1e-300)
        correlations = dict(zip(self.values, (ranks[:, 0] @ ranks[:, 1:]).tolist(), strict=True))
        return {name: correlations[name] for name in sorted(correlations, key=lambda name: -abs(correlations[name]))}

    @property
    def _invasion_key(self) -> DrawnKey:
        return DrawnKey("threshold", invasion_threshold(self.model))

    def _count_intervals(self, names: Sequence[str], against: str) -> dict[str, Interval]:
        intervals = {name: self.count_interval(name, against) for name in names}
        return {name: interval for name, interval in intervals.items() if interval}

    @property
    def coarse_errors(self) -> dict[str, float]:
        """Of a draw on a coarse grid: `totals`, `of_peak` and `of_band`. Empty if there are no such draws."""
        known = [results.grid.errors for results in self.parts.values() if results.grid and results.grid.errors]
        return dict(zip(Errors._fields, np.max(known, axis=0).tolist(), strict=True)) if known else {}

    def to_dict(self) -> dict[str, Any]:
        table: dict[str, Any] = {"draws": self.ranges.draws, "seed": self.ranges.seed}
        for name in ("intervals", "chance_below_one", "ranking", "totals", "averted", "failures", "problem"):
            table[name] = getattr(self, name)
        if self.coarse_errors:
            table["coarse_errors"] = self.coarse_errors
        if self.model.course:
            table["year"] = self.task.stated.year
        if bands := self.bands:
            table["time"] = self.time.tolist()
            table["bands"] = {name: band.tolist() for name, band in bands.items()}
        return table

    def _columns(self) -> Columns:
        return beside(self.thresholds, self.values)
