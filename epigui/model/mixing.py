"""Who meets whom: a contact matrix between age groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from epigui.model.curves import as_number
from epigui.support.errors import InputError, only_known

MIXING = "mixing"
MOST_GROUPS = 120
DAYS_PER_YEAR = 365.25
_MOST_CONTACTS = 1e6


@dataclass(frozen=True)
class Mixing:
    ages: tuple[float, ...]
    """Where each group starts. The first group also takes anyone younger."""
    contacts: tuple[tuple[float, ...], ...]
    """A day: [the person's group][the group of the people met]."""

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


def as_mixing(value: object) -> Mixing:
    if isinstance(value, Mixing):
        return value
    if not isinstance(value, Mapping):
        raise InputError("a section with ages and contacts is needed.")
    only_known("the key", value, ("ages", "contacts"))
    try:
        return Mixing(
            tuple(map(as_number, value["ages"])), tuple(tuple(map(as_number, row)) for row in value["contacts"])
        )
    except (KeyError, TypeError):
        raise InputError("ages must be a list of numbers, and contacts a list of such lists.") from None
