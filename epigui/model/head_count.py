"""How many people a closed population has: a number, a starting population, or births as in the other modes."""

from collections.abc import Collection, Mapping

from epigui.model.projection import BirthsOverYears
from epigui.model.structure.published import BIRTHS, MAX_AGE, SIZE, START
from epigui.support.errors import InputError

MORTALITY = "curves.mortality"
FERTILITY = "curves.fertility"
_OLDEST_OF_EVEN_AGES = 80.0
"""Ages spread evenly up to this one are about those of a rich country."""


def with_people_settled(given: Mapping[str, object], spare: Collection[str], mode: str) -> Mapping[str, object]:
    """With one way of saying how many people there are, and with what a single outbreak may leave out.

    A `spare` value gives way to a new one that says the same thing. A starting population is too much work to lose.
    """
    births = given.get(BIRTHS.key)
    if isinstance(births, BirthsOverYears) and BIRTHS.key in spare and mode != "projected":
        given = {**given, BIRTHS.key: births.at(0.0)}
    if mode != "closed":
        if SIZE.key in given and not (SIZE.key in spare and BIRTHS.key in given):
            raise InputError(f"{SIZE.key} is for a closed population only. Give {BIRTHS.key} in its place.")
        return _without(given, SIZE.key)
    if not any(quantity.key in given for quantity in (SIZE, START, BIRTHS)):
        raise InputError(f"{SIZE.key} is missing. A closed population needs that number of people, or {START.key}.")
    for rival in (START.key, BIRTHS.key):
        if SIZE.key not in given or rival not in given:
            continue
        if SIZE.key in spare:
            given = _without(given, SIZE.key)
        elif rival == BIRTHS.key and rival in spare:
            given = _without(given, rival)
        else:
            raise InputError(f"{SIZE.key} and {rival} both say how many people there are. Keep one of them.")
    defaults: dict[str, object] = {MORTALITY: 0.0, FERTILITY: 0.0}
    if SIZE.key in given and MORTALITY not in given:  # with any other shape, the oldest age is part of the data
        defaults[MAX_AGE.key] = _OLDEST_OF_EVEN_AGES
    return {**defaults, **given}


def _without(given: Mapping[str, object], key: str) -> Mapping[str, object]:
    return {other: value for other, value in given.items() if other != key}
