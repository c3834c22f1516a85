"""Finds the ages in a sheet, down or across, and every series of numbers along them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError, quoted
from epigui.tables.ages import Band, band
from epigui.tables.cells import is_missing, is_number, words
from epigui.tables.sheets import Sheet

_AGE = re.compile(r"\b(?:ages?|agegr\w*|alter\w*|edad\w*|eta|idade|leeftijd|alder|wiek|ika)\b|^x$")
_NOT_THE_AGE = re.compile(r"\b(?:id|code|end|max|upper|to|span|width|specific|rate|def)\b")
_IDENTIFIER = re.compile(
    r"\b(?:id|code|index|year|yr|jahr|annee|ano|time|period|date|revision|variant|sex|row)$|^(?:year|time)\b"
)
_VALUE = re.compile(r"^(?:obs )?(?:value|valeur|wert|valor)$")
_REMARK = re.compile(r"flag|status|note|comment|symbol")
NOT_AN_AGE_GROUP = re.compile(
    r"total|\ball\b|\bsum\b|tfr|gesamt|zusammen|ensemble|\btous|\btod[ao]s|unk|not stated|mean|average|^y open$"
)
_SAMPLE = 3000
_MOST_HEADER_ROWS = 6


@dataclass(frozen=True, eq=False)
class Series:
    labels: tuple[str, ...]
    """Of its sheet, block and rows."""
    heading: tuple[str, ...]
    """Of its column."""
    bands: list[Band]
    cells: list[str]
    places: list[str]
    context: str
    """The sheet's titles and footers."""
    sheet: Sheet
    stray: str = ""
    """A complaint about a row among its own whose age could not be read."""
    plus: "Series | None" = None
    """Another series on the same ages, to be added to this one."""


def all_series(sheet: Sheet, repeats_allowed: bool = False) -> list[Series]:
    rows = _with_composite_column_split(sheet.rows)
    width = max(map(len, rows), default=0)
    if width * len(rows) > 20_000_000:
        raise InputError("One line is far longer than the rest. Check the file's separators.")
    rows = [row + [""] * (width - len(row)) for row in rows]
    down = _best_age_line([list(column) for column in zip(*rows[:_SAMPLE], strict=True)][:200])
    across = _best_age_line([row[:_SAMPLE] for row in rows[:200]])
    if across and (not down or across[0] > down[0]):
        top = across[1]
        context = _joined(rows[:top] + [row for row in rows[top:] if sum(map(bool, row)) == 1][:50])
        body = [
            (number, row)
            for number, row in enumerate(rows[top:], top + 1)
            if number == top + 1 or sum(map(bool, row)) > 1
        ]
        turned = [list(column) for column in zip(*(row for _, row in body), strict=True)]
        lines = [number for number, _ in body]
        return _Block(sheet, turned, 0, context, lines, repeats_allowed).series()
    return _Block(sheet, rows, down[1], "", None, repeats_allowed).series() if down else []


def _joined(rows: list[list[str]]) -> str:
    return " ".join(cell for row in rows for cell in row if cell)[:20_000]


def _with_composite_column_split(rows: list[list[str]]) -> list[list[str]]:
    """Some publishers pack several labels into the first cell, between commas."""
    counts = {row[0].count(",") for row in rows if len(row) > 1 and row[0] and row[1]}
    if len(counts) != 1 or min(counts) < 2:
        return rows
    return [row[0].split(",") + row[1:] if row else row for row in rows]


def _best_age_line(lines: list[list[str]]) -> tuple[float, int] | None:
    """The row or column that looks most like ages: its score and index."""
    scored = []
    for index, line in enumerate(lines):
        checkpoint()
        bands = [band(cell) for cell in line]
        found = [each for each in bands if each]
        lows = [each.low for each in found]
        if len(set(lows)) < 2:
            continue
        first = next(place for place, each in enumerate(bands) if each)
        names = [words(cell) for cell in line[max(first - 3, 0) : first] if cell and len(cell) < 40]
        is_named = any(_AGE.search(name) and not _NOT_THE_AGE.search(name) for name in names)
        is_worded = sum(not is_number(cell) for cell, each in zip(line, bands, strict=True) if each) > 0.6 * len(found)
        steps = [later - earlier for earlier, later in pairwise(lows) if later != earlier]
        is_orderly = sum(step > 0 for step in steps) >= 0.9 * len(steps) and all(low % 0.5 == 0 for low in lows)
        is_whole = len(found) > 0.8 * sum(map(is_number, line)) and len(set(lows)) > 2
        is_counter = any(_IDENTIFIER.search(name) for name in names[-1:]) and not is_named
        if is_named or is_worded or (is_orderly and is_whole and not is_counter):
            is_midpoint = any("mid" in name.split() for name in names)
            is_headed = (
                not any(cell and not is_number(cell) for cell in line[first:][: len(found)]) or is_worded or is_named
            )
            scored.append(
                (
                    4 * is_named
                    + 3 * is_worded
                    - is_midpoint
                    + is_orderly
                    + 0.1 * is_headed
                    + 0.01 * min(len(found), 9),
                    -index,
                )
            )
    return (max(scored)[0], -max(scored)[1]) if scored else None


class _Block:
    """A table with ages down one column. Tables with ages across are turned first."""

    def __init__(
        self, sheet: Sheet, rows: list[list[str]], age: int, context: str, lines: list[int] | None, repeats: bool
    ) -> None:
        self._sheet, self._rows, self._age, self._lines, self._repeats = sheet, rows, age, lines, repeats
        aged = [index for index, row in enumerate(rows) if band(row[age])]
        filled = [index for index in aged if sum(map(bool, rows[index])) > 1]
        # An age with nothing beside it, among others that have values, is a missing value and not a heading.
        self._data = [index for index in aged if filled and filled[0] <= index <= filled[-1]]
        self._context = context or _joined(
            rows[: self._data[0]] + rows[self._data[-1] + 1 :][:50] if self._data else []
        )

    def series(self) -> list[Series]:
        if not self._data:
            return []
        headings, (sections, stray) = self._headings(), self._sections()
        values, labels = self._classify(headings)
        found = []
        for group in self._groups(sections, labels, headings):
            checkpoint()
            first = self._rows[group[0]]
            shared = [
                first[column] for column in labels if all(self._rows[index][column] == first[column] for index in group)
            ]
            bands = [each for index in group if (each := band(self._rows[index][self._age]))]
            names = tuple(filter(None, (self._sheet.name, sections[group[0]], *shared)))
            places = [f"Line {index + 1}" for index in group]
            for column in values:
                cells = [self._rows[index][column] for index in group]
                if not all(map(is_missing, cells)):
                    where = [f"Line {self._lines[column]}"] * len(group) if self._lines else places
                    complaint = next(
                        (
                            stray[index]
                            for index in stray
                            if group[0] - 2 < index < group[-1] + 2 and is_number(self._rows[index][column])
                        ),
                        "",
                    )
                    found.append(
                        Series(names, headings[column], bands, cells, where, self._context, self._sheet, complaint)
                    )
        return found

    def _headings(self) -> list[tuple[str, ...]]:
        """The lines just above the data. A merged cell's text carries on to the right."""
        header: list[list[str]] = []
        for row in reversed(self._rows[: self._data[0]]):
            if NOT_AN_AGE_GROUP.search(words(row[self._age])) and not self._lines and any(map(is_number, row)):
                continue
            if (
                not self._lines
                and header
                and (not any(row) or len(header) == (1 if self._sheet.is_aligned else _MOST_HEADER_ROWS))
            ):
                break
            if not all(map(is_missing, row)):
                header.insert(0, row)
        filled: list[list[str]] = []
        for column in range(len(self._rows[0])):
            own = [row[column] for row in header]
            blank = next((level for level, cell in enumerate(own) if cell), 0 if self._lines else len(own))
            filled.append([*filled[-1][:blank], *own[blank:]] if filled and column - 1 != self._age else own)
        return [tuple(filter(None, each)) for each in filled]

    def _sections(self) -> tuple[dict[int, str], dict[int, str]]:
        """The text heading each row's block, if blocks are stacked; and rows of numbers with no readable age."""
        sections, stray, current, data = {}, {}, "", set(self._data)
        for index in range(max(self._data[0] - 3, 0), min(self._data[-1] + 2, len(self._rows))):
            row, age = self._rows[index], self._rows[index][self._age]
            if index in data:
                sections[index] = current
            elif len(texts := [cell for cell in row if cell]) == 1 and len(texts[0]) < 40:
                current = texts[0]
            elif (
                re.search(r"\d", age)
                and not NOT_AN_AGE_GROUP.search(words(age))
                and len(age) < 25
                and not (self._sheet.is_aligned and index < self._data[0])
            ):
                stray[index] = f"{'Column' if self._lines else 'Line'} {index + 1}: {quoted(age)} is not an age."
        return sections, stray

    def _classify(self, headings: list[tuple[str, ...]]) -> tuple[list[int], list[int]]:
        """Columns of values, and columns of labels."""
        sample = [self._rows[index] for index in self._data[:: 1 + len(self._data) // 300]]
        values: list[int] = []
        labels: list[int] = []
        for column, heading in enumerate(headings):
            if column % 200 == 0:
                checkpoint()
            name, cells = words(heading[-1]) if heading and not self._lines else "", [row[column] for row in sample]
            present = [cell for cell in cells if not is_missing(cell)]
            if column == self._age or (_AGE.search(name) and len(name) < 20 and "rate" not in name):
                continue
            is_year = (
                not name
                and len(set(present)) < len(present) / 2
                and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in present)
            )
            is_label = sum(map(is_number, present)) < len(present) / 2 or (
                _IDENTIFIER.search(name) and len(name) < 20 and "per" not in name.split()
            )
            is_counter = not name and column < self._age
            (labels if is_label or (present and is_year) or is_counter else values).append(column)
        if named := [column for column in values if headings[column] and _VALUE.search(words(headings[column][-1]))]:
            return named, [] if self._lines else sorted({*labels, *values} - set(named))
        return values, [] if self._lines else labels

    def _groups(self, sections: dict[int, str], labels: list[int], headings: list[tuple[str, ...]]) -> list[list[int]]:
        """Splits the rows by only as many labels as it takes for no age to come twice."""

        def split(groups: list[list[int]], keys: dict[int, str]) -> list[list[int]]:
            parts = defaultdict(list)
            for number, group in enumerate(groups):
                for index in group:
                    parts[number, keys[index]].append(index)
            return list(parts.values())

        def repeats(groups: list[list[int]]) -> int:
            return sum(len(group) - len({self._rows[index][self._age] for index in group}) for group in groups)

        groups, left = [self._data], repeats([self._data])
        columns = [None, *(column for column in labels if not _REMARK.search(words(" ".join(headings[column]))))]
        for column in columns:
            checkpoint()
            keys = (
                sections if column is None else _filled_down({index: self._rows[index][column] for index in self._data})
            )
            if left and len(set(keys.values())) > 1:
                finer = split(groups, keys)
                if (fewer := repeats(finer)) < left and 2 * len(finer) <= len(self._data):
                    groups, left = finer, fewer
                    for index in self._data if column is not None else ():
                        self._rows[index][column] = keys[index]  # type: ignore[index]
        if left and not self._repeats:
            seen: dict[tuple[int, str], int] = defaultdict(int)
            for number, group in enumerate(groups):
                for index in group:
                    seen[key := (number, self._rows[index][self._age])] += 1
                    sections[index] = f"{sections[index]} block {seen[key]}".strip()
            groups = split(groups, sections)
        return groups


def _filled_down(keys: dict[int, str]) -> dict[int, str]:
    """A label written once stands for the blank cells below it."""
    last = ""
    return {index: (last := key or last) for index, key in keys.items()}
