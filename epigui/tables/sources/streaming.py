"""Reads a text file that is too large to hold, by keeping only the lines of the chosen series."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import IO, NamedTuple

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError, quoted
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_number
from epigui.tables.labels.picking import POOLED, SEPARATOR, sex_of
from epigui.tables.request import Question
from epigui.tables.sources.sheets import LARGEST_MEGABYTES, MOST_CELLS, Sheet, text_sheets, too_many

MOST_GIGABYTES = 4
_BLOCK = 2**21
_SAMPLES_PER_BLOCK = 40
_HEAD_LINES = 30
_ENOUGH_TO_JUDGE = 2**26


class OpenFile(NamedTuple):
    stream: IO[bytes]
    picks: Sequence[str]
    share: Callable[[], float]
    """Of the file that has been read."""
    report: Callable[[float], None]


class Narrowing(Question):
    """The answer decides which part of the file is read at all."""

    def __init__(self, question: str, choices: Sequence[str]) -> None:
        super().__init__("picks", question, choices)


def picked_sheet(source: OpenFile, encoding: str, origin: str) -> Sheet:
    """Picks that name a column or a sex are left to the reader. Each of the others must be in a line for it to stay."""
    head: list[str] = []
    kept: dict[int, str] = {}
    sample: list[str] = []
    wanted: list[list[str]] = []
    size, is_overflowing = 0, False
    for first, lines in _blocks(source, encoding):
        if not head:
            head = lines[: _heading_length(lines[:_HEAD_LINES], origin)]
            lines, first = lines[len(head) :], first + len(head)
            parts = [part.casefold() for pick in source.picks for part in pick.split(SEPARATOR)]
            wanted = [each.split(POOLED) for each in parts if each not in "".join(head).casefold() and not sex_of(each)]
        found = list(enumerate(lines, first))
        for options in wanted:
            for_one = [[each for each in found if option in each[1].casefold()] for option in options]
            found = sorted({each for matches in for_one for each in matches})
        sample += [line for _, line in found[:: 1 + len(lines) // _SAMPLES_PER_BLOCK]]
        size += sum(len(line) for _, line in found)
        is_overflowing = size > min(LARGEST_MEGABYTES * 2**20, 4 * MOST_CELLS)
        kept = {} if is_overflowing else kept | dict(found)
    if is_overflowing:
        choices = _main_labels(text_sheets("\n".join(head + sample[:: 1 + len(sample) // 20_000]))[0].rows[len(head) :])
        if not choices:
            raise too_many()
        raise Narrowing("The file is too large to read whole. Which part is wanted?", choices)
    if not kept and not wanted:
        raise too_many()
    if not kept:
        raise InputError(f"No line of this large file holds {' and '.join(quoted(each[0]) for each in wanted)}.")
    (sheet,) = text_sheets("\n".join([*head, *kept.values()]), origin)
    return replace(sheet, lines=[*range(1, len(head) + 1), *kept])


def _blocks(source: OpenFile, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """Whole lines, with the number of the first."""
    text, first, size = io.TextIOWrapper(source.stream, encoding, errors="replace"), 1, 0
    try:
        while block := text.read(_BLOCK):
            checkpoint()
            if len(rest := text.readline(_BLOCK)) == _BLOCK:
                raise too_many()
            size, share = size + len(block), source.share()
            # The size that a .gz states cannot be believed, so it is judged from how fast the file unpacks.
            if size > _ENOUGH_TO_JUDGE and size > share * MOST_GIGABYTES * 2**30:
                raise InputError(f"The file unpacks to more than the limit of {MOST_GIGABYTES} GB.")
            source.report(share)
            lines = (block + rest).removesuffix("\n").split("\n")
            yield first, lines
            first += len(lines)
    finally:
        text.detach()


def _heading_length(lines: list[str], origin: str) -> int:
    """The first line, and any more before the first with a number in it."""
    rows = text_sheets("\n".join(lines), origin)[0].rows
    return next((index for index, row in enumerate(rows) if index and any(map(is_number, row))), 1)


def _main_labels(rows: list[list[str]]) -> list[str]:
    """Of the column of words that tells most lines apart, such as the country; failing that, the years."""
    width = max(map(len, rows), default=0)
    columns = [sorted(set(each) - {""}) for each in zip(*(row for row in rows if len(row) == width), strict=True)]
    labels = [each for each in columns if 1 < len(each) < 5000 and not any(map(band, each[:20]))]
    worded = [each for each in labels if not any(map(is_number, each))]
    years = [each for each in labels if all(len(cell) == 4 and cell.isdecimal() for cell in each)]
    return max(worded or years, key=lambda each: (len(each), len("".join(each))), default=[])
