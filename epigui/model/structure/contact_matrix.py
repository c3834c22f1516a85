"""Who meets whom: a contact matrix between age groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from epigui.model.curves.curve import as_number
from epigui.model.structure.custom import is_name
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming, only_known, quoted

MIXING = "mixing"
MOST_GROUPS = 120
MOST_LAYERS = 12
_MOST_CONTACTS = 1e6
Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class ContactMatrix:
    ages: tuple[float, ...]
    """Where each group starts. The first group also takes anyone younger."""
    contacts: Matrix
    """Contacts a day, as [the person's group][the group of the people met]."""
    layers: tuple[tuple[str, Matrix], ...] = ()
    """By setting, such as home or school. If there are any, `contacts` is their sum."""

    @classmethod
    def of_layers(cls, ages: tuple[float, ...], layers: Mapping[str, Matrix]) -> "ContactMatrix":
        if not 1 <= len(layers) <= MOST_LAYERS:
            raise InputError(f"there must be 1 to {MOST_LAYERS} layers.")
        for name, contacts in layers.items():
            if not is_name(name):
                raise InputError(f"{quoted(name)} is not a name. Start with a letter, and use letters, digits and _.")
            with naming(f"the layer {name}"):
                cls(ages, contacts)
        return cls(ages, as_matrix(np.sum(list(layers.values()), axis=0)), tuple(layers.items()))

    @cached_property
    def array(self) -> Array:
        """`contacts`, which nobody may change."""
        return np.array(self.contacts)

    def scaled(self, factors: Mapping[str, float]) -> "ContactMatrix":
        """With these layers multiplied."""
        layers = dict(self.layers)
        for name in layers.keys() & factors.keys():
            layers[name] = as_matrix(factors[name] * np.array(layers[name]))
        return ContactMatrix.of_layers(self.ages, layers)

    def __post_init__(self) -> None:
        size = len(self.ages)
        if not 1 <= size <= MOST_GROUPS:
            raise InputError(f"there must be 1 to {MOST_GROUPS} ages, not {size}.")
        if self.ages[0] < 0 or not all(later > earlier for earlier, later in pairwise(self.ages)):
            raise InputError("ages must rise, from 0 or more.")
        if len(self.contacts) != size or any(len(row) != size for row in self.contacts):
            raise InputError(f"with {size} ages, contacts must have {size} rows of {size} numbers.")
        for number, row in enumerate(self.contacts, 1):
            if not 0 <= min(row) <= max(row) <= _MOST_CONTACTS:
                raise InputError(f"row {number} of contacts has a value outside 0 to {_MOST_CONTACTS:g}.")


def as_matrix(values: Array) -> Matrix:
    return tuple(map(tuple, values.tolist()))


def as_mixing(value: object) -> ContactMatrix:
    if isinstance(value, ContactMatrix):
        return value
    if not isinstance(value, Mapping):
        raise InputError("a section with ages and contacts is needed.")
    only_known("the key", value, ("ages", "contacts", "layers"))
    if "layers" in value and ("contacts" in value or not isinstance(value["layers"], Mapping)):
        raise InputError("layers is a table of named matrices, and stands in place of contacts.")

    def matrix(rows: Any) -> Matrix:
        return tuple(tuple(map(as_number, row)) for row in rows)

    try:
        ages = tuple(map(as_number, value["ages"]))
        if "layers" in value:
            return ContactMatrix.of_layers(ages, {name: matrix(rows) for name, rows in value["layers"].items()})
        return ContactMatrix(ages, matrix(value["contacts"]))
    except (KeyError, TypeError):
        raise InputError("ages must be a list of numbers, and contacts a list of such lists.") from None
