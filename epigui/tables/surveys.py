"""Serosurveys: how many of each age were tested, and how many were positive."""

import math
import re
from collections import defaultdict

import numpy as np

from epigui.support.errors import InputError, quoted
from epigui.tables.bands import numbers_of
from epigui.tables.cells import is_number, words
from epigui.tables.layout import Series
from epigui.tables.picking import SEPARATOR, narrowed, only_one
from epigui.tables.reading import Reading
from epigui.tables.request import Request

_ROLES = (
    ("share", r"%|preval|percent|proportion|\bprop\b|fraction"),
    ("negative", r"neg"),
    ("positive", r"pos|immune|^(?:status|result|y|k)$"),
    ("tested", r"tot|tested|sample|size|examined|^n$|^number$|untersucht|getestet"),
)
_OPEN_BAND = 10.0
_Columns = dict[str, Series]


def read_survey(everything: list[Series], request: Request) -> Reading:
    surveys: dict[tuple[str, ...], _Columns] = defaultdict(dict)
    for series in everything:
        name = words(series.heading[-1]) if series.heading else ""
        if role := next((role for role, pattern in _ROLES if re.search(pattern, name)), None):
            labels = (*series.labels, *series.heading[:-1])
            if role in surveys[labels] and role != "share":
                rivals = " and ".join(quoted(each.heading[-1]) for each in (surveys[labels][role], series))
                raise InputError(f"Two columns could be the number {role}: {rivals}. Delete one.")
            surveys[labels].setdefault(role, series)
    usable = [item for item in surveys.items() if "positive" in item[1] or {"share", "tested"} <= item[1].keys()]
    if not usable:
        stray = next((series.stray for series in everything if series.stray), "")
        # A first line without an age looks like the last line of the headings.
        if not stray and all(len(each.heading) > 1 and is_number(each.heading[-1]) for each in everything):
            stray = f"{everything[0].places[0]}: the line before it has no age."
        raise InputError(
            stray or "A survey needs columns headed Age, Positive, and Tested or Negative, and an age on each line."
        )
    labels, columns = only_one(
        narrowed(usable, lambda item: item[0], request.picks, everything[0].context), lambda item: item[0]
    )
    return _reading(columns, request, SEPARATOR.join(labels))


def _reading(columns: _Columns, request: Request, name: str) -> Reading:
    first, notes = next(iter(columns.values())), []
    values = {
        role: np.array([math.nan if each is None else each for each in numbers_of(series, request, role != "share")])
        for role, series in columns.items()
        if role != "share" or "positive" not in columns
    }
    if "positive" not in values:
        in_percent = np.nanmax(values["share"]) > 1 or (
            re.search("%|percent", words(columns["share"].heading[-1])) and "%" not in "".join(columns["share"].cells)
        )
        values["positive"] = np.round(values["share"] / (100 if in_percent else 1) * values["tested"])
        notes.append("The numbers positive were worked out from the shares.")
    positive = values["positive"]
    if "tested" in values or "negative" in values:
        tested = values["tested"] if "tested" in values else positive + values["negative"]
    elif np.nanmax(positive) <= 1:
        tested = np.ones_like(positive)
        notes.append("Each line was read as one person.")
    else:
        raise InputError("A survey also needs a column headed Tested or Negative.")
    complete = ~np.isnan(positive + tested) & (tested > 0)
    wrong = complete & (
        (positive > tested) | (positive % 1 > 0) | (tested % 1 > 0) | (positive + values.get("negative", 0) > tested)
    )
    if wrong.any():
        line = int(wrong.argmax())
        raise InputError(
            f"{first.places[line]}: {positive[line]:g} positive of {tested[line]:g} tested is not possible."
        )
    if not complete.any():
        raise InputError("Nobody in the survey was tested.")
    if not complete.all():
        notes.append(f"{int((~complete).sum())} lines without counts were left out.")
    has_ranges = sum(each.high is not None for each in first.bands) > 1
    ends = [
        each.low + has_ranges
        if each.high is None
        else min(each.high, each.low + _OPEN_BAND)
        if math.isinf(each.high)
        else each.high
        for each in first.bands
    ]
    if has_ranges:
        notes.append("Each age group stands at its middle.")
    middles = np.array([(each.low + end) / 2 for each, end in zip(first.bands, ends, strict=True)])
    ages, which = np.unique(middles[complete], return_inverse=True)
    positive, tested = (np.bincount(which, each[complete]) for each in (positive, tested))
    return Reading("serology", ages, positive / tested, series=name, notes=tuple(notes), tested=tested)
