"""The curves and parameters that the user brings into a model by naming them in a formula."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from epigui.model.curves import formula
from epigui.model.quantity import Quantity
from epigui.model.structure import published
from epigui.model.structure.custom import is_name
from epigui.model.structure.schema import FORCE, PER_YEAR, Structure
from epigui.support.errors import InputError, only_known

MOST_OWN = 400
_PUBLISHED = {
    quantity.key: quantity
    for structure in published.STRUCTURES.values()
    if structure.curves
    for quantity in (*structure.curves, *structure.parameters)
}
_SHARED = {each.key for each in published.SHARED_CURVES}
_TAKEN_LABELS = {each.label for each in (published.BIRTHS, published.TOLERANCE, *published.SHARED_CURVES)}


class UnknownName(InputError):
    """A formula names something that the model lacks, and that could be added to it."""

    def __init__(self, message: str, name: str = "", may_be_curve: bool = False) -> None:
        super().__init__(message)
        self.name, self.may_be_curve = name, may_be_curve


class Use(NamedTuple):
    where: str
    """For a message."""
    text: str
    by_age: bool
    """Whether it may name curves and the age."""
    force: str = ""
    is_rate: bool = False


def uses(structure: Structure) -> Iterator[Use]:
    """Every formula of the structure."""
    for flow in structure.flows:
        yield Use(f"The flow {flow.label}", flow.rate, True, flow.force, not flow.force)
    for force in structure.forces:
        yield from (Use(f"The weight of {name} in {force.name}", text, True) for name, text in force.weights)
    for mother, shares in structure.births:
        yield from (Use(f"The share of {child} in the births of {mother}", text, False) for child, text in shares)


@lru_cache(maxsize=32)
def with_own(
    structure: Structure, keys: tuple[str, ...], curves: tuple[tuple[str, str], ...], further: tuple[Use, ...] = ()
) -> Structure:
    """`keys` are those of the model's values, and `curves` are the keys and texts of those that are formulas."""
    fixed = [each for each in (*structure.parameters, *structure.curves) if not each.is_own]
    known = dict.fromkeys([*(each.key for each in fixed), *keys])
    used = dict.fromkeys(each.key for each in fixed)
    shares: set[str] = set()
    rates: set[str] = set()
    for use in (*uses(structure), *further):
        tree = formula.parse(use.text)
        found = [key for name in formula.names(tree) if name != use.force and (key := _key(name, use, known, keys))]
        used |= dict.fromkeys(found)
        shares |= {*formula.complemented(tree), *([] if use.by_age else formula.names(tree))}
        rates |= set(found if use.is_rate and formula.is_product(tree) else ())
    for where, text in curves:
        if where in used or not where.startswith("curves."):
            tree = formula.parse(text)
            names = [name for name in formula.names(tree) if name not in formula.BUILT_IN]
            used |= dict.fromkeys(_key(name, Use(where, text, False), known, keys) for name in names)
            shares |= set(formula.complemented(tree))
    if len(used) > MOST_OWN:
        raise InputError(f"A model can have at most {MOST_OWN} curves and parameters.")
    all_of = [*fixed, *(_quantity(key, shares, rates) for key in list(used)[len(fixed) :])]
    for force in structure.forces[1:]:
        if any(f"{section}.{force.name}" in known for section in ("curves", "parameters")):
            raise InputError(f"structure.forces: {force.name} is also the name of a curve or a parameter.")
    only_known("structure.controls: the name", structure.controls, [each.name for each in all_of])
    return replace(
        structure,
        parameters=tuple(each for each in all_of if not each.is_curve),
        curves=tuple(each for each in all_of if each.is_curve),
    )


def _key(name: str, use: Use, known: Collection[str], given: Collection[str]) -> str:
    """Empty for the age and π. In a rate the user's own names come first, as format 1 allows any."""
    curve, parameter = f"curves.{name}", f"parameters.{name}"
    if parameter in given and (curve in given or curve in _SHARED):
        raise InputError(f"{use.where}: {name} is both a curve and a parameter.")
    if curve in known and use.by_age:
        return curve
    if parameter in known:
        return parameter
    if name == "pi" or (name == "a" and use.by_age):
        return ""
    if curve in known or name in ("a", FORCE):
        raise InputError(f"{use.where}: this formula can name parameters, but not {name}.")
    sections = ("curves.", "parameters.") if use.by_age else ("parameters.",)
    names = [key.partition(".")[2] for key in known if key.startswith(sections)]
    message = f"{use.where}: {formula.unknown_name(name, [*names, *formula.BUILT_IN, *[FORCE] * use.by_age])}"
    raise UnknownName(message, name, use.by_age) if is_name(name) else InputError(message)


def _quantity(key: str, shares: Collection[str], rates: Collection[str]) -> Quantity:
    if key in _PUBLISHED:
        return replace(_PUBLISHED[key], default=None, is_own=True)
    name, is_curve = key.partition(".")[2], key.startswith("curves.")
    label = name if len(name) == 1 else name[0].upper() + name[1:].replace("_", " ")
    return Quantity(
        key,
        label + " (yours)" * (label in _TAKEN_LABELS),
        "",
        PER_YEAR * (is_curve and key in rates),
        f"Your formulas use it under the name {name}.",
        usual=(0, 1) if is_curve or name in shares else (1e-3, 100),
        is_curve=is_curve,
        is_own=True,
    )
