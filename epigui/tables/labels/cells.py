"""Numbers, missing marks and words in cells, as people and publishers write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from epigui.support.errors import InputError, quoted
from epigui.tables.request import DECIMALS, Question

_MISSING = re.compile(r"(?:[.…:\-–—/*x?]*|n/?a|n\.a\.?|nan|null|none|#n/a|missing|: ?[a-z]{1,3})", re.IGNORECASE)
_NUMBER = re.compile(
    r"(?!\[[\d.]+,[\d.]+\)$|\([\d.]+,[\d.]+\]$)"  # an interval
    r"[(\[]?(?P<body>[+-]?(?:\d{1,3}(?:[ '’]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d+)*\.?)(?P<power>e[+-]?\d{1,3})?"
    r" ?(?P<unit>[%‰])?[)\]]?(?: ?[*†‡¹²³]+| ?\(\w{1,3}\)| ?\[\w{1,6}\]| [a-z]{1,3}|[bdepru])?",
    re.IGNORECASE | re.ASCII,
)
NOT_STORED = "#NO VALUE!"
"""Stands for a formula whose value the workbook does not hold."""
_FAILED = re.compile(r"(?P<error>#[A-ZÀ-Я¡¿][A-ZÀ-Я/0_ ]*[!?]|#N/A(?= in )|Err:5\d\d)(?: in (?P<cell>[A-Z]+\d+))?")
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "\ufeff": None, "\u200b": None})
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}
"""A whole number whose thousands are grouped by that mark."""
_OTHER_MARK = {".": ",", ",": "."}
_DIVISORS = {"%": 100, "‰": 1000, None: 1}


def tidy(cell: str) -> str:
    if "\n" in cell:
        cell = " ".join(cell.split())
    return cell.strip() if cell.isascii() else cell.translate(_INVISIBLE).strip()


def count_filled(cells: Iterable[str]) -> int:
    return sum(map(bool, cells))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_failed(cell: str) -> bool:
    """A formula's error, such as "#DIV/0!". From a workbook it names its cell, as in "#N/A in B4"."""
    return bool(_FAILED.fullmatch(cell))


def refuse_if_failed(cell: str, place: str) -> None:
    match = _FAILED.fullmatch(cell)
    if not match:
        return
    formula = f"the formula in {match['cell']}" if match["cell"] else "a formula"
    if match["error"] == NOT_STORED:
        raise InputError(f"{place}: {formula} has no stored value. Open the workbook in a spreadsheet and save it.")
    raise InputError(f"{place}: {formula} gives the error {match['error']}, not a number. Mend it, or empty the cell.")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_meant_as_number(cell: str) -> bool:
    """A failed formula counts, so that its column is still found, and is refused by name if it is read."""
    return is_number(cell) or is_failed(cell)


def ungrouped(cell: str) -> str:
    """For a number of people. It is whole, so a mark before three digits can only group thousands."""
    return re.sub("[.,]", "", cell) if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell) else cell


def unbounded(cell: str) -> str:
    """A coverage may be published as ">99" or "<1"."""
    return re.sub(r"^[<>≤≥~] ?(?=\d)", "", cell)


def without_code(cell: str) -> str:
    """Some publishers write "A04: 0-4" or "F:Females", with a code before each label."""
    return re.sub(r"^(?:[\w.-]{1,20}: +|[A-Z][A-Z\d_.-]{0,19}:)(?=\S)", "", cell) if ":" in cell else cell


@lru_cache(maxsize=100_000)
def words(text: str) -> str:
    """Lower case without accents, with camelCase and punctuation as single spaces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    decomposed = unicodedata.normalize("NFKD", spaced).casefold()
    unaccented = "".join(character for character in decomposed if not unicodedata.combining(character))
    return " ".join(re.findall(r"[^\W_]+|[%‰]", unaccented))


def decimal_mark(cells: Iterable[str], neighbours: Iterable[str], stated: str | None, counts: bool) -> str:
    """From the cells themselves, else from their neighbours. 1,234 alone proves nothing, nor 1.234 among counts."""
    if stated:
        return "," if stated == "comma" else "."
    proofs, doubtful = _evidence(cells)
    if len(proofs) > 1:
        raise InputError(f"The numbers mix decimal points and commas: {' and '.join(map(quoted, proofs.values()))}.")
    if not proofs and doubtful:
        proofs, _ = _evidence(neighbours)
        if len(proofs) != 1 and ("," in doubtful or counts):
            question = f"Is the mark in {quoted(doubtful)} a decimal mark? Name the decimal mark."
            raise Question("decimal", question, DECIMALS)
    return next(iter(proofs)) if len(proofs) == 1 else "."


def number(cell: str, mark: str, place: str) -> float | None:
    """None for a missing value."""
    if is_missing(cell):
        return None
    match = _NUMBER.fullmatch(cell)
    digits = _plain_digits(match["body"], mark) if match else None
    if match is None or digits is None:
        refuse_if_failed(cell, place)
        raise InputError(f"{place}: {quoted(cell)} is not a number.")
    value = float(digits + (match["power"] or ""))
    if not 0 <= value < math.inf:
        raise InputError(f"{place}: {quoted(cell)} is {'negative' if value < 0 else 'too large'}.")
    return value / _DIVISORS[match["unit"]]


def _plain_digits(body: str, mark: str) -> str | None:
    """With a decimal point and no grouping. None if its marks do not fit this decimal mark."""
    grouping = _OTHER_MARK[mark]
    whole, _, fraction = re.sub("[ '’]", "", body).partition(mark)
    is_misgrouped = grouping in whole and not _GROUPED[grouping].fullmatch(whole)
    if is_misgrouped or not re.fullmatch(r"\d*", fraction):
        return None
    return f"{whole.replace(grouping, '')}.{fraction or 0}"


def _evidence(cells: Iterable[str]) -> tuple[dict[str, str], str]:
    """A cell that proves each decimal mark, and one that could be read either way."""
    proofs = {}
    doubtful = ""
    for cell in cells:
        match = _NUMBER.fullmatch(cell)
        if not match:
            continue
        marks = re.findall("[.,]", match["body"])
        if not marks:
            continue
        is_grouped = _GROUPED[marks[0]].fullmatch(match["body"])
        if len(marks) > 1 and len(set(marks)) == 1:  # a mark that comes twice is not the decimal one
            if is_grouped:
                proofs[_OTHER_MARK[marks[0]]] = cell
        elif len(marks) == 1 and is_grouped and not match["power"]:
            doubtful = cell
        else:
            proofs[marks[-1]] = cell
    return proofs, doubtful
