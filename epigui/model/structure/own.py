"""The curves and parameters that the user brings into a model by naming them in a formula."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from epigui.model.curves import formula, name_guesses
from epigui.model.quantity import Quantity
from epigui.model.structure import published
from epigui.model.structure.custom import is_name
from epigui.model.structure.schema import DERIVED, FORCE, PER_YEAR, Structure
from epigui.model.structure.weight_quantities import DISCOUNT_RATE, KNOWN_DISCOUNT, KNOWN_WEIGHTS
from epigui.support.errors import InputError, only_known

MOST_OWN = 400
_WITH_AGES = [structure for structure in published.STRUCTURES.values() if structure.has_ages]
_PUBLISHED = {
    quantity.key: quantity for structure in _WITH_AGES for quantity in structure.curves + structure.parameters
}
_SHARED = {curve.key for curve in published.SHARED_CURVES}
_TAKEN_LABELS = {quantity.label for quantity in (published.BIRTHS, published.TOLERANCE, *published.SHARED_CURVES)}


class UnknownName(InputError):
    """A formula names something that the model lacks, and that could be added to it."""

    def __init__(self, message: str, name: str = "", may_be_curve: bool = False, guess: str = "") -> None:
        super().__init__(message)
        self.name = name
        self.may_be_curve = may_be_curve
        self.guess = guess
        """What was very likely meant, to be written in its place."""
        self.names: tuple[str, ...] = (name,)
        """All that its formula names and the model lacks."""

    @property
    def seems_mistaken(self) -> bool:
        return bool(self.guess) or name_guesses.is_time(self.name)


class Use(NamedTuple):
    where: str
    """For a message."""
    text: str
    by_age: bool
    """Whether it may name curves and the age."""
    force: str = ""
    is_rate: bool = False
    is_share: bool = False
    is_outcome: bool = False
    own_ages: tuple[str, ...] = ()
    """The names that are ages here, in a formula that is no curve."""


def uses(structure: Structure) -> Iterator[Use]:
    """Every formula of the structure."""
    for flow in structure.flows:
        yield Use(f"The flow {flow.label}", flow.rate, by_age=True, force=flow.force, is_rate=not flow.force)
    for force in structure.forces:
        for name, text in force.weights:
            yield Use(f"The weight of {name} in {force.name}", text, by_age=True)
    for mother, shares in structure.births:
        for child, text in shares:
            yield Use(f"The share of {child} in the births of {mother}", text, by_age=False, is_share=True)


@lru_cache(maxsize=32)
def with_own(
    structure: Structure,
    keys: tuple[str, ...],
    curves: tuple[tuple[str, str], ...],
    further: tuple[Use, ...] = (),
    spare_controls: tuple[str, ...] = (),
    is_projected: bool = False,
) -> Structure:
    """`keys` are those of the model's values, and `curves` are the keys and texts of those that are formulas.

    A spare control is dropped if no formula names it any more. A projected population gains the curve of migration,
    unless the user has something of that name.
    """
    held = (*structure.parameters, *structure.curves)
    fixed = [quantity for quantity in held if not quantity.is_own and quantity != published.MIGRATION]
    named = _NamesInUse(fixed, keys)
    for use in (*uses(structure), *further):
        named.add_use(use)
    for key, text in curves:
        is_migration = is_projected and key == published.MIGRATION.key
        if key in named.used or is_migration or not key.startswith("curves."):
            named.add_curve(key, text)
    if len(named.used) > MOST_OWN:
        raise InputError(f"A model can have at most {MOST_OWN} curves and parameters.")
    own_keys = list(named.used)[len(fixed) :]
    quantities = fixed + [_quantity(key, named.shares, named.rates) for key in own_keys]
    if is_projected and all(quantity.name != published.MIGRATION.name for quantity in quantities):
        quantities.insert(fixed.index(published.SHARED_CURVES[1]) + 1, published.MIGRATION)  # beside fertility
    for force in structure.forces[1:]:
        if f"curves.{force.name}" in named.known or f"parameters.{force.name}" in named.known:
            raise InputError(f"structure.forces: {force.name} is also the name of a curve or a parameter.")
    names = [quantity.name for quantity in quantities]
    controls = tuple(name for name in structure.controls if name in names or name not in spare_controls)
    only_known("structure.controls: the name", controls, names)
    return replace(
        structure,
        controls=controls,
        parameters=tuple(quantity for quantity in quantities if not quantity.is_curve),
        curves=tuple(quantity for quantity in quantities if quantity.is_curve),
    )


class _NamesInUse:
    """Gathers what the formulas name, and how they use it."""

    known: dict[str, None]
    """The keys that a formula may name. This and the next are sets that keep their order."""
    used: dict[str, None]
    """The structure's fixed keys, and then the others that are named."""
    shares: set[str]
    """The names that seem to be shares."""
    rates: set[str]
    """The keys that are factors of a plain rate."""

    def __init__(self, fixed: list[Quantity], given: tuple[str, ...]) -> None:
        self._given = given
        self.used = dict.fromkeys(quantity.key for quantity in fixed)
        self.known = self.used | dict.fromkeys(given)
        self.shares = set()
        self.rates = set()

    def add_use(self, use: Use) -> None:
        tree = formula.parse(use.text)
        for name in use.own_ages:
            if name in formula.names(tree) and f"parameters.{name}" in self.known:
                raise InputError(f"{use.where}: {name} is an age here, so the parameter {name} needs another name.")
        keys = self._add([name for name in formula.names(tree) if name not in (use.force, *use.own_ages)], use)
        self.shares.update(formula.complemented(tree))
        if use.is_share:
            self.shares.update(formula.names(tree))
        if use.is_rate and formula.is_product(tree):
            self.rates.update(keys)

    def add_curve(self, key: str, text: str) -> None:
        tree = formula.parse(text)
        self._add([name for name in formula.names(tree) if name not in formula.BUILT_IN], Use(key, text, by_age=False))
        self.shares.update(formula.complemented(tree))

    def _add(self, names: list[str], use: Use) -> list[str]:
        keys: list[str] = []
        unknowns: list[UnknownName] = []
        for name in names:
            try:
                if key := _key(name, use, self.known, self._given):
                    keys.append(key)
            except UnknownName as unknown:
                unknowns.append(unknown)
        if unknowns:
            raise _first_to_ask(unknowns)
        self.used.update(dict.fromkeys(keys))
        return keys


def _first_to_ask(unknowns: list[UnknownName]) -> UnknownName:
    """A likely mistake, which would otherwise become a parameter along with the names that are meant to."""
    first = max(unknowns, key=lambda unknown: unknown.seems_mistaken)
    first.names = tuple(unknown.name for unknown in unknowns)
    return first


def _key(name: str, use: Use, known: Collection[str], given: Collection[str]) -> str:
    """Empty for a built-in name. In a rate the user's own names come first, as format 1 allows any."""
    curve = f"curves.{name}"
    parameter = f"parameters.{name}"
    if parameter in given and (curve in given or curve in _SHARED):
        raise InputError(f"{use.where}: {name} is both a curve and a parameter.")
    if curve in known and use.by_age:
        return curve
    if parameter in known:
        return parameter
    if name == "pi" or (name == "a" and use.by_age):
        return ""
    if name in DERIVED and use.is_outcome:
        return ""
    if curve in known or name in ("a", FORCE):
        raise InputError(f"{use.where}: this formula can name parameters, but not {name}.")
    if name in formula.UNITS:
        return ""
    raise _unknown(name, use, known)


def _unknown(name: str, use: Use, known: Collection[str]) -> InputError:
    sections = ("curves.", "parameters.") if use.by_age else ("parameters.",)
    offered = [key.partition(".")[2] for key in known if key.startswith(sections)]
    offered += (*formula.BUILT_IN, *use.own_ages)
    if use.by_age:
        offered.append(FORCE)
    if use.is_outcome:
        offered += DERIVED
    message = f"{use.where}: {formula.unknown_name(name, offered)}"
    if not is_name(name):
        return InputError(message)
    guess = name_guesses.meant(name, [*offered, *formula.UNITS], beside=formula.names_in(use.text))
    return UnknownName(message, name, may_be_curve=use.by_age, guess=guess)


def _quantity(key: str, shares: Collection[str], rates: Collection[str]) -> Quantity:
    if key in _PUBLISHED:
        return replace(_PUBLISHED[key], default=None, is_own=True)
    name = key.partition(".")[2]
    is_curve = key.startswith("curves.")
    label = name if len(name) == 1 else name[0].upper() + name[1:].replace("_", " ")
    if label in _TAKEN_LABELS:
        label += " (yours)"
    known = KNOWN_DISCOUNT if key == DISCOUNT_RATE and name in shares else KNOWN_WEIGHTS.get(key)
    quantity = Quantity(
        key,
        label,
        symbol="",
        unit=PER_YEAR if is_curve and key in rates else "",
        help=f"Your formulas use it under the name {name}.",
        usual=(0, 1) if is_curve or name in shares else (1e-3, 100),
        is_curve=is_curve,
        is_own=True,
    )
    return replace(quantity, help=f"{known.meaning} {quantity.help}", usual=known.usual) if known else quantity
