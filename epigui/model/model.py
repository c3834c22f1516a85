"""A complete, valid, immutable model."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from textwrap import shorten
from typing import Any, cast

from epigui.model.checks import check
from epigui.model.curves.curve import Constant, Curve, Formula, checked_peak
from epigui.model.formats import lowest_format
from epigui.model.plain import plain, without_arrays
from epigui.model.programme.clock import START_YEAR, UNIT, Clock
from epigui.model.programme.doses import (
    ROUTINE,
    Dose,
    Outcome,
    flow_counts,
)
from epigui.model.programme.timelines import (
    CAMPAIGNS,
    CHANGES,
    Campaign,
    Change,
    Course,
    Timeline,
)
from epigui.model.quantity import Quantity
from epigui.model.structure import binding, published
from epigui.model.structure.box_places import LAYOUT, Layout, Place
from epigui.model.structure.custom import CUSTOM, table_of
from epigui.model.structure.mixing import MIXING, Mixing
from epigui.model.structure.schema import INFECTIOUSNESS, VERTICAL, Mode, Structure, ThresholdName
from epigui.model.toml_text import inline
from epigui.model.values import MODE, SECTIONS, TEXT_KEYS, Value, quantities_by_key, read_values
from epigui.support.errors import InputError, UnknownKey, quoted, suggestion
from epigui.support.frozen import FrozenMap
from epigui.support.markup import card

_LONGEST_SHOWN = 90


@dataclass(frozen=True)
class Model:
    """A complete, valid model, which never changes. Make one with `example`, `load`, `loads` or `from_dict`.

    Public: `kind`, `title`, `notes`, `model[key]`, `keys`, `replace` and `to_dict`.
    """

    structure: Structure
    values: FrozenMap[Value]

    def __repr__(self) -> str:
        return f"<epigui model {self.kind}: {shorten(self.title, _LONGEST_SHOWN)!r}>"

    def __hash__(self) -> int:
        return hash(self.values)  # which is remembered, whereas the structure's is slow

    def _repr_html_(self) -> str:
        about = f"{self.structure.label}, with compartments {', '.join(self.structure.names)}."
        shown = [key for key in self if key not in (*TEXT_KEYS, LAYOUT, *self.unused)]
        units = {key: each.unit for key, each in self.quantities.items()}
        rows = [(key, shorten(inline(self[key]), _LONGEST_SHOWN), units.get(key, "")) for key in shown]
        return card(self.title, [about], rows)

    def __getitem__(self, key: str) -> Any:
        """A value as the file has it, such as model["curves.recovery"]. `replace` takes it back."""
        if key not in self.values:
            raise UnknownKey(f"The model has no {quoted(key)}. {suggestion(str(key), self.values)}")
        return plain(self.values[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def keys(self) -> list[str]:
        """Those of all its values, such as "run.years"."""
        return list(self.values)

    def to_dict(self) -> dict[str, Any]:
        """The model file as nested dictionaries, which `from_dict` reads."""
        table: dict[str, Any] = {"format": lowest_format(self), "model": self.kind}
        table |= {key: self[key] for key in TEXT_KEYS if self[key]}
        table |= {"structure": plain(table_of(self.structure))} if self.kind == CUSTOM else {}
        for section in SECTIONS:
            entries = {key.partition(".")[2]: self[key] for key in self if key.startswith(f"{section}.")}
            table |= {section: entries} if entries and (section != "season" or any(entries.values())) else {}
        return table | {key: self[key] for key in (ROUTINE, CHANGES, CAMPAIGNS, MIXING, LAYOUT) if key in self.values}

    def replace(self, changes: Mapping[str, object]) -> "Model":
        """A copy with new values.

        Args:
            changes: Values by key, as in the file. Ages are in years and rates are per year. None restores a default.
                A curve can also be arrays: (ages, values), two columns, a pandas Series indexed by age, or values
                at even ages from 0 to the oldest.

        Example:
            >>> model.replace({"curves.recovery": "0.3 + 0.004*a", "run.years": 50})
        """
        if not isinstance(changes, Mapping):
            raise InputError('replace takes a dictionary, such as {"run.years": 50}.')
        merged = {**self.values, **without_arrays(changes, self.values.get(published.MAX_AGE.key))}
        given = {key: value for key, value in merged.items() if value is not None}
        return build(self.structure, given, spare=self.values.keys() - changes.keys())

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
    def clock(self) -> Clock:
        unit = str(self.values.get(UNIT, "days" if self.is_closed else "years"))
        return Clock(unit, cast(float, self.values.get(START_YEAR, 0.0)) * (unit == "years"))

    @property
    def unused(self) -> set[str]:
        """The keys that a single outbreak has no use for. They are kept, but not shown."""
        demography = {"curves.mortality", published.BIRTHS.key} if self.has_start else set()
        return {"curves.fertility", VERTICAL, *demography} if self.is_closed else set()

    @property
    def layers(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.mixing.layers) if self.mixing else ()

    @property
    def mixing(self) -> Mixing | None:
        """None for proportionate mixing."""
        value = self.values.get(MIXING)
        return value if isinstance(value, Mixing) else None

    @property
    def layout(self) -> Mapping[str, Place]:
        return cast(Layout, self.values.get(LAYOUT, {}))

    @property
    def thresholds(self) -> tuple[ThresholdName, ...]:
        """Those of its structure. With births held fixed, every model has a disease-free state and so an R0."""
        names = self.structure.thresholds
        if self.is_closed:
            return ("R0", "Rv") if "Rv" in names else ("R0",)
        names = names if self.is_free or "R0" in names else ("R0", *names)
        return ("R0", "Rv", *names[1:]) if self.routine and names[0] == "R0" and "Rv" not in names else names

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
        timelines = [(key.partition(".")[2], each) for key, each in self.values.items() if isinstance(each, Timeline)]
        return Course(self.changes, tuple(timelines))

    @property
    def routine(self) -> tuple[Dose, ...]:
        return cast(tuple[Dose, ...], self.values.get(ROUTINE, ()))

    @cached_property
    def doses(self) -> tuple[Dose, ...]:
        """Those of the routine at an age that people reach."""
        return tuple(each for each in self.routine if each.age < 0.999 * self.max_age and not self.is_closed)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return {key.partition(".")[2]: each for key, each in self.values.items() if isinstance(each, Outcome)}

    @property
    def counts(self) -> tuple[str, ...]:
        return (*flow_counts(self.structure), *self.outcomes)

    @property
    def has_seasons(self) -> bool:
        return bool(self.values.get(published.SEASON.key))

    @property
    def is_periodic(self) -> bool:
        """Whether something recurs for ever: seasons, a timeline or a campaign."""
        return self.has_seasons or self.course.repeats or any(each.is_endless for each in self.campaigns)

    @property
    def last_event(self) -> float:
        """The year of the last dated change or campaign, leaving out what repeats for ever."""
        held = (each.until if each.repeat and not each.is_endless else each.year for each in self.campaigns)
        return max([self.course.settles_in or 0.0, *held])

    @property
    def varies_in_time(self) -> bool:
        return bool(self.course or self.campaigns or self.has_seasons)

    @property
    def max_age(self) -> float:
        return self.number(published.MAX_AGE.key)

    @property
    def births(self) -> float:
        return self.number(published.BIRTHS.key)

    @property
    def years(self) -> float:
        return self.number(published.YEARS.key)

    @property
    def tolerance(self) -> float:
        return self.number(published.TOLERANCE.key)

    @property
    def has_start(self) -> bool:
        return published.START.key in self.values

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The numbers and curves that this model holds."""
        known = quantities_by_key(self.structure) | ({INFECTIOUSNESS: published.PER_CONTACT} if self.mixing else {})
        return {key: each for key, each in known.items() if key in self.values}

    def number(self, key: str) -> float:
        value = self.values[key]
        assert isinstance(value, float)
        return value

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

    def with_factors(self, factors: Mapping[str, float]) -> "Model":
        """With curves, parameters and layers, by name, multiplied. It is not checked, so it is for solvers only."""
        values = dict(self.values)
        if self.mixing and factors.keys() & self.layers:
            values[MIXING] = self.mixing.scaled(factors)
        for name, factor in factors.items():
            if name in self.layers:
                continue
            key = self.structure.key_of(name)
            value = values[key]
            values[key] = value.scaled(factor) if isinstance(value, Curve) else factor * self.number(key)
        return _assembled(self.structure, values) if factors else self

    def without_controls(self) -> "Model":
        """With the controls at zero and no routine doses. It is not checked, so it is for solvers only."""
        in_use = [name for name in self.structure.controls if self.peak(self.structure.key_of(name))]
        plain = self.with_factors(dict.fromkeys(in_use, 0.0))
        return plain.without(ROUTINE) if self.routine else plain

    def without(self, *keys: str) -> "Model":
        """Unlike `replace`, it keeps the parameters that only these sections name."""
        return Model(self.structure, FrozenMap({key: each for key, each in self.values.items() if key not in keys}))


def require_model(given: object) -> Model:
    """For the public functions, whose callers may mistake a file or a name for a model."""
    if isinstance(given, Model):
        return given
    if isinstance(given, str | PathLike):
        advice = "Open it first, with epigui.load or epigui.example."
        raise InputError(f"A model is needed, and {quoted(given)} is a path or a name. {advice}")
    raise InputError(f"A model is needed, not a {type(given).__name__}. Make one with epigui.load or from_dict.")


def build(structure: Structure, given: Mapping[str, object], spare: Collection[str] = ()) -> Model:
    """Checks the given values and fills in the defaults.

    A `spare` curve or parameter is dropped if no formula names it any more. Any other would be a slip, and is refused.
    """
    model = _assembled(*read_values(structure, given, spare))
    if structure.has_ages:
        check(model)
    elif not any(model.number(f"initial.{name}") for name in structure.names):
        raise InputError(f"initial: nobody is alive. Give a count for at least one of {', '.join(structure.names)}.")
    return model


def _assembled(structure: Structure, values: dict[str, Value]) -> Model:
    formulas = {key: binding.rebound(each, values) for key, each in values.items() if isinstance(each, Formula)}
    return Model(structure, FrozenMap(values | formulas))
