"""The year or period of years within a label, such as "Kenya 2020-2025"."""

import re
from typing import NamedTuple

from epigui.tables.labels.cells import words

PERIOD = re.compile(
    r"(?<![\d.,])(?P<first>(?:1[6-9]|2[0-2])\d\d)"
    r"(?:[-/.]\d\d[-/.]\d\d(?:[ T][\d:]+)?"  # the rest of a date
    r"|[.,]\d{1,3}"
    r"|(?: ?(?:[-–—−/_]|to) ?|[ .](?=\d{4}))(?P<last>\d{4}|\d\d))?(?!\d)"
)


class Period(NamedTuple):
    first: int
    last: int

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"


def period_in(text: str) -> Period:
    match = PERIOD.search(text)
    assert match
    first = int(match["first"])
    last = int(match["last"] or first)
    if last < 100:  # as in 1999/00
        last = first + (last - first) % 100
    return Period(first, last if 0 <= last - first <= 25 else first)


def without_year(text: str) -> str:
    rest = " ".join(PERIOD.sub(" ", text).replace("_", " ").split()).strip(" -,:.()[]")
    return "" if re.fullmatch(r"[xy]|yr|year|[\d\W]*", words(rest)) else rest
