"""Pairs numbers of deaths with the population that they happened in."""

import re
from collections import defaultdict
from dataclasses import replace

from epigui.tables.kinds.per_people import per_in
from epigui.tables.labels.cells import words
from epigui.tables.labels.picking import sex_of
from epigui.tables.layout.series import FoundSeries

_DEATHS = re.compile(
    r"\b(?:n?deaths?|dths?|died|dead|deces|gestorbene|sterbefalle|todesfalle|defunciones|muertes|obitos|decessi|"
    r"morti|overledenen)\b"
)
_PEOPLE = re.compile(
    r"\b(?:n?pop|popn|populations?|exposures?|expos|exposed|person (?:years?|time)|pyr?s?|pyears|at risk|residents|"
    r"inhabitants|bevolkerung|einwohner|poblacion|populacao|popolazione|bevolking)\b"
)
_SYMBOLS = {"D": "deaths", "E": "exposure", "N": "pop", "P": "pop", "K": "pop"}
_SYMBOL = re.compile(r"^n?([DENPK])(?:[ _]?x|\(x\))?$")
_NOT_A_COUNT = re.compile(r"\b(?:per|rates?|ratio|probab\w*|percent\w*|share|standard\w*|lower|upper)\b|[%‰]")
_FILLER = re.compile(
    r"\b(?:numbers?|no|n|num|counts?|of|in|the|total|all|causes?|both|sexes|mid ?year|mid|average|mean|estimated?|"
    r"observed|registered|resident|size|to risk|persons|people|thousands?|millions?|000s|1 ?000)\b"
)


def with_exposures(everything: list[FoundSeries]) -> list[FoundSeries]:
    """Each series of deaths takes in the one population that has the same other labels."""
    deaths = []
    people = defaultdict(list)
    for series in everything:
        role = _role(series)
        if role is _DEATHS and _may_be_counts(series):
            deaths.append(series)
        elif role is _PEOPLE:
            people[_subject(series)].append(series)
    paired = {}
    for series in deaths:
        rivals = people[_subject(series)]
        # Years lived are the true exposure, where a table has the people too.
        rivals = [rival for rival in rivals if re.search("expos|person|^py", words(rival.own_heading))] or rivals
        if len(rivals) == 1:
            paired[series] = replace(series, exposure=rivals[0])
    used = {series.exposure for series in paired.values()}
    return [paired.get(series, series) for series in everything if series not in used]


def _plain(label: str) -> str:
    symbol = _SYMBOL.fullmatch(label)
    return _SYMBOLS[symbol[1]] if symbol else words(re.sub(r"(?<=[a-z])(?=\d)", " ", label))


def _role(series: FoundSeries) -> re.Pattern[str] | None:
    """By the last label that names one, since a sheet may be called "Deaths and population"."""
    for label in map(_plain, reversed(series.all_labels)):
        if _NOT_A_COUNT.search(label):
            return None
        roles = [role for role in (_DEATHS, _PEOPLE) if role.search(label)]
        if roles:
            return roles[0] if len(roles) == 1 else None
    return None


def _may_be_counts(series: FoundSeries) -> bool:
    """Rates may be headed Deaths too, under a title that gives their unit."""
    are_below_one = all(re.match(r"0?[.,]|0$|\D|$|.*e-", cell, re.IGNORECASE) for cell in series.cells)
    return not are_below_one and not per_in(series.context)


def _subject(series: FoundSeries) -> tuple[frozenset[str], ...]:
    """What its labels say besides deaths or people. Codes count only with their columns."""
    codes = set()
    said: set[str] = set()
    for label in series.all_labels:
        if label.isdecimal() and len(label) < 4:
            codes.add(f"{getattr(label, 'column', '')}={label}")
        else:
            rest = _FILLER.sub(" ", _PEOPLE.sub(" ", _DEATHS.sub(" ", _plain(label))))
            said.update(sex_of(word) or word for word in rest.split())
    return frozenset(codes), frozenset(said - {"both"})
