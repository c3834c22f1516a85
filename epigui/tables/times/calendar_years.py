"""Labels that name one calendar year, as tables by year have them."""

import re

_CALENDAR_YEAR = re.compile(
    r"(?:[xy]|yr|year|fy)?[ _]?(?P<year>(?:19|2[01])\d\d)"
    r"(?:[.,]0+|-01-01|-12-31|(?P<next> ?[/–-] ?(?:\d\d){1,2}))?(?: ?[*†‡:,.]+| ?\[\w{1,6}\]| ?\(\w{1,4}\))?",
    re.IGNORECASE | re.ASCII,
)


def calendar_year(label: str) -> int | None:
    """Of a label that names one year, such as 2020, "2020 [YR2020]" or 2020/21."""
    match = _CALENDAR_YEAR.fullmatch(label)
    if not match:
        return None
    year = int(match["year"])
    if match["next"] and int(match["next"][-2:]) != (year + 1) % 100:
        return None
    return year


def spans_two_years(label: str) -> bool:
    match = _CALENDAR_YEAR.fullmatch(label)
    return bool(match and match["next"])
