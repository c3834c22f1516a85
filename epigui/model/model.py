"""A complete, valid, immutable model."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import cast, get_args

from epigui.model import catalogue
from epigui.model.curves import Curve, as_curve, as_number, checked_peak, probe_ages
from epigui.model.mixing import MIXING, Mixing, as_mixing
from epigui.model.structure import INFECTIOUSNESS, Mode, Quantity, Structure
from epigui.model.timeline import CAMPAIGNS, CHANGES, Campaign, Change, Events, as_campaigns, as_changes
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.frozen import FrozenMap
from epigui.support.numbers import exact

MODE = "population.mode"
MODES: tuple[Mode, ...] = get_args(Mode)
TEXT_KEYS = ("title", "notes")
LONGEST_TEXT = 100_000

Value = float | str | Curve | Mixing | Events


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
        return build(self.structure, {key: value for key, value in merged.items() if value is not None})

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
        return Model(self.structure, FrozenMap(values)) if factors else self


def build(structure: Structure, given: Mapping[str, object]) -> Model:
    """Checks the given values and fills in the defaults."""
    known = [*TEXT_KEYS, *([MODE, MIXING, CHANGES, CAMPAIGNS] if structure.has_ages else []), *_quantities(structure)]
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
    for key, read in ((CHANGES, as_changes), (CAMPAIGNS, as_campaigns)):
        with naming(key):
            if events := read(given.get(key, ()), structure):
                values[key] = events
    model = Model(structure, FrozenMap(values))
    if structure.has_ages:
        _check_curves(model)
    elif not any(model.number(f"initial.{name}") for name in structure.names):
        raise InputError(f"initial: nobody is alive. Give a count for at least one of {', '.join(structure.names)}.")
    return model


@contextmanager
def naming(key: str) -> Iterator[None]:
    """Puts the field's key before any complaint raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@lru_cache(maxsize=32)
def _quantities(structure: Structure) -> dict[str, Quantity]:
    return {quantity.key: quantity for quantity in catalogue.quantities(structure)}


def _unknown_key(key: str, known: list[str], structure: Structure) -> str:
    section, _, name = key.rpartition(".")
    if structure.has_ages and key == f"initial.{structure.names[0]}":
        return f"{key} cannot be set: {name} takes whoever is in no other compartment."
    if misplaced := [each for each in known if each.rpartition(".")[2] == name]:
        return f'The key {quoted(key)} is unknown. Did you mean "{misplaced[0]}"?'
    if structure.name not in catalogue.STRUCTURES and section in ("curves", "parameters"):
        used = [each.name for each in (*structure.curves, *structure.parameters)]
        return f"{key} is in the rate of no flow. {suggestion(name, used)}"
    if owners := [other.name for other in catalogue.STRUCTURES.values() if key in _quantities(other)]:
        return f"{key} is not part of the {structure.name} model. It belongs to: {', '.join(owners)}."
    siblings = [each.partition(".")[2] for each in known if each.startswith(f"{section}.")]
    advice = suggestion(name, siblings) if siblings else suggestion(key, [*known, "format", "model"])
    return f"The key {quoted(key)} is unknown. {advice}"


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


def _check_curves(model: Model) -> None:
    for key, quantity in model.quantities.items():
        if quantity.is_curve:
            with naming(key):
                checked_peak(model.curve(key), model.max_age, quantity.highest)
    if model.has_start and model.peak(catalogue.START.key) == 0:
        raise InputError(f"{catalogue.START.key} is zero at every age: nobody is alive.")
    _check_initial_shares(model)
    for change in model.changes:
        quantity = model.quantities[model.structure.key_of(change.name)]
        if change.factor * model.peak(quantity.key) > quantity.highest:
            raise InputError(f"{CHANGES}: from year {change.year:g}, {quantity.key} would pass {quantity.highest:g}.")
    if model.is_free:
        return
    if model.peak("curves.fertility") == 0:
        raise InputError(f"curves.fertility is zero at every age, so the population cannot be {model.values[MODE]}.")
    for flow in model.structure.flows:
        if flow.target is None and all(model.peak(model.structure.key_of(factor)) > 0 for factor in flow.factors):
            raise InputError(f'{MODE}: a disease that kills changes the population, so it must be "free".')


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
