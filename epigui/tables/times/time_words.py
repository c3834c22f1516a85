"""What a heading says about the times under it."""

import re
from typing import Literal

from epigui.tables.labels.cells import words
from epigui.tables.labels.vocabulary import YEAR_WORDS

Part = Literal["date", "biweek", "week", "month", "quarter", "season", "day", "year"]
_WORDS: dict[Part, str] = {
    "date": r"dates?|datum|\w+datum|fecha|data|dt",
    "biweek": r"bi ?weeks?|fortnights?",
    "week": r"(?:epi|iso|mmwr|year)?weeks?|weekend(?:ing)?|(?:yr)?wk|^w [ce]|kw|\w*wochen?|semaines?|semanas?|se|ew"
    r"|settimana|weeknummer|vecka|veckonummer|uge|uke|viikko|tydzien|hafta|minggu|неделя|週|周",
    "month": r"(?:year)?months?|mon|\w*monat|mois|mes|mese|maand|manad|maned|miesiac|bulan|месяц|月",
    "quarter": r"quarters?|qtr|quartal|trimestre",
    "season": r"seasons?|saison|temporada|stagione",
    "day": r"days?|doy|tage?|jours?|dias?|giorno",
    "year": rf"{YEAR_WORDS}|(?:epi|iso|mmwr)?years?|\w*jahre?|anos",
}
"""A heading that has several is of the first, as "year and week" is of weeks."""
_PATTERNS = {part: re.compile(rf"\b(?:{pattern})\b") for part, pattern in _WORDS.items()}
_ANY_TIME = re.compile(r"\b(?:time|period[eo]?|onset|zeit|temps)\b|^t$")
_OF_SOMETHING_ELSE = re.compile(
    r"\d|\b(?:per|a|cases|deaths|count|total|current (?:week|month|year)"
    r"|previous|last|this|cum\w*|average|mean|max|of (?:the )?week)\b"
    r"|\b(?:days|weeks|months|years) (?!since|after|from|post)\w"
)
"""As in "cases last week", "7 day average" and "weeks reporting"."""
_ENDING = re.compile(
    r"(?:\b|week|month|period)end(?:s|e|ed|ing|date)?\b|\b(?:to|until|bis|fin|hasta)$"
    r"|^w e\b|\b(?:termina\w+|finissant|fin de|enddatum|einddatum)\b"
)
_SO_MANY_DAYS = re.compile(r"(?<!\d)(\d\d?) ?(?:d|days?|tagen?|jours|dias|giorni)\b")


def part_named(heading: str) -> Part | None:
    plain = words(heading)
    return next((part for part, pattern in _PATTERNS.items() if pattern.search(plain)), None)


def is_about_time(heading: str) -> bool:
    return bool(part_named(heading) or _ANY_TIME.search(words(heading)))


def names_time(heading: str) -> bool:
    """Whether times stand under it."""
    return is_about_time(heading) and not _OF_SOMETHING_ELSE.search(words(heading))


def says_end(heading: str) -> bool:
    return bool(_ENDING.search(words(heading)))


def days_named(heading: str) -> int:
    """As in "cases in the last 7 days". It is 0 if none are."""
    match = _SO_MANY_DAYS.search(words(heading))
    return int(match[1]) if match else 0
