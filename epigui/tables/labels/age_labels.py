"""Age labels of every spelling, including those that a spreadsheet has turned into dates."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from epigui.support.units import IN_YEARS
from epigui.tables.labels.cells import is_number, without_code, words
from epigui.tables.labels.month_names import month_in

OLDEST = 150
_N = r"(\d{1,5}(?:\.\d+)?)"
_PADDING = re.compile(
    r"\b(?:aged?|ages|years?|yrs?|y|old|of|from|de|d|von|alter|jahren?|jahr|j|ans?|anos?|anni|jaar|ar|lat|edad|group)\b"
)
_OPEN_ABOVE = (
    r"\+|plus|(?:and|or) (?:over|older|above|more|up)|und (?:mehr|alter)|"
    r"(?:et|ou) plus|y mas|e (?:piu|oltre|mais)|ou mais|(?:en|of) ouder|o(?:ch|g) (?:aldre|over)|i wiecej|"
    r"over|up|older|p"
)
_UNIT_WORDS = {
    "months": "months?|mois|monate?n?|meses|mesi|maanden|mo|mos|mths?",
    "weeks": "weeks?|wochen|semaines|semanas|wks?",
    "days": "days?|tagen?|jours|dias",
    "years": "years?|yrs?|jahren?|ans|anos",
}
# Read before accents are stripped, which would take these scripts apart.
_OTHER_SCRIPTS = (("歳|才|岁|歲|세|лет|года?", ""), ("及?以上|이상|и старше|и более", "+"), ("[~～〜]", "-"))
_AGE_CODE = r"Y(?:_?(?:GE|GT|LT|LE))?\d{1,3}(?:[-T]\d{1,3})?"
_CODE = re.compile(
    rf"^{_AGE_CODE}(?= ?[:(|]| - | [A-Z]| \d+ [a-z])|(?<=^\[){_AGE_CODE}(?=\])|(?<=[\[(]){_AGE_CODE}(?=[\])]$)"
)
"""A statistical office's code beside its wording, which may be in any language."""
_FOOTNOTE = re.compile(
    r"(?:\s*(?:\\\w{1,2}(?:,\d)*\\?|[†‡§¹²³⁴⁵⁶⁷⁸⁹]+|\(\w\)|\[\w{1,2}\]|(?<= )\w[/)]))+$"
    r"|(?:(?<=years)|(?<=over)|(?<=older)|(?<=\d\+)) ?\d$"
)
_BELOW = r"<|lt|under|below|less than|unter|moins|menos|menores|meno di"
# Each gives the lower bound and the first age past the band.
_FORMS = (
    (rf"{_N} ?(?:-|to|bis|a)? ?(?:{_BELOW}) ?{_N}", lambda low, high: (low, high)),
    (rf"[\[(] ?{_N} ?[,;-] ?{_N} ?\)|\( ?{_N} ?[,;] ?{_N} ?\]", lambda low, high: (low, high)),
    (rf"\[? ?{_N} ?(?:--?|to|t|bis|a|al|tot|through|\.\.|,| ) ?{_N} ?\]?", lambda low, high: (low, high + 1)),
    (rf"{_N} ?(?:{_OPEN_ABOVE})|(?:>=|ge|ab|\+) ?{_N}|\[ ?{_N} ?, ?inf ?[)\]]", lambda low: (low, math.inf)),
    (rf"(?:>|gt|over|uber) ?{_N}", lambda low: (low + 1, math.inf)),
    (rf"(?:{_BELOW}) ?{_N}", lambda high: (0, high)),
    (rf"(?:<=|le) ?{_N}|{_N} ?(?:and|or) (?:under|younger|less)", lambda last: (0, last + 1)),
    (rf"- ?{_N}|{_N} ?-", lambda age: (age, age + 1)),
)


@dataclass(frozen=True)
class Band:
    low: float
    high: float | None
    """None for a plain number, which may be a single year or the start of a wider band."""
    is_open_below: bool = field(default=False, compare=False)


@lru_cache(maxsize=100_000)
def band(label: str, unit: float = 1.0) -> Band | None:
    """`unit` is the years in one unit of age, unless the label names its own."""
    if code := _CODE.search(label):
        return _plain_band(code[0], unit)
    label = without_code(label)
    bare = without_footnote(label)
    if bare != label and (ages := _plain_band(bare, unit)) and not is_number(bare):
        return ages
    return _plain_band(label, unit)


def without_footnote(label: str) -> str:
    return _FOOTNOTE.sub("", label) if len(label) < 80 else label


def _plain_band(label: str, unit: float) -> Band | None:
    if len(label) > 50 or not any(map(str.isdigit, label)):
        return None
    if re.fullmatch(r"\d(?:[.,]\d+)?e[+-]?\d{1,2}", label, re.IGNORECASE):  # a spreadsheet's scientific format
        return _single(unit * float(label.replace(",", ".")))
    if mangled := _from_date(label):
        return mangled
    unit = unit_in(label) or unit
    text = re.sub(rf" ?\b(?:{'|'.join(_UNIT_WORDS.values())})\b", "", _normalized(label)).strip()
    if re.fullmatch(_N, text):
        return _single(unit * float(text))
    return _range(text, unit)


def overlap(bands: Iterable[Band]) -> float:
    """How far each range was read past the start of the next. In 0-5, 5-10 the upper ages are exclusive, so it is 1."""
    ranges = sorted({(ages.low, ages.high) for ages in bands if ages.high is not None and not ages.is_open_below})
    overlaps = {round(end - next_start, 9) for (_, end), (next_start, _) in pairwise(ranges)}
    return overlaps.pop() if len(overlaps) == 1 and 0 < min(overlaps) <= 1 else 0.0


def end_of(ages: Band, overlapping: float) -> float | None:
    """With the `overlap` of its fellows taken off."""
    return ages.high if ages.high is None or ages.is_open_below else ages.high - overlapping


def unit_in(text: str) -> float | None:
    """The years in the one unit of age that it names."""
    plain = words(re.sub(r"\d+", " ", text))
    named = [IN_YEARS[unit] for unit, pattern in _UNIT_WORDS.items() if re.search(rf"\b(?:{pattern})\b", plain)]
    return named[0] if len(named) == 1 else None


def unit_name(years: float) -> str:
    return next(name for name, length in IN_YEARS.items() if length == years)


def _single(age: float) -> Band | None:
    return Band(age, None) if age <= OLDEST else None


def _range(text: str, unit: float) -> Band | None:
    for form, bounds in _FORMS:
        if match := re.fullmatch(form, text):
            numbers = [float(group) for group in match.groups() if group]
            low, high = (unit * bound for bound in bounds(*numbers))
            if low >= high or low > OLDEST:
                return None
            return Band(low, math.inf if high > OLDEST else high, is_open_below=low == 0 and 0 not in numbers)
    return None


def _normalized(label: str) -> str:
    if not label.isascii():
        for pattern, plain in _OTHER_SCRIPTS:
            label = re.sub(pattern, plain, label)
    label = re.sub(r"\bA(?=\d\d)", "", label)  # as in A05-A14
    text = re.sub(r"^X(\d+)\.(\d+)$", r"\1-\2", label).lstrip("'").casefold()  # as R renames columns
    text = text.translate(str.maketrans({"–": "-", "—": "-", "‐": "-", "≥": ">=", "≤": "<=", "_": " ", "*": None}))
    text = re.sub(r"^(\d+),(\d+)$", r"\1.\2", text)
    text = re.sub(r"[^\W\d]+", lambda word: f" {words(word[0])} ", text)
    return " ".join(_PADDING.sub(" ", text).split()).strip(". ")


def _from_date(label: str) -> Band | None:
    """5-9 becomes 5 September or 9 May, and 10-14 becomes October 2014."""
    parts = re.findall(r"[^\W\d]+|\d+", words(re.sub(r"[ T]00:00(:00)?$", "", label)))
    months = list(filter(None, map(month_in, parts)))
    numbers = [int(part) for part in parts if part.isdecimal()]
    is_numeric = re.fullmatch(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T]00:00(?::00)?)?", label)
    is_named = len(months) == 1 and len(parts) == len(numbers) + 1 <= 3
    if not (is_numeric or is_named):
        return None
    typed = _numbers_typed(months, numbers)
    if len(typed) != 2:
        return None
    first, last = typed
    return Band(float(first), last + 1.0) if 0 < last - first < 20 else None


def _numbers_typed(months: list[int], numbers: list[int]) -> list[int]:
    """Those of a date's parts that a person typed. The spreadsheet added the year, or else the day 1."""
    if numbers[0] > 1000:
        year, *others = numbers
    elif len(months + numbers) == 3:
        *others, year = numbers
    else:
        return sorted(months + numbers)
    year %= 100
    rest = sorted(months + others)
    was_year_typed = len(rest) == 1 or (rest[0] == 1 and 0 < year - rest[1] < 10)
    return [rest[-1], year] if was_year_typed else rest
