"""A model's values, and all that can be read from them. `model` adds the checks and the public methods."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar, cast

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Constant, Curve, Formula, as_number, checked_peak
from epigui.model.curves.life_expectancy import life_expectancy
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign
from epigui.model.programme.clock import START_YEAR, Clock
from epigui.model.programme.counts import DOSES, DOSES_GIVEN, Outcome, flow_counts
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.programme.formula_uses import campaign_uses, dose_uses, outcome_uses
from epigui.model.programme.outcome_names import only_in_outcomes
from epigui.model.programme.periods import common_period
from epigui.model.programme.timelines import CHANGES, TIMELINES, Change, Course, Season, Timeline
from epigui.model.quantity import Quantity
from epigui.model.structure import binding, published
from epigui.model.structure.box_places import LAYOUT, Layout, Place
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing import MIXING, Mixing, divisor_of, infectiousness_under, mixing_uses
from epigui.model.structure.naive import usual_naive
from epigui.model.structure.own import Use
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import DERIVED, INFECTIOUSNESS, VERTICAL, Mode, Structure, ThresholdName
from epigui.model.values import MODE, RUN_START, TEXT_KEYS, Value, quantities_by_key
from epigui.model.with_units import Unit, WithUnit
from epigui.support.errors import naming
from epigui.support.frozen import FrozenMap

_Named = TypeVar("_Named", Timeline, Outcome)


@dataclass(frozen=True)
class Specification:
    """It need not be valid: this is what the checks are run on."""

    structure: Structure
    values: FrozenMap[Value]
    started_as: "Specification | None" = None
    """Of a baseline: the constant model whose endemic state it starts from, in place of its own."""

    def __hash__(self) -> int:
        return hash(self.values)  # which is remembered, whereas the structure's is slow

    @classmethod
    def assembled(cls, structure: Structure, values: dict[str, Value]) -> Self:
        """With each formula bound to the parameters that it names."""
        formulas = {key: binding.rebound(value, values) for key, value in values.items() if isinstance(value, Formula)}
        bound = values | formulas
        if isinstance(mixing := values.get(MIXING), WaifwMatrix | MixingKernel):
            bound[MIXING] = mixing.bound(values)
        return cls(structure, FrozenMap(bound))

    @property
    def kind(self) -> str:
        return self.structure.name

    @property
    def title(self) -> str:
        return str(self.values["title"])

    @property
    def notes(self) -> str:
        return str(self.values["notes"])

    @property
    def mode(self) -> Mode:
        return cast(Mode, self.values.get(MODE, self.structure.default_mode))

    @property
    def is_free(self) -> bool:
        return self.mode == "free"

    @property
    def is_stable(self) -> bool:
        return self.mode == "stable"

    @property
    def is_closed(self) -> bool:
        return self.mode == "closed"

    @property
    def start_year(self) -> float:
        """The calendar year at time 0, or 0 if there is none. It holds whatever unit time is shown in."""
        return cast(float, self.values.get(START_YEAR, 0.0))

    @property
    def clock(self) -> Clock:
        """For labels only. Dates are placed by `start_year`."""
        return Clock.of(self.values, self.is_closed)

    @property
    def unused(self) -> set[str]:
        """The keys that a single outbreak or an endemic start has no use for. They are kept, but not shown."""
        if self.starts_endemic:
            return {quantity.key for quantity in published.initial_quantities(self.structure)}
        if not self.is_closed:
            return set()
        keys = {"curves.fertility", VERTICAL}
        if self.has_start:
            keys |= {"curves.mortality", published.BIRTHS.key}
        return keys - {DERIVED[name] for name in self.derived_names}

    @property
    def layers(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.contact_matrix.layers) if self.contact_matrix else ()

    @property
    def mixing(self) -> Mixing | None:
        """None for proportionate mixing that is density dependent, as the published models have it."""
        return cast(Mixing | None, self.values.get(MIXING))

    @property
    def contact_matrix(self) -> ContactMatrix | None:
        return self.mixing if isinstance(self.mixing, ContactMatrix) else None

    @property
    def is_frequency_dependent(self) -> bool:
        """Whether the force depends on the shares of people who are infectious, and not on their numbers."""
        return divisor_of(self.mixing) != "nobody"

    @property
    def layout(self) -> Mapping[str, Place]:
        return cast(Layout, self.values.get(LAYOUT, {}))

    @cached_property
    def naive(self) -> tuple[str, ...]:
        """The compartments of people who have had neither the disease nor a vaccine."""
        return self.structure.naive or self.usual_naive

    @property
    def usual_naive(self) -> tuple[str, ...]:
        """Where there are births, a group that people are born into need not have any at the start."""
        structure = self.structure
        if not structure.has_ages:
            return structure.names[:1]
        peopled = {name for name in structure.names[1:] if self.peak(f"initial.{name}")}
        if not self.is_closed:
            peopled.update(child for _, shares in structure.births for child, _ in shares)
        return usual_naive(structure, peopled)

    @property
    def thresholds(self) -> tuple[ThresholdName, ...]:
        """Those of its structure. With births held fixed, every model has a disease-free state and so an R0."""
        names = self.structure.thresholds
        if self.is_closed:
            return ("R0", "Rv") if "Rv" in names else ("R0",)
        if not self.is_free and "R0" not in names:
            names = ("R0", *names)
        if self.routine and names[0] == "R0" and "Rv" not in names:
            names = ("R0", "Rv", *names[1:])
        return names

    @property
    def reproduction_number(self) -> ThresholdName:
        """The name of the one that counts every flow."""
        return "Rv" if "Rv" in self.thresholds else "R0"

    @cached_property
    def rates(self) -> tuple[Curve, ...]:
        """Of each flow, at unit force."""
        return tuple(self.formula(flow.rate, flow.force) for flow in self.structure.flows)

    @cached_property
    def peak_rates(self) -> tuple[float, ...]:
        return tuple(binding.peak(rate, self.max_age) for rate in self.rates)

    def formula(self, text: str, force: str = "") -> Curve:
        return binding.bound(text, self.structure, self.values, force)

    def share(self, text: str) -> float:
        """The value of a formula in parameters."""
        curve = self.formula(text)
        assert isinstance(curve, Constant)
        return curve.value

    @property
    def changes(self) -> tuple[Change, ...]:
        return cast(tuple[Change, ...], self.values.get(CHANGES, ()))

    @property
    def campaigns(self) -> tuple[Campaign, ...]:
        return cast(tuple[Campaign, ...], self.values.get(CAMPAIGNS, ()))

    @cached_property
    def course(self) -> Course:
        return Course(self.changes, tuple(self._by_name(Timeline).items()))

    @cached_property
    def disease_course(self) -> Course:
        """Without the changes in what only weighs an outcome, such as a price."""
        if not (self.course and self.outcomes):
            return self.course
        weights = only_in_outcomes(self.structure, self.values, (*self.programme_uses, *mixing_uses(self.mixing)))
        return self.course.only(set(self.course.names) - weights)

    @property
    def routine(self) -> tuple[Dose, ...]:
        return cast(tuple[Dose, ...], self.values.get(ROUTINE, ()))

    @cached_property
    def doses(self) -> tuple[Dose, ...]:
        """Those of the routine at an age that people reach."""
        if self.is_closed:
            return ()
        if self.is_open_ended:
            return self.routine
        return tuple(dose for dose in self.routine if dose.age < 0.999 * self.max_age)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return self._by_name(Outcome)

    @property
    def programme_uses(self) -> tuple[Use, ...]:
        """The formulas of its doses, campaigns and outcomes."""
        return (*dose_uses(self.routine), *campaign_uses(self.campaigns, self.clock), *outcome_uses(self.outcomes))

    @cached_property
    def derived_names(self) -> set[str]:
        """Those of DERIVED that its outcomes use."""
        named = {name for use in outcome_uses(self.outcomes) for name in formula.names_in(use.text)}
        return (named & DERIVED.keys()) - self.structure.keys.keys()

    def _by_name(self, kind: type[_Named]) -> dict[str, _Named]:
        return {key.partition(".")[2]: value for key, value in self.values.items() if isinstance(value, kind)}

    @property
    def counts(self) -> tuple[str, ...]:
        return (*(name for name in flow_counts(self.structure) if name not in self.outcomes), *self.outcomes)

    @property
    def counts_doses_given(self) -> bool:
        """False if the user has a flow or an outcome of that name."""
        return DOSES_GIVEN not in self.outcomes and all(flow.name != DOSES_GIVEN for flow in self.structure.flows)

    @property
    def readers_counts(self) -> tuple[str, ...]:
        """Those that are shown unasked. The doses given stand for the people whom they move."""
        is_own = any(flow.name == DOSES for flow in self.structure.flows)
        return tuple(name for name in self.counts if name != DOSES or is_own or not self.counts_doses_given)

    @property
    def season(self) -> Season:
        amplitude = self.values.get(published.SEASON.key, 0.0)
        peak = self.values.get(published.SEASON_PEAK.key, 0.0)
        return Season(cast(float, amplitude), cast(float, peak))

    @property
    def has_seasons(self) -> bool:
        return bool(self.season.amplitude)

    @cached_property
    def periods(self) -> tuple[float, ...]:
        """In years, of each thing that recurs for ever: the season, timelines and campaigns."""
        periods = [1.0] if self.has_seasons else []
        periods += [timeline.repeat for _, timeline in self.disease_course.timelines if timeline.repeat]
        periods += [campaign.repeat for campaign in self.campaigns if campaign.is_endless]
        return tuple(periods)

    @property
    def is_periodic(self) -> bool:
        return bool(self.periods)

    @cached_property
    def period(self) -> float | None:
        """After which all of them recur together. None if there are none, and infinite if that takes centuries."""
        return common_period(self.periods)

    @property
    def last_event(self) -> float:
        """The year of the last dated change or campaign, leaving out what repeats for ever."""
        years = [self.disease_course.settles_in or 0.0]
        for campaign in self.campaigns:
            repeats_for_a_time = campaign.repeat and not campaign.is_endless
            years.append(campaign.until if repeats_for_a_time else campaign.year)
        return max(years)

    @property
    def varies_in_time(self) -> bool:
        """Whether the disease meets anything that does."""
        return bool(self.disease_course or self.campaigns or self.has_seasons)

    @property
    def max_age(self) -> float:
        return self.number(published.MAX_AGE.key)

    @property
    def is_open_ended(self) -> bool:
        """Whether those who reach the oldest age stay in one last group, with the rates of that age, until death."""
        return published.OPEN_ENDED in self.values

    @property
    def last_mortality(self) -> float:
        """At the oldest age, and so throughout an open group."""
        return float(self.curve("curves.mortality")(np.array([self.max_age]))[0])

    def has_people_from(self, age: float) -> bool:
        """Whether a group or a band of ages can start there."""
        return age < self.max_age or (self.is_open_ended and age == self.max_age)

    @cached_property
    def births(self) -> float:
        """A closed population may give none. It then has those that would keep up its number of people."""
        if published.BIRTHS.key in self.values:
            return self.number(published.BIRTHS.key)
        if self.has_start:  # they are then only the unit in which the solvers count
            return self.peak(published.START.key)
        lifetime = life_expectancy(self.curve("curves.mortality"), self.max_age, self.is_open_ended)
        return self.number(published.SIZE.key) / lifetime

    @property
    def years(self) -> float:
        return self.number(published.YEARS.key)

    @property
    def tolerance(self) -> float:
        return self.number(published.TOLERANCE.key)

    @property
    def has_start(self) -> bool:
        return published.START.key in self.values

    @property
    def starts_endemic(self) -> bool:
        return RUN_START in self.values

    @property
    def first_moment(self) -> Self:
        """The constant model to which an endemic start belongs."""
        return cast(Self, self.started_as) or self.frozen_at(0.0)

    def with_start_of(self, other: Self) -> Self:
        """So that both runs begin with the same people. No file can say this, so it is for solvers only."""
        if not other.starts_endemic:
            return self
        return replace(self, started_as=other.first_moment.without(*TEXT_KEYS, LAYOUT))

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The numbers and curves that this model holds."""
        held = {key: quantity for key, quantity in quantities_by_key(self.structure).items() if key in self.values}
        if self.mixing:
            held[INFECTIOUSNESS] = infectiousness_under(self.mixing)
        for key, value in self.values.items():
            if isinstance(value, WithUnit):
                held[key] = replace(held[key], unit=value.unit.label)
        return held

    def number(self, key: str) -> float:
        """In years, or per year, whatever unit it was given in."""
        value = self.values[key]
        assert isinstance(value, float)
        return float(value)

    def unit_of(self, key: str) -> Unit | None:
        """The one that a parameter was given in, if any."""
        value = self.values.get(key)
        return value.unit if isinstance(value, WithUnit) else None

    @cached_property
    def units(self) -> dict[str, Unit | None]:
        """By every name that a formula can use."""
        return {name: self.unit_of(key) for name, key in self.structure.keys.items()}

    def in_own_unit(self, key: str, value: object) -> object:
        """A plain number, in years or per year, takes the unit that this parameter has."""
        unit = self.unit_of(key)
        is_plain = isinstance(value, int | float) and not isinstance(value, bool | WithUnit)
        if unit is None or not is_plain:
            return value
        with naming(key):
            return unit.holding(as_number(value))

    def curve(self, key: str) -> Curve:
        value = self.values[key]
        assert isinstance(value, Curve)
        return value

    def parameter(self, name: str) -> float:
        return self.number(f"parameters.{name}")

    def peak(self, key: str) -> float:
        """The highest value of a curve or number."""
        value = self.values[key]
        return checked_peak(value, self.max_age) if isinstance(value, Curve) else self.number(key)

    def frozen_at(self, year: float) -> Self:
        """`Model.at` without its checks, for the solvers, which may ask many times a year."""
        if not (self.course or self.varies_in_time):
            return self
        return self._without_time.with_factors(self.course.at(year))

    @cached_property
    def _without_time(self) -> Self:
        kept = {key: value for key, value in self.values.items() if not key.startswith((CHANGES, CAMPAIGNS, TIMELINES))}
        kept[published.SEASON.key] = 0.0
        kept[published.SEASON_PEAK.key] = 0.0
        return type(self)(self.structure, FrozenMap(kept))

    def with_factors(self, factors: Mapping[str, float]) -> Self:
        """With curves, parameters and layers, by name, multiplied. It is not checked, so it is for solvers only."""
        if not factors:
            return self
        values = dict(self.values)
        if self.contact_matrix and factors.keys() & self.layers:
            values[MIXING] = self.contact_matrix.scaled(factors)
        for name, factor in factors.items():
            if name in self.layers:
                continue
            key = self.structure.key_of(name)
            value = values[key]
            if isinstance(value, Curve):
                values[key] = value.scaled(factor)
            elif isinstance(value, WithUnit):
                values[key] = value.unit.holding(factor * value)
            else:
                values[key] = factor * self.number(key)
        return self.assembled(self.structure, values)

    def without_controls(self) -> Self:
        """With the controls at zero and no routine doses. It is not checked, so it is for solvers only."""
        in_use = [name for name in self.structure.controls if self.peak(self.structure.key_of(name))]
        plain = self.with_factors(dict.fromkeys(in_use, 0.0))
        return plain.without(ROUTINE) if self.routine else plain

    def without(self, *keys: str) -> Self:
        """Unlike `replace`, it keeps the parameters that only these sections name."""
        kept = {key: value for key, value in self.values.items() if key not in keys}
        return replace(self, values=FrozenMap(kept))
