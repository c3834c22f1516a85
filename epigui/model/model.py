"""A complete, valid, immutable model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, cast, get_args

from epigui.model import binding, catalogue
from epigui.model.checks import check
from epigui.model.clock import START_YEAR, UNIT, UNITS, Clock
from epigui.model.curves import Constant, Curve, Formula, as_curve, as_number, checked_peak
from epigui.model.layout import LAYOUT, Layout, Place, as_layout
from epigui.model.mixing import MIXING, Mixing, as_mixing
from epigui.model.own import Use, with_own
from epigui.model.programme import (
    OUTCOMES,
    ROUTINE,
    Dose,
    Outcome,
    as_outcomes,
    as_routine,
    flow_counts,
    programme_uses,
)
from epigui.model.structure import INFECTIOUSNESS, VERTICAL, Mode, Quantity, Structure, ThresholdName
from epigui.model.timeline import (
    CAMPAIGNS,
    CHANGES,
    TIMELINES,
    Campaign,
    Change,
    Course,
    Timeline,
    as_campaigns,
    as_changes,
    as_timeline,
    variable,
)
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.support.frozen import FrozenMap
from epigui.support.numbers import exact

MODE = "population.mode"
MODES: tuple[Mode, ...] = get_args(Mode)
TEXT_KEYS = ("title", "notes")
LONGEST_TEXT = 100_000

Value = float | str | Curve | Mixing | tuple[Change | Campaign | Dose, ...] | Timeline | Outcome | Layout


@dataclass(frozen=True)
class Model:
    """Values by their keys in the model file. Public: `kind`, `title`, `notes` and `replace`."""

    structure: Structure
    values: FrozenMap[Value]

    def __repr__(self) -> str:
        return f"<epigui model {self.kind}: {self.title!r}>"

    def replace(self, changes: Mapping[str, object]) -> "Model":
        """A copy with new values, keyed and written as in the file; None restores a default.

        >>> model.replace({"curves.recovery": "0.3 + 0.004*a", "run.years": 50})
        """
        merged = {**self.values, **changes}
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
        demography = {"curves.mortality", catalogue.BIRTHS.key} if self.has_start else set()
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
        return bool(self.values.get(catalogue.SEASON.key))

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
        return self.number(catalogue.MAX_AGE.key)

    @property
    def births(self) -> float:
        return self.number(catalogue.BIRTHS.key)

    @property
    def years(self) -> float:
        return self.number(catalogue.YEARS.key)

    @property
    def tolerance(self) -> float:
        return self.number(catalogue.TOLERANCE.key)

    @property
    def has_start(self) -> bool:
        return catalogue.START.key in self.values

    @property
    def quantities(self) -> dict[str, Quantity]:
        """The numbers and curves that this model holds."""
        known = _quantities(self.structure) | ({INFECTIOUSNESS: catalogue.PER_CONTACT} if self.mixing else {})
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
        """Nor routine doses. It too is for solvers only."""
        in_use = [name for name in self.structure.controls if self.peak(self.structure.key_of(name))]
        plain = self.with_factors(dict.fromkeys(in_use, 0.0))
        return plain.without(ROUTINE) if self.routine else plain

    def without(self, *keys: str) -> "Model":
        """Unlike `replace`, it keeps the parameters that only these sections name."""
        return Model(self.structure, FrozenMap({key: each for key, each in self.values.items() if key not in keys}))


def build(structure: Structure, given: Mapping[str, object], spare: Collection[str] = ()) -> Model:
    """Checks the given values and fills in the defaults.

    A `spare` curve or parameter is dropped if no formula names it any more. Any other would be a slip, and is refused.
    """
    sections: dict[str, Value] = {}
    if structure.has_ages:
        programme, uses = _programme(structure, given)
        structure, given = _with_own(structure, given, spare, uses)
        sections = programme | _dated(structure, given, spare)
    listed = [MODE, MIXING, ROUTINE, CHANGES, CAMPAIGNS, LAYOUT] if structure.has_ages else []
    known = [*TEXT_KEYS, *listed, UNIT, START_YEAR, *_quantities(structure)]
    for key in given:
        if key not in known and not (structure.has_ages and key.startswith((f"{TIMELINES}.", f"{OUTCOMES}."))):
            raise InputError(_unknown_key(key, known, structure))
    values: dict[str, Value] = {}
    for key in TEXT_KEYS:
        with naming(key):
            values[key] = _as_text(given.get(key, ""))
    if structure.has_ages:
        values[MODE] = _as_mode(given.get(MODE, structure.default_mode))
    for key, quantity in _quantities(structure).items():
        value = given.get(key, quantity.default)
        if value is None and quantity is not catalogue.START:
            raise InputError(f"{key} is missing.")
        if value is not None:
            with naming(key):
                values[key] = as_curve(value) if quantity.is_curve else _in_range(as_number(value), quantity)
    model = _assembled(structure, values | _time_labels(given) | {key: each for key, each in sections.items() if each})
    if structure.has_ages:
        check(model)
    elif not any(model.number(f"initial.{name}") for name in structure.names):
        raise InputError(f"initial: nobody is alive. Give a count for at least one of {', '.join(structure.names)}.")
    return model


def _programme(structure: Structure, given: Mapping[str, object]) -> tuple[dict[str, Value], tuple[Use, ...]]:
    """The routine doses and the outcomes, and their formulas."""
    with naming(ROUTINE):
        routine = as_routine(given.get(ROUTINE, ()), structure.names)
    outcomes = as_outcomes(_section(given, OUTCOMES), structure)
    values: dict[str, Value] = {f"{OUTCOMES}.{name}": each for name, each in outcomes.items()}
    return values | {ROUTINE: routine}, tuple(programme_uses(routine, outcomes))


def _dated(structure: Structure, given: Mapping[str, object], spare: Collection[str]) -> dict[str, Value]:
    """With the contact layers and the layout. A spare change or timeline goes when what it varies has gone."""
    values: dict[str, Value] = {}
    names = list(structure.keys)
    if MIXING in given:
        with naming(MIXING):
            values[MIXING] = mixing = as_mixing(given[MIXING])
            if taken := [name for name, _ in mixing.layers if name in names]:
                raise InputError(f"the layer {taken[0]} has the name of a curve or a parameter.")
            names += dict(mixing.layers)
    for name, timeline in _section(given, TIMELINES).items():
        with naming(key := f"{TIMELINES}.{name}"):
            if name in names or key not in spare:
                values[f"{TIMELINES}.{variable(name, names)}"] = as_timeline(timeline)
    changes: Any = given.get(CHANGES, ())
    with naming(CHANGES):
        values[CHANGES] = as_changes(
            [each for each in changes if each.name in names] if CHANGES in spare else changes, names
        )
    with naming(CAMPAIGNS):
        values[CAMPAIGNS] = as_campaigns(given.get(CAMPAIGNS, ()), structure.names)
    with naming(LAYOUT):
        values[LAYOUT] = as_layout(given.get(LAYOUT, {}), structure)
    return values


def _time_labels(given: Mapping[str, object]) -> dict[str, Value]:
    labels: dict[str, Value] = {}
    if UNIT in given:
        only_known(f"{UNIT}:", [given[UNIT]], list(UNITS))
        labels[UNIT] = str(given[UNIT])
    with naming(START_YEAR):
        if year := as_number(given.get(START_YEAR, 0)):
            labels[START_YEAR] = _in_range(year, catalogue.START_YEAR)
    return labels


def _section(given: Mapping[str, object], section: str) -> dict[str, object]:
    return {key.partition(".")[2]: value for key, value in given.items() if key.startswith(f"{section}.")}


def _with_own(
    structure: Structure, given: Mapping[str, object], spare: Collection[str], further: tuple[Use, ...]
) -> tuple[Structure, Mapping[str, object]]:
    formulas = []
    for key, value in given.items():
        if key.startswith(("curves.", "initial.", catalogue.START.key)) and isinstance(value, str | Formula):
            with naming(key):
                formulas.append((key, (Formula(value) if isinstance(value, str) else value).text))
    structure = with_own(structure, tuple(given), tuple(formulas), further)
    is_replaced = structure.births and given.get(VERTICAL) == 0
    unused = {key for key in (*spare, *[VERTICAL] * bool(is_replaced)) if key.startswith(("curves.", "parameters."))}
    unused -= _quantities(structure).keys()
    return structure, {key: value for key, value in given.items() if key not in unused}


def _assembled(structure: Structure, values: dict[str, Value]) -> Model:
    formulas = {key: binding.rebound(each, values) for key, each in values.items() if isinstance(each, Formula)}
    return Model(structure, FrozenMap(values | formulas))


@lru_cache(maxsize=32)
def _quantities(structure: Structure) -> dict[str, Quantity]:
    return {quantity.key: quantity for quantity in catalogue.quantities(structure)}


def _unknown_key(key: str, known: list[str], structure: Structure) -> str:
    section, _, name = key.rpartition(".")
    if structure.has_ages and key == f"initial.{structure.names[0]}":
        return f"{key} cannot be set: {name} takes whoever is in no other compartment."
    if key == VERTICAL and structure.births:
        return f"{key} cannot be set, since structure.births says who is born infected."
    if misplaced := [each for each in known if each.rpartition(".")[2] == name]:
        return f'The key {quoted(key)} is unknown. Did you mean "{misplaced[0]}"?'
    if structure.name not in catalogue.STRUCTURES and section in ("curves", "parameters"):
        return f"{key} is in the rate of no flow, and in no other formula. {suggestion(name, structure.keys)}"
    if owners := [other.name for other in catalogue.STRUCTURES.values() if key in _quantities(other)]:
        return f"{key} is not part of the {structure.name} model. It belongs to: {', '.join(owners)}."
    siblings = [each.partition(".")[2] for each in known if each.startswith(f"{section}.")]
    advice = suggestion(name, siblings) if siblings else suggestion(key, [*known, "format", "model"])
    own = " A parameter of your own must be named in a formula." * (section == "parameters" and structure.has_ages)
    return f"The key {quoted(key)} is unknown. {advice}{own}"


def _as_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text in quotes is needed.")
    if len(value) > LONGEST_TEXT:
        raise InputError(f"the text is longer than the limit of {LONGEST_TEXT} characters.")
    return value.encode(errors="replace").decode()


def _as_mode(value: object) -> str:
    if value not in MODES:
        raise InputError(f"{MODE}: {quoted(value)} is not available. Choose from: {', '.join(MODES)}.")
    return str(value)


def _in_range(value: float, quantity: Quantity) -> float:
    low, high = quantity.lowest, quantity.highest
    if quantity.exclusive and not low < value < high:
        raise InputError(f"it must be above {exact(low)} and below {high:g}, not {value:.12g}.")
    if not low <= value <= high:
        raise InputError(f"it must be from {exact(low)} to {high:g}, not {value:.12g}.")
    return value
