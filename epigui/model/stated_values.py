"""The curves, numbers and settings that a model states, and what follows from them at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, cast

import numpy as np

from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import Constant, Curve, Formula, as_number
from epigui.model.curves.life_expectancy import life_expectancy
from epigui.model.programme.clock import START_YEAR, Clock
from epigui.model.projection import COUNTRY, BirthsOverYears, NamedCountry
from epigui.model.quantity import Quantity
from epigui.model.structure import binding, published
from epigui.model.structure.box_places import LAYOUT, Layout, Place
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing import MIXING, Mixing, divisor_of, infectiousness_under
from epigui.model.structure.naive import usual_naive
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, Mode, Structure
from epigui.model.values import MODE, RUN_START, Value, quantities_by_key
from epigui.model.with_units import Unit, WithUnit
from epigui.support.errors import naming
from epigui.support.frozen import FrozenMap


@dataclass(frozen=True)
class StatedValues:
    structure: Structure
    values: FrozenMap[Value]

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
    def is_projected(self) -> bool:
        return self.mode == "projected"

    @property
    def has_stable_shape(self) -> bool:
        """Whether its thresholds and steady states are those of a stable population. A projection's run is not."""
        return self.is_stable or self.is_projected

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

    @cached_property
    def rates(self) -> tuple[Curve, ...]:
        """Of each flow, at unit force."""
        return tuple(self.formula(flow.rate, flow.force) for flow in self.structure.flows)

    @cached_property
    def peak_rates(self) -> tuple[float, ...]:
        return tuple(binding.peak(rate, self.max_age) for rate in self.rates)

    def formula(self, text: str, force: str = "") -> Curve:
        if (text, force) not in self._bound_formulas:
            self._bound_formulas[text, force] = binding.bound(text, self.structure, self.values, force)
        return self._bound_formulas[text, force]

    @cached_property
    def _bound_formulas(self) -> dict[tuple[str, str], Curve]:
        """Every pass of a run asks for the same ones."""
        return {}

    def share(self, text: str) -> float:
        """The value of a formula in parameters."""
        curve = self.formula(text)
        assert isinstance(curve, Constant)
        return curve.value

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
        """In year 0. A closed population may give none. It then has those that would keep up its number of people."""
        if published.BIRTHS.key in self.values:
            return self.number(published.BIRTHS.key)
        if self.has_start:  # they are then only the unit in which the solvers count
            return self.peak(published.START.key)
        lifetime = life_expectancy(self.curve("curves.mortality"), self.max_age, self.is_open_ended)
        return self.number(published.SIZE.key) / lifetime

    @property
    def migration(self) -> Curve | None:
        """None unless the population has that curve. A curve of the user's own with its name is something else."""
        return self.curve(published.MIGRATION.key) if published.MIGRATION in self.structure.curves else None

    @property
    def country(self) -> NamedCountry | None:
        return cast(NamedCountry | None, self.values.get(COUNTRY))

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
        """In years, or per year, whatever unit it was given in. Births that change are those of year 0."""
        value = self.values[key]
        if isinstance(value, BirthsOverYears):
            return value.at(0.0)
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
        """The highest value of a curve in any year, or of a number."""
        value = self.values[key]
        return checked_peak(value, self.max_age) if isinstance(value, Curve) else self.number(key)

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

    def without(self, *keys: str) -> Self:
        """Unlike `replace`, it keeps the parameters that only these sections name."""
        kept = {key: value for key, value in self.values.items() if key not in keys}
        return replace(self, values=FrozenMap(kept))
