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
    wanted: list[list[str]] = []
    kept: dict[int, str] = {}
    sample: list[str] = []
    room = min(LARGEST_MEGABYTES * 2**20, 4 * MOST_CELLS)
    for first, lines in _blocks(source, encoding):
        if not head:
            head = lines[: _heading_length(lines[:_HEAD_LINES], origin)]
            wanted = _wanted_in_lines(source.picks, head)
            lines = lines[len(head) :]
            first += len(head)
        matching = _matching_lines(dict(enumerate(lines, first)), wanted)
        sample += list(matching.values())[:: 1 + len(lines) // _SAMPLES_PER_BLOCK]
        room -= sum(map(len, matching.values()))
        if room >= 0:
            kept.update(matching)
        else:
            kept.clear()  # the rest is read only for the sample
    if room < 0:
        raise _still_too_large(head, sample)
    if not kept and not wanted:
        raise too_many()
    if not kept:
        raise InputError(f"No line of this large file holds {' and '.join(quoted(texts[0]) for texts in wanted)}.")
    (sheet,) = text_sheets("\n".join([*head, *kept.values()]), origin)
    return replace(sheet, lines=[*range(1, len(head) + 1), *kept])


def _wanted_in_lines(picks: Sequence[str], head: list[str]) -> list[list[str]]:
    """A line must hold one text of each list."""
    headings = "".join(head).casefold()
    parts = [part.casefold() for pick in picks for part in pick.split(SEPARATOR)]
    parts = [_without_columns(part, headings) for part in parts]
    return [part.split(POOLED) for part in parts if part not in headings and not sex_of(part)]


def _without_columns(pick: str, headings: str) -> str:
    """A line holds only the label of COLUMN=LABEL."""
    labels = []
    for part in pick.split(POOLED):
        column, sign, label = part.partition("=")
        labels.append(label.strip() if sign and column.strip() in headings else part)
    return POOLED.join(labels)


def _matching_lines(lines: dict[int, str], wanted: list[list[str]]) -> dict[int, str]:
    for texts in wanted:
        numbers: set[int] = set()
        for text in texts:
            numbers.update(number for number, line in lines.items() if text in line.casefold())
        lines = {number: lines[number] for number in sorted(numbers)}
    return lines


def _still_too_large(head: list[str], sample: list[str]) -> InputError:
    """It offers the labels that would narrow the file, if the sample has any."""
    thinned = sample[:: 1 + len(sample) // 20_000]
    (sheet,) = text_sheets("\n".join(head + thinned))
    choices = _main_labels(sheet.rows[len(head) :])
    if not choices:
        return too_many()
    return Narrowing("The file is too large to read whole. Which part is wanted?", choices)


def _blocks(source: OpenFile, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """Whole lines, with the number of the first."""
    text = io.TextIOWrapper(source.stream, encoding, errors="replace")
    first = 1
    size = 0
    try:
        while block := text.read(_BLOCK):
            checkpoint()
            rest = text.readline(_BLOCK)
            if len(rest) == _BLOCK:
                raise too_many()
            size += len(block)
            share = source.share()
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
    full_rows = [row for row in rows if len(row) == width]
    columns = [sorted(set(cells) - {""}) for cells in zip(*full_rows, strict=True)]
    labels = [column for column in columns if 1 < len(column) < 5000 and not any(map(band, column[:20]))]
    worded = [column for column in labels if not any(map(is_number, column))]
    years = [column for column in labels if all(len(cell) == 4 and cell.isdecimal() for cell in column)]
    return max(worded or years, key=lambda column: (len(column), len("".join(column))), default=[])
