"""Numbers, missing marks and words in cells, as people and publishers write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from epigui.support.errors import InputError, quoted
from epigui.tables.request import Question

_MISSING = re.compile(r"(?:[.…:\-–—/*x?]*|n/?a|n\.a\.?|nan|null|none|#n/a|missing|: ?[a-z]{1,3})", re.IGNORECASE)
_NUMBER = re.compile(
    r"(?!\[[\d.]+,[\d.]+\)$|\([\d.]+,[\d.]+\]$)"  # an interval
    r"[(\[]?(?P<body>[+-]?(?:\d{1,3}(?:[ '’]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d+)*\.?)(?P<power>e[+-]?\d{1,3})?"
    r" ?(?P<unit>[%‰])?[)\]]?(?: ?[*†‡¹²³]+| ?\(\w{1,3}\)| ?\[\w{1,6}\]| [a-z]{1,3}|[bdepru])?",
    re.IGNORECASE | re.ASCII,
)
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "\ufeff": None, "\u200b": None})
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}


def tidy(cell: str) -> str:
    cell = " ".join(cell.split()) if "\n" in cell else cell
    return cell.strip() if cell.isascii() else cell.translate(_INVISIBLE).strip()


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def ungrouped(cell: str) -> str:
    """For a number of people. It is whole, so a mark before three digits can only group thousands."""
    return re.sub("[.,]", "", cell) if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell) else cell


def without_code(cell: str) -> str:
    """Some publishers write "A04: 0-4", with a code before each label."""
    return re.sub(r"^[\w.-]{1,20}: +(?=\S)", "", cell) if ": " in cell else cell


@lru_cache(maxsize=100_000)
def words(text: str) -> str:
    """Lower case without accents, with camelCase and punctuation as single spaces."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).casefold()
    return " ".join(re.findall(r"[^\W_]+|[%‰]", "".join(each for each in plain if not unicodedata.combining(each))))


def decimal_mark(cells: Iterable[str], neighbours: Iterable[str], stated: str | None, counts: bool) -> str:
    """From the cells themselves, else from their neighbours. 1,234 alone proves nothing, nor 1.234 among counts."""
    if stated:
        return "," if stated == "comma" else "."
    proofs, doubtful = _evidence(cells)
    if len(proofs) > 1:
        raise InputError(f"The numbers mix decimal points and commas: {' and '.join(map(quoted, proofs.values()))}.")
    if not proofs and doubtful:
        proofs = _evidence(neighbours)[0]
        if len(proofs) != 1 and ("," in doubtful or counts):
            raise Question(
                "decimal",
                f"Is the mark in {quoted(doubtful)} a decimal mark? Name the decimal mark.",
                ("point", "comma"),
            )
    return next(iter(proofs)) if len(proofs) == 1 else "."


def number(cell: str, mark: str, place: str) -> float | None:
    """None for a missing value."""
    if is_missing(cell):
        return None
    match, grouping = _NUMBER.fullmatch(cell), "," if mark == "." else "."
    whole, _, fraction = re.sub("[ '’]", "", match["body"] if match else "").partition(mark)
    if (
        not match
        or not re.fullmatch(r"\d*", fraction)
        or (grouping in whole and not _GROUPED[grouping].fullmatch(whole))
    ):
        raise InputError(f"{place}: {quoted(cell)} is not a number.")
    value = float(f"{whole.replace(grouping, '')}.{fraction or 0}{match['power'] or ''}")
    if not 0 <= value < math.inf:
        raise InputError(f"{place}: {quoted(cell)} is {'negative' if value < 0 else 'too large'}.")
    return value / {"%": 100, "‰": 1000, None: 1}[match["unit"]]


def _evidence(cells: Iterable[str]) -> tuple[dict[str, str], str]:
    """A cell that proves each decimal mark, and one that could be read either way."""
    proofs, doubtful = {}, ""
    for cell in cells:
        if not (match := _NUMBER.fullmatch(cell)) or not (marks := re.findall("[.,]", body := match["body"])):
            continue
        if len(marks) > 1 and len(set(marks)) == 1:
            if _GROUPED[marks[0]].fullmatch(body):
                proofs["," if marks[0] == "." else "."] = cell
        elif len(marks) == 1 and _GROUPED[marks[0]].fullmatch(body) and not match["power"]:
            doubtful = cell
        else:
            proofs[marks[-1]] = cell
    return proofs, doubtful
