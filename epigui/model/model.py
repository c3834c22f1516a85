"""A complete, valid, immutable model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import cast, get_args

from epigui.model import binding, catalogue
from epigui.model.curves import Constant, Curve, Formula, as_curve, as_number, checked_peak, probe_ages
from epigui.model.layout import LAYOUT, Layout, Place, as_layout
from epigui.model.mixing import MIXING, Mixing, as_mixing
from epigui.model.own import with_own
from epigui.model.structure import INFECTIOUSNESS, VERTICAL, Mode, Quantity, Structure, ThresholdName
from epigui.model.timeline import CAMPAIGNS, CHANGES, Campaign, Change, Events, as_campaigns, as_changes, factors_at
from epigui.support.errors import InputError, naming, quoted, suggestion
from epigui.support.frozen import FrozenMap
from epigui.support.numbers import exact

MODE = "population.mode"
MODES: tuple[Mode, ...] = get_args(Mode)
TEXT_KEYS = ("title", "notes")
LONGEST_TEXT = 100_000

Value = float | str | Curve | Mixing | Events | Layout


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
        return names if self.is_free or "R0" in names else ("R0", *names)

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

    @property
    def has_seasons(self) -> bool:
        return bool(self.values.get(catalogue.SEASON.key))

    @property
    def last_event(self) -> float:
        """The year of the last dated change or campaign."""
        return max([0.0, *(each.year for each in self.changes), *(each.year for each in self.campaigns)])

    @property
    def varies_in_time(self) -> bool:
        return bool(self.changes or self.campaigns or self.has_seasons)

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
        """With curves and parameters, by name, multiplied. It is not checked again, so it is for solvers only."""
        values = dict(self.values)
        for name, factor in factors.items():
            key = self.structure.key_of(name)
            value = values[key]
            values[key] = value.scaled(factor) if isinstance(value, Curve) else factor * self.number(key)
        return _assembled(self.structure, values) if factors else self

    def without_controls(self) -> "Model":
        in_use = [name for name in self.structure.controls if self.peak(self.structure.key_of(name))]
        return self.with_factors(dict.fromkeys(in_use, 0.0))


def build(structure: Structure, given: Mapping[str, object], spare: Collection[str] = ()) -> Model:
    """Checks the given values and fills in the defaults.

    A `spare` curve or parameter is dropped if no formula names it any more. Any other would be a slip, and is refused.
    """
    if structure.has_ages:
        structure, given = _with_own(structure, given, spare)
    sections = [MODE, MIXING, CHANGES, CAMPAIGNS, LAYOUT] if structure.has_ages else []
    known = [*TEXT_KEYS, *sections, *_quantities(structure)]
    for key in given:
        if key not in known:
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
    if MIXING in given:
        with naming(MIXING):
            values[MIXING] = as_mixing(given[MIXING])
    for key, read in ((CHANGES, as_changes), (CAMPAIGNS, as_campaigns), (LAYOUT, as_layout)):
        with naming(key):
            if key in given and (entries := read(given[key], structure)):
                values[key] = entries
    model = _assembled(structure, values)
    if structure.has_ages:
        _check(model)
    elif not any(model.number(f"initial.{name}") for name in structure.names):
        raise InputError(f"initial: nobody is alive. Give a count for at least one of {', '.join(structure.names)}.")
    return model


def _with_own(
    structure: Structure, given: Mapping[str, object], spare: Collection[str]
) -> tuple[Structure, Mapping[str, object]]:
    formulas = []
    for key, value in given.items():
        if key.startswith(("curves.", "initial.", catalogue.START.key)) and isinstance(value, str | Formula):
            with naming(key):
                formulas.append((key, (Formula(value) if isinstance(value, str) else value).text))
    structure = with_own(structure, tuple(given), tuple(formulas))
    is_replaced = structure.births and given.get(VERTICAL) == 0
    unused = {key for key in (*spare, *[VERTICAL] * bool(is_replaced)) if key.startswith(("curves.", "parameters."))}
    if not (unused := unused - _quantities(structure).keys()):
        return structure, given
    kept = {key: value for key, value in given.items() if key not in unused}
    if CHANGES in spare:
        kept[CHANGES] = [each for each in cast(Sequence[Change], given[CHANGES]) if each.name in structure.keys]
    return structure, kept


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


def _check(model: Model) -> None:
    _check_formulas(model)
    if model.has_start and model.peak(catalogue.START.key) == 0:
        raise InputError(f"{catalogue.START.key} is zero at every age: nobody is alive.")
    _check_initial_shares(model)
    for change in model.changes:
        quantity = model.quantities[model.structure.key_of(change.name)]
        if change.factor * model.peak(quantity.key) > quantity.highest:
            raise InputError(f"{CHANGES}: from year {change.year:g}, {quantity.key} would pass {quantity.highest:g}.")
    if model.structure.name not in catalogue.STRUCTURES or any(each.is_own for each in model.structure.parameters):
        for year in {change.year for change in model.changes}:
            with naming(f"{CHANGES}: from year {year:g}"):
                _check_formulas(model.with_factors(factors_at(model.changes, year)))
        with naming("With the controls at zero"):
            _check_formulas(model.without_controls())
    if not model.is_free and model.peak("curves.fertility") == 0:
        raise InputError(f"curves.fertility is zero at every age, so the population cannot be {model.mode}.")


def _check_formulas(model: Model) -> None:
    for key, quantity in model.quantities.items():
        if quantity.is_curve:
            with naming(key):
                checked_peak(model.curve(key), model.max_age, quantity.highest)
    if model.structure.name not in catalogue.STRUCTURES:
        binding.check_formulas(model.structure, model.values, model.max_age)


def _check_initial_shares(model: Model) -> None:
    keys = [quantity.key for quantity in catalogue.initial_quantities(model.structure)]
    if sum(model.peak(key) for key in keys) <= 1:
        return
    curves = tuple(model.curve(key) for key in keys)
    ages = probe_ages(curves, model.max_age)
    total = sum((curve(ages) for curve in curves), 0 * ages)
    if total.max() > 1 + 1e-9:
        where = ages[total.argmax()]
        raise InputError(f"{' and '.join(keys)} add up to {total.max():.6g} at age {where:g}; the most is 1.")
