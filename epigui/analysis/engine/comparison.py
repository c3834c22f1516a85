"""A comparison: some scenarios, one baseline, a horizon and a discount rate. Every result that compares reads it."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from epigui.analysis.engine.counting import PERIODS_TO_PLOT, fine_grid
from epigui.analysis.solve_request import CountGrid
from epigui.model.changing.stated_year import without_course
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, build
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.counts import OUTCOMES
from epigui.model.programme.timelines import TIMELINES
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError, naming, only_known, quoted
from epigui.support.numbers import nice_step

NO_PROGRAMME = "No programme"
NO_TIMELINES = "No change in time"
THIS_SCENARIO = "This scenario"
_MOST_COHORTS = 100
_STAYS_OF_A_LIFE = 5
"""In an open group. Fewer than 1 in 100 of those who enter it stay longer."""
NamedModel = tuple[str, Model]


@dataclass(frozen=True)
class Basis:
    """All of a comparison but its scenarios. It is saved with the work."""

    baseline: str = ""
    """The name of a pin. Empty for the model without its programme, or for the first pin if it has none."""
    horizon: float | None = None
    """In years from the start. None for the whole run."""
    discount: float = 0.0
    """A yearly rate, for every count that does not state its own."""
    by_cohort: bool = False
    """Whether to count the lives of those born up to the horizon, in place of all that happens up to it."""

    def to_data(self) -> dict[str, Any]:
        """The baseline, and whatever else is not as usual."""
        unusual = [field.name for field in fields(self) if getattr(self, field.name) != field.default]
        return {name: getattr(self, name) for name in ("baseline", *unusual)}

    def following(self, before: Sequence[str], after: Sequence[str]) -> "Basis":
        """As the pins' names change. The baseline keeps to its pin if that is renamed, and goes with it."""
        if self.baseline not in before or self.baseline in after:
            return self
        return replace(self, baseline=after[before.index(self.baseline)] if len(after) == len(before) else "")


def read_basis(given: object, names: Sequence[str]) -> Basis:
    """From a file or a program. `names` are those of the scenarios that can be the baseline."""
    if not isinstance(given, Mapping):
        raise InputError('a table is needed, such as {"baseline": "Low", "discount": 0.03}.')
    only_known("the key", given, [field.name for field in fields(Basis)])
    baseline = given.get("baseline") or ""
    only_known("the baseline", [baseline] if baseline else [], [NO_PROGRAMME, NO_TIMELINES, *names])
    with naming("horizon"):
        horizon = None if given.get("horizon") is None else as_number(given["horizon"])
        if horizon is not None and not 0 < horizon <= YEARS.highest:
            raise InputError(f"it is in years from the start of the run, above 0 and up to {YEARS.highest:g}.")
    with naming("discount"):
        discount = as_number(given.get("discount", 0.0))
        if not 0 <= discount < 1:
            raise InputError(f"it is a yearly rate from 0 to under 1, such as 0.03, and not {discount:g}.")
    by_cohort = given.get("by_cohort", False)
    if not isinstance(by_cohort, bool):
        raise InputError(f"by_cohort is true or false, not {quoted(by_cohort)}.")
    return Basis(baseline if baseline in names else "", horizon, discount, by_cohort)


@dataclass(frozen=True)
class Comparison:
    model: Model
    pins: tuple[NamedModel, ...] = ()
    basis: Basis = field(default_factory=Basis)
    year: float | None = None
    """The one chosen for the thresholds. None for each scenario's usual one."""

    @classmethod
    def with_last_pin(cls, model: Model, pins: Sequence[NamedModel], year: float | None = None) -> "Comparison":
        """As programs, files and figures that name no baseline have always meant."""
        usual = cls(model, tuple(pins), year=year)
        return usual.against(pins[-1][0]) if pins and pins[-1][0] != usual.baseline else usual

    def against(self, baseline: str) -> "Comparison":
        is_pin = any(name == baseline for name, _ in self.pins)
        return replace(self, basis=replace(self.basis, baseline=baseline if is_pin else ""))

    @property
    def of_the_counts(self) -> Hashable:
        """It is equal for two comparisons of one model that need the same counts."""
        return self.pins, replace(self.basis, baseline="")

    @cached_property
    def pin_names(self) -> list[str]:
        """As they are among the `others`. An older file may give two pins one name."""
        names: list[str] = []
        for name, _ in self.pins:
            while name in names or not name:
                name += "′"
            names.append(name)
        return names

    @cached_property
    def others(self) -> dict[str, Model]:
        """By name: the model without its programme, or else without its timelines, and then the pins."""
        others = dict(own_baseline(self.model)) if self.model.structure.has_ages else {}
        for name, (_, pinned) in zip(self.pin_names, self.pins, strict=True):
            others[name] = _with_outcomes_of(self.model, pinned)
        return others

    @property
    def baseline(self) -> str:
        """The name of one of the `others`. Empty if there are none."""
        return self.basis.baseline if self.basis.baseline in self.others else next(iter(self.others), "")

    @property
    def horizon(self) -> float:
        return min(self.basis.horizon or math.inf, self.model.years)

    @property
    def is_by_cohort(self) -> bool:
        """In a single outbreak nobody is born."""
        return self.basis.by_cohort and not self.model.is_closed

    @property
    def years_for_whole_lives(self) -> float:
        """The length of a run that would see the last of the cohorts to the end of its life."""
        model = self.model
        in_open_group = _STAYS_OF_A_LIFE / model.last_mortality if model.is_open_ended else 0.0
        return math.ceil(self.horizon + model.max_age + in_open_group)

    @property
    def cuts_lives_short(self) -> bool:
        return self.is_by_cohort and self.model.years < self.years_for_whole_lives - 1

    def grid(self, periods: int = PERIODS_TO_PLOT) -> CountGrid:
        """Narrow bands and short periods, which a view can join. Every scenario is counted on them."""
        if not self.is_by_cohort:
            return fine_grid(self.model, periods, self.horizon)._replace(discount=self.basis.discount)
        width = max(nice_step(self.horizon / _MOST_COHORTS), 1)
        return CountGrid(
            ages=(),
            times=fine_grid(self.model, periods).times,
            born=tuple(np.arange(0, self.horizon - 1e-6 * min(width, self.horizon), width).tolist()),
            born_until=self.horizon,
            discount=self.basis.discount,
        )


def own_baseline(model: Model) -> list[NamedModel]:
    """The model without its programme, or else without its timelines; nothing if it has neither.

    It starts with the same people as the model, so that all the difference is made during the run.
    """
    uncontrolled = model.without_controls().without(CAMPAIGNS)
    if uncontrolled != model:
        return [(NO_PROGRAMME, uncontrolled.with_start_of(model))]
    unchanging = without_course(model)
    if unchanging != model:
        return [(NO_TIMELINES, unchanging.with_start_of(model))]
    return []


@lru_cache(maxsize=32)
def _with_outcomes_of(model: Model, pinned: Model) -> Model:
    """An outcome that was defined after the pinning is counted in the pin too, with any curves that the pin lacks."""
    lacking = [name for name in model.outcomes if name not in pinned.counts]
    if not lacking:
        return pinned
    values = {f"{OUTCOMES}.{name}": model.outcomes[name] for name in lacking}
    spare = {key: model.values[key] for name, key in model.structure.keys.items() if name not in pinned.structure.keys}
    spare |= {
        f"{TIMELINES}.{name}": timeline
        for name, timeline in model.course.timelines
        if model.structure.keys.get(name) in spare
    }
    try:
        return build(pinned.structure, {**pinned.values, **values, **spare}, spare=spare.keys())
    except InputError:  # it counts something that the pin does not have
        return pinned
