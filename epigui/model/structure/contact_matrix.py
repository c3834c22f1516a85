"""Who meets whom: a contact matrix between age groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from epigui.model.structure.custom import is_name
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming, quoted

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

    def to_data(self) -> dict[str, Any]:
        matrices = {"layers": dict(self.layers)} if self.layers else {"contacts": self.contacts}
        return {"ages": self.ages, **matrices}

    def __post_init__(self) -> None:
        check_shape(self.ages, self.contacts, "contacts")
        for number, row in enumerate(self.contacts, 1):
            if not 0 <= min(row) <= max(row) <= _MOST_CONTACTS:
                raise InputError(f"row {number} of contacts has a value outside 0 to {_MOST_CONTACTS:g}.")


def check_shape(ages: Sequence[float], rows: Sequence[Sequence[object]], key: str) -> None:
    """Of any matrix between age groups."""
    size = len(ages)
    if not 1 <= size <= MOST_GROUPS:
        raise InputError(f"there must be 1 to {MOST_GROUPS} ages, not {size}.")
    if ages[0] < 0 or not all(later > earlier for earlier, later in pairwise(ages)):
        raise InputError("ages must rise, from 0 or more.")
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(f"with {size} ages, {key} must have {size} rows of {size} numbers.")


def as_matrix(values: Array) -> Matrix:
    return tuple(map(tuple, values.tolist()))
