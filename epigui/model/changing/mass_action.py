"""Recognises a rate of infection that is typed as a book prints it, such as 1000*S*I/N."""

import re
from typing import NamedTuple

from epigui.model.curves import formula
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError


class MassAction(NamedTuple):
    is_divided: bool
    """By N."""
    beta: str
    """Empty unless the rest of the rate is a number, perhaps with a unit."""


def as_mass_action(structure: Structure, rate: str, source: str) -> MassAction | None:
    """None unless it names an infectious compartment, which would otherwise become a parameter."""
    names = set(formula.names_in(rate)) - structure.keys.keys()
    if not names & structure.infectious:
        return None
    people = "|".join(map(re.escape, (source, *structure.infectious)))
    rest = re.sub(rf"\s*(\*\s*({people})|/\s*N)\b", "", rate).strip()
    try:
        is_number = formula.UNITS.keys() >= set(formula.names_in(rest))
    except InputError:
        is_number = False
    return MassAction(is_divided="N" in names, beta=rest if is_number else "")
