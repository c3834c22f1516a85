"""Splits a table that has its ages down one column into series: by headings, labels and stacked blocks."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

from epigui.support.cancellation import checkpoint
from epigui.support.errors import quoted
from epigui.tables.labels.age_labels import band, without_footnote
from epigui.tables.labels.cells import count_filled, is_meant_as_number, is_missing, is_number, words
from epigui.tables.labels.picking import Label
from epigui.tables.labels.vocabulary import AGE, CODE_FOR_NO_AGE, IDENTIFIER, NOT_AN_AGE_GROUP, REMARK, VALUE, YEAR
from epigui.tables.layout.age_column import AgeColumn
from epigui.tables.layout.series import FoundSeries, Strip
from epigui.tables.layout.sheet_grid import Grid, joined
from epigui.tables.layout.strata import is_stratum
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import CellRange
from epigui.tables.sources.sheets import Sheet

_MOST_HEADER_ROWS = 6
_Heading = tuple[str, ...]
"""The texts above a column, from the top."""
_Section = tuple[str, ...]
"""The titles above a stacked block, from the widest."""
_Group = list[int]
"""The rows of one series."""


class Block:
    """A table with ages down one column. Tables with ages across are turned first."""

    def __init__(
        self, sheet: Sheet, grid: Grid, request: Request, ages: CellRange | None, values: list[CellRange]
    ) -> None:
        """`ages` and `values` are the cells that the user has pointed at, if any."""
        self._sheet = sheet
        self._grid = grid
        self._rows = grid.rows
        self._is_survey = request.kind == "serology"
        self._pointed_columns = grid.columns_within(values)
        within = grid.rows_within([ages, *values] if ages else values)
        self._ages = AgeColumn(sheet, grid, within, request.age_unit)
        self._data = self._data_rows()

    def series(self) -> list[FoundSeries]:
        if not self._data:
            return []
        grid = self._grid
        context = grid.context or self._margins()
        notes = tuple(dict.fromkeys(self._ages.notes))
        headings = self._headings()
        sections, strays = self._sections_and_strays()
        values, labels = self._values_and_labels(headings)
        if self._pointed_columns:
            values = self._pointed_columns
            labels = [column for column in labels if column not in values]
        groups = self._groups(sections, labels, headings)
        for column, finer in self._strata(groups, values, headings):
            groups = finer
            labels = sorted([*labels, column])
        values = [column for column in values if column not in labels]
        if not self._is_survey and self._repeats(groups):
            self._number_blocks(groups, sections)
            groups = _split(groups, sections)
        all_series = []
        for group in groups:
            checkpoint()
            names = (self._sheet.name, grid.label, *sections[group[0]], *self._shared_labels(group, labels, headings))
            bands = [self._ages.bands[row] for row in group]
            along = [grid.row_places[row] for row in group]
            near = [row for row in strays if group[0] - 2 < row < group[-1] + 2]
            for column in values:
                cells = [self._rows[row][column] for row in group]
                if all(map(is_missing, cells)):
                    continue
                series = FoundSeries(
                    labels=tuple(filter(None, names)),
                    heading=headings[column],
                    bands=bands,
                    cells=cells,
                    strips=(Strip(along, grid.column_places[grid.age], grid.column_places[column], grid.is_turned),),
                    context=context,
                    sheet=self._sheet,
                    stray=next((strays[row] for row in near if is_number(self._rows[row][column])), ""),
                    notes=notes,
                    age_heading=_lowest(headings[grid.age]),
                )
                all_series.append(series)
        return all_series

    def _age_label(self, row: int) -> str:
        return self._rows[row][self._grid.age]

    def _data_rows(self) -> list[int]:
        """An age with nothing beside it, among others that have values, is a missing value and not a heading."""
        filled = [row for row in self._ages.bands if count_filled(self._rows[row]) > 1]
        if not filled:
            return []
        return [row for row in self._ages.bands if filled[0] <= row <= filled[-1]]

    def _margins(self) -> str:
        """The text above and below the data."""
        above = self._rows[: self._data[0]]
        below = self._rows[self._data[-1] + 1 :]
        return joined(above + below[:50])

    def _shared_labels(self, group: _Group, labels: list[int], headings: list[_Heading]) -> list[str]:
        first = self._rows[group[0]]
        shared = [column for column in labels if all(self._rows[row][column] == first[column] for row in group)]
        return [Label(first[column], _lowest(headings[column])) for column in shared]

    def _headings(self) -> list[_Heading]:
        """Of each column. A merged cell's text carries on to the right."""
        header = self._header()
        stubs = [self._stub(cells, is_last=cells is header[-1]) for cells in header]
        headings: list[list[str]] = []
        for column in range(len(self._rows[0])):
            levels: list[str] = [
                Label(cells[column], stub) if stub else cells[column] for cells, stub in zip(header, stubs, strict=True)
            ]
            if headings and column - 1 != self._grid.age:
                if_all_blank = 0 if self._grid.is_turned else len(levels)
                inherited = next((level for level, cell in enumerate(levels) if cell), if_all_blank)
                levels[:inherited] = headings[-1][:inherited]
            headings.append(levels)
        return [tuple(filter(None, levels)) for levels in headings]

    def _stub(self, cells: list[str], is_last: bool) -> str:
        """What a line of headings names, such as Sex. Ages that run down have their own heading in the last line."""
        stub = cells[self._grid.age]
        is_of_ages = AGE.search(words(stub)) or (is_last and not self._grid.is_turned)
        return "" if is_of_ages or len(stub) > 40 else stub

    def _header(self) -> list[list[str]]:
        """The lines just above the data."""
        # Where only some of a table's rows were pointed at, those above them are not headings.
        end = self._data[0]
        while end > 1 and end - 1 not in self._ages.within and band(self._age_label(end - 1)):
            end -= 1
        header: list[list[str]] = []
        for cells in reversed(self._rows[:end]):
            if not self._grid.is_turned:
                is_total = NOT_AN_AGE_GROUP.search(words(cells[self._grid.age])) and any(map(is_number, cells))
                if is_total:
                    continue
                if header and self._is_whole_header(header, above=cells):
                    break
            if not all(map(is_missing, cells)):
                header.insert(0, cells)
        return header

    def _is_whole_header(self, header: list[list[str]], above: list[str]) -> bool:
        most_rows = 1 if self._sheet.is_aligned else _MOST_HEADER_ROWS
        if len(header) == most_rows:
            return True
        if not any(any(cells[1:]) for cells in header):  # so far, only the titles of the first block
            return False
        # Headings that come twice need the line that tells them apart, even beyond a blank one.
        headings = [heading for heading in zip(*header, strict=True) if any(heading)]
        return not any(above) and len(set(headings)) == len(headings)

    def _sections_and_strays(self) -> tuple[dict[int, _Section], dict[int, str]]:
        """By row: the titles of its block, if blocks are stacked; and a complaint, if its age cannot be read."""
        titles_before: dict[int, list[str]] = {}
        strays = {}
        titles: list[str] = []
        data = set(self._data)
        for row in range(max(self._data[0] - _MOST_HEADER_ROWS, 0), min(self._data[-1] + 2, len(self._rows))):
            if row in data:
                titles_before[row] = titles
                titles = []
                continue
            texts = [cell for cell in self._rows[row] if cell]
            if len(texts) == 1 and len(texts[0]) < 40:
                titles.append(texts[0])
            elif self._is_stray(row):
                strays[row] = f"{self._grid.place(row, self._sheet)}: {quoted(self._age_label(row))} is not an age."
        # Further up, a lone title is the table's own, unless later blocks have as many.
        has_title = any(count_filled(row) == 1 for row in self._rows[max(self._data[0] - 3, 0) : self._data[0]])
        return _nested(titles_before, fewest=int(has_title)), strays

    def _is_stray(self, row: int) -> bool:
        """Whether a row that has no age seems meant to have one."""
        label = without_footnote(self._age_label(row))
        if row not in self._ages.within or len(label) >= 25 or not re.search(r"\d", label):
            return False
        if CODE_FOR_NO_AGE.fullmatch(label) or NOT_AN_AGE_GROUP.search(words(label)):
            return False
        is_cut_up_title = self._sheet.is_aligned and row < self._data[0]
        return not (is_cut_up_title or self._ages.is_heading(row))

    def _values_and_labels(self, headings: list[_Heading]) -> tuple[list[int], list[int]]:
        """Columns of values, and columns of labels."""
        is_turned = self._grid.is_turned
        sample = [self._rows[row] for row in self._data[:: 1 + len(self._data) // 300]]
        values: list[int] = []
        labels: list[int] = []
        for column, heading in enumerate(headings):
            if column % 200 == 0:
                checkpoint()
            name = words(heading[-1]) if heading and not is_turned else ""
            if column in (self._grid.age, self._ages.upper) or (
                _names_ages(name) and not (self._is_survey and name == "x")
            ):
                continue
            present = [cells[column] for cells in sample if not is_missing(cells[column])]
            is_counter = not name and column < self._grid.age
            if is_counter or _are_labels(present, name) or _are_years(present, name):
                labels.append(column)
            else:
                values.append(column)
        # Beside a column that is headed Value, all the others are labels.
        named = [column for column in values if _is_headed_value(headings[column])]
        if named:
            labels = sorted({*labels, *values} - set(named))
            values = named
        return values, [] if is_turned else labels

    def _groups(self, sections: dict[int, _Section], labels: list[int], headings: list[_Heading]) -> list[_Group]:
        """Splits the rows by only as many labels as it takes for no age to come twice.

        It fills down the labels that it uses.
        """
        groups = self._finer([self._data], sections) or [self._data]
        for column in labels:
            checkpoint()
            if REMARK.search(words(" ".join(headings[column]))):
                continue
            keys = self._filled_down(column)
            if finer := self._finer(groups, keys):
                groups = finer
                self._fill_down(column)
        return groups

    def _strata(
        self, groups: list[_Group], values: list[int], headings: list[_Heading]
    ) -> list[tuple[int, list[_Group]]]:
        """Columns of numbers that are labels after all, each with the groups once it has split them too."""
        if self._grid.is_turned or self._pointed_columns or not self._repeats(groups):
            return []
        ages = list(map(self._age_label, self._data))
        strata: list[tuple[int, list[_Group]]] = []
        for column in values:
            checkpoint()
            keys = self._filled_down(column)
            is_last_value = len(strata) == len(values) - 1
            if is_last_value or not is_stratum(words(_lowest(headings[column])), list(keys.values()), ages):
                continue
            if finer := self._finer(groups, keys):
                groups = finer
                strata.append((column, finer))
        if self._is_survey and self._repeats(groups):  # it has one person to a line
            return []
        for column, _ in strata:
            self._fill_down(column)
        return strata

    def _finer(self, groups: list[_Group], keys: Mapping[int, Hashable]) -> list[_Group] | None:
        """The groups split by these keys, if fewer ages then repeat and the parts are not mere single rows."""
        if len(set(keys.values())) < 2:
            return None
        repeats = self._repeats(groups)
        if not repeats:
            return None
        finer = _split(groups, keys)
        return finer if self._repeats(finer) < repeats and 2 * len(finer) <= len(self._data) else None

    def _repeats(self, groups: list[_Group]) -> int:
        """How many rows have an age that has come before in their group."""
        age = self._grid.age
        return sum(len(group) - len({self._rows[row][age] for row in group}) for group in groups)

    def _filled_down(self, column: int) -> dict[int, str]:
        """By row. A label written once stands for the blank cells below it."""
        keys = {}
        label = ""
        for row in self._data:
            label = self._rows[row][column] or label
            keys[row] = label
        return keys

    def _fill_down(self, column: int) -> None:
        for row, label in self._filled_down(column).items():
            self._rows[row][column] = label

    def _number_blocks(self, groups: list[_Group], sections: dict[int, _Section]) -> None:
        """The second row with an age is in block 2, and so on."""
        for group in groups:
            seen: Counter[str] = Counter()
            for row in group:
                label = self._age_label(row)
                seen[label] += 1
                sections[row] = (*sections[row], f"block {seen[label]}")


def _lowest(heading: _Heading) -> str:
    return heading[-1] if heading else ""


def _nested(titles_before: dict[int, list[str]], fewest: int) -> dict[int, _Section]:
    """By row. Titles replace as many of the narrowest, so a country stands for all the years below it."""
    first, *later = titles_before.values()
    depth = max(fewest, *map(len, later), 0)
    section = tuple(first[-depth:]) if depth else ()
    sections = {}
    for row, titles in titles_before.items():
        if titles and titles is not first:
            section = (*section[: -len(titles)], *titles)
        sections[row] = section
    return sections


def _split(groups: list[_Group], keys: Mapping[int, Hashable]) -> list[_Group]:
    parts = defaultdict(list)
    for number, group in enumerate(groups):
        for row in group:
            parts[number, keys[row]].append(row)
    return list(parts.values())


def _names_ages(name: str) -> bool:
    return bool(AGE.search(name)) and len(name) < 20 and "rate" not in name


def _is_headed_value(heading: _Heading) -> bool:
    return bool(heading and VALUE.search(words(heading[-1])))


def _are_labels(cells: list[str], name: str) -> bool:
    if sum(map(is_meant_as_number, cells)) < len(cells) / 2:
        return True
    return bool(IDENTIFIER.search(name)) and len(name) < 20 and not re.search(r"\bper\b|person|pop", name)


def _are_years(cells: list[str], name: str) -> bool:
    """Counts can look like years too, but do not repeat as years do."""
    fewest = 4 if name else 3
    most_distinct = len(cells) / (2 if name else 2.01)
    return len(cells) >= fewest and len(set(cells)) <= most_distinct and all(map(YEAR.fullmatch, cells))
