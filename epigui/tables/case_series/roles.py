"""The second step: gives each column a role. The user's own come first, and the others are guessed around them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from epigui.support.errors import InputError, quoted, suggestion
from epigui.tables.case_series.across import Level, is_time_or_age, level_of
from epigui.tables.case_series.column_traits import ColumnTraits
from epigui.tables.case_series.headings import HeadedTable
from epigui.tables.labels.cells import words
from epigui.tables.request import Role
from epigui.tables.sources.cell_ranges import column_name
from epigui.tables.times.time_words import says_end

_FINEST_FIRST = ("week", "biweek", "month", "quarter", "day")
_MOST_GROUPS = 6
"""In a short list of cases. A column with more is of names or the like."""
_MOST_TRIED = 40
"""Columns, as labels."""


@dataclass(frozen=True, eq=False)
class Roles:
    table: HeadedTable
    of_columns: list[Role]
    levels: tuple[Level, ...]
    """What each row of headings says of the counts under it."""
    traits: list[ColumnTraits]
    is_line_list: bool
    """Whether it plainly has one case to a line."""

    def columns(self, role: Role) -> list[int]:
        return [column for column, own in enumerate(self.of_columns) if own == role]

    def across(self, meaning: str) -> list[Level]:
        return [level for level in self.levels if level.meaning == meaning]

    @property
    def has_times(self) -> bool:
        return bool(self.columns("time") or self.columns("end") or self.across("time"))

    @property
    def has_ages(self) -> bool:
        return bool(self.columns("age") or self.across("age"))


def column_named(table: HeadedTable, name: str) -> int | None:
    """By its heading, or else by its letters."""
    columns = range(len(table.headings))
    for spelt in (table.name, table.heading, column_name):
        for column in columns:
            if spelt(column) == name:
                return column
    return next((column for column in columns if words(name) and words(table.heading(column)) == words(name)), None)


def unknown_column(tables: Sequence[HeadedTable], name: str) -> InputError:
    headings = [table.name(column) for table in tables for column in range(len(table.headings))]
    return InputError(f"The table has no column {quoted(name)}. {suggestion(name, headings)}")


def roles_of(table: HeadedTable, stated: dict[int, Role], counts_lines: bool = False) -> Roles:
    """With `counts_lines`, the user has said that each line is one case."""
    guess = _Guess(table, stated)
    guess.find_ages()
    guess.find_times()
    guess.find_parts_of_years()
    guess.find_counts()
    is_line_list = counts_lines or guess.is_line_list()
    guess.doubt_the_counts()
    levels = guess.as_line_list() if is_line_list else guess.find_levels()
    guess.find_labels(is_line_list)
    of_columns = [guess.roles.get(column, "note") for column in range(len(table.headings))]
    return Roles(table, of_columns, levels, guess.traits, is_line_list)


class _Guess:
    def __init__(self, table: HeadedTable, stated: dict[int, Role]) -> None:
        self._table = table
        self._stated = stated
        self.roles = dict(stated)
        self.traits = [ColumnTraits(table, column) for column in range(len(table.headings))]

    def _with(self, *roles: Role) -> list[ColumnTraits]:
        return [self.traits[column] for column, role in sorted(self.roles.items()) if role in roles]

    def _open(self) -> list[ColumnTraits]:
        return [column for column in self.traits if column.index not in self.roles and column.cells]

    def _give(self, role: Role, columns: Sequence[ColumnTraits]) -> None:
        self.roles |= {column.index: role for column in columns if column.index not in self._stated}

    def find_ages(self) -> None:
        """Of several columns, that with ranges, since another may only number them."""
        of_ages = sorted((column for column in self._open() if column.is_of_ages), key=lambda column: column.is_numeric)
        self._give("note", of_ages)
        if not self._with("age"):
            self._give("age", of_ages[:1])

    def find_times(self) -> None:
        candidates = [column for column in self._open() if column.is_of_times]
        self._give("note", candidates)
        if self._with("time", "end"):
            self._complete_the_stated_times(candidates)
            return
        starts = _most_exact([column for column in candidates if not says_end(column.heading)])
        end = _end_among(candidates)
        if end and _are_a_pair(starts, end):
            self._give("time", starts)
            self._give("end", [end])
        elif end and (end.part == "date" or not starts):
            self._give("end", [end])
        else:
            self._give("time", starts)

    def _complete_the_stated_times(self, candidates: list[ColumnTraits]) -> None:
        """Only a year is added, to weeks or months that lack one, and an end to a start."""
        stated = self._with("time", "end")
        has_start = bool(self._with("time"))
        if all(column.part in _FINEST_FIRST for column in stated):
            years = [column for column in candidates if column.part in ("year", "season")]
            self._give("time", years[:1])
        end = _end_among(candidates)
        if has_start and end and _are_a_pair(stated, end):
            self._give("end", [end])

    def find_parts_of_years(self) -> None:
        """Under a heading that is not understood, weeks and months still follow a year that repeats."""
        times = self._with("time", "end")
        if len(times) != 1 or times[0].part != "year" or times[0].index in self._stated:
            return
        year = times[0]
        numeric = [column for column in self._open() if column.is_numeric]
        if len(numeric) < 2 or numeric[0].index != year.index + 1 or 2 * year.variety > len(year.cells):
            return
        if numeric[0].may_be_weeks_or_months:
            self._give("time", numeric[:1])

    def find_counts(self) -> None:
        numeric = [column for column in self._open() if column.is_numeric and not column.is_a_remark]
        counts = [column for column in numeric if not (column.is_a_measure or column.is_identifier)]
        if any(column.is_named_as_counts and not column.is_cumulative for column in counts):
            counts = [column for column in counts if not column.is_cumulative]
        if any(column.variety > 1 and column.is_named_as_counts for column in counts):
            counts = [column for column in counts if not column.is_a_constant_code]
        if any(column.is_whole for column in counts):
            counts = [column for column in counts if column.is_whole or column.is_named_as_counts]
        self._give("count", counts)

    def is_line_list(self) -> bool:
        """No column says that it has counts, and either one names each person, or times repeat with no numbers."""
        keys = [column.index for column in self._with("time", "end") or self._with("age")]
        if not keys or self._has_sure_counts():
            return False
        if any(column.names_a_person for column in self._identifiers()):
            return True
        has_numbers = any(
            column.is_numeric and not column.is_identifier for column in self._with("count") + self._open()
        )
        return not has_numbers and _repeats(self._table.sample, keys) > 0

    def doubt_the_counts(self) -> None:
        """Beside an identifier and times that repeat unevenly, numbers may be weights or the like, so none is taken."""
        keys = [column.index for column in self._with("time", "end")]
        has_identifier = any(not column.is_a_row_number for column in self._identifiers())
        if keys and has_identifier and not self._has_sure_counts():
            lines_of_each = Counter(tuple(line[key] for key in keys) for line in self._table.lines.values())
            if len(set(lines_of_each.values())) > 1:
                self._give("note", self._with("count"))

    def _has_sure_counts(self) -> bool:
        return any(column.is_named_as_counts or column.index in self._stated for column in self._with("count"))

    def _identifiers(self) -> list[ColumnTraits]:
        """Of single lines."""
        return [
            column for column in self._open() if column.is_identifier and column.variety > 0.9 * len(self._table.sample)
        ]

    def as_line_list(self) -> tuple[Level, ...]:
        """Exact ages would split a few cases into very many counts, so they are used only if there are no times."""
        self._give("note", self._with("count"))
        if self._with("time", "end"):
            self._give("note", [column for column in self._with("age") if column.is_numeric])
        return ()

    def find_levels(self) -> tuple[Level, ...]:
        """Columns that do not fit a row of times or ages, such as a total, are then no counts."""
        parts = [column.part for column in self._with("time", "end")]
        may_be_times = "date" not in parts
        may_be_ages = not self._with("age")
        counts = {column.index for column in self._with("count")}
        numeric = [column.index for column in self.traits if column.index in counts or self._may_be_across(column)]
        levels = []
        above = ""
        for place in range(len(self._table.headings[0])):
            headings = {column: self._table.headings[column][place] for column in numeric}
            level = level_of(headings, above, may_be_times=may_be_times, may_be_ages=may_be_ages)
            if level.meaning != "label":
                numeric = list(level.parts)
                may_be_ages &= level.meaning != "age"
            above = next(iter(headings.values()), "") if len(set(headings.values())) == 1 else ""
            levels.append(level)
        stated = {column for column, role in self._stated.items() if role == "count"}
        if any(level.meaning != "label" for level in levels) and stated <= set(numeric):
            self._give("note", self._with("count"))
            self._give("count", [self.traits[column] for column in numeric])
            return tuple(levels)
        if stated:
            self._give("note", self._with("count"))
        rows = zip(*self._table.headings, strict=True)
        return tuple(Level("label", {}, dict(enumerate(row))) for row in rows)

    def _may_be_across(self, column: ColumnTraits) -> bool:
        """A week's column may be empty, or happen to count 1, 2, 3, 4."""
        is_open = column.index not in self.roles and not column.is_a_measure
        return (
            is_open
            and is_time_or_age(self._table.headings[column.index][-1])
            and (column.is_numeric or not column.cells)
        )

    def find_labels(self, is_line_list: bool) -> None:
        """A column of words is one, unless it differs on most lines and the lines differ without it."""
        lines = self._table.sample
        keys = [column.index for column in self._with("time", "end", "age", "label")]
        worded = [column for column in self._open() if not column.is_numeric and not column.is_a_remark]
        worded = worded[:_MOST_TRIED]
        is_long = bool(self._with("time", "end", "age"))
        for column in sorted(worded, key=lambda column: -column.variety):
            others = [other.index for other in worded if other is not column]
            is_of_its_line = 2 * column.variety > len(lines) and column.variety > 1
            is_needless = is_long and _repeats(lines, [*keys, *others]) == 0
            if is_of_its_line and (is_needless or (is_line_list and column.variety > _MOST_GROUPS)):
                worded.remove(column)
        self._give("label", worded)
        if not is_line_list:
            self._find_further_labels([*keys, *(column.index for column in worded)])

    def _find_further_labels(self, keys: list[int]) -> None:
        """While lines repeat, any column that tells more of them apart: a code, a numbered stratum or a status."""
        lines = self._table.sample
        named = [column for column in self._with("count") if column.is_named_as_counts]
        strata = [column for column in self._with("count") if named and column not in named]
        unused = [column for column in self._open() if column.is_identifier or column.is_a_remark]
        for column in sorted([*unused, *strata][:_MOST_TRIED], key=lambda column: column.variety):
            repeats = _repeats(lines, keys)
            is_a_group = 2 * column.variety <= len(lines) or not self._with("time", "end", "age")
            if repeats and is_a_group and _repeats(lines, [*keys, column.index]) < repeats:
                self._give("label", [column])
                keys.append(column.index)


def _end_among(columns: list[ColumnTraits]) -> ColumnTraits | None:
    return next((column for column in columns if says_end(column.heading)), None)


def _are_a_pair(starts: list[ColumnTraits], end: ColumnTraits) -> bool:
    return len(starts) == 1 and starts[0].part == end.part


def _most_exact(columns: list[ColumnTraits]) -> list[ColumnTraits]:
    """A date, and of several that of onset. Or else a year with its finest part. Or else the finest column."""
    by_part = {column.part: column for column in reversed(columns)}
    dates = [column for column in columns if column.part == "date"]
    finest = max((column.variety for column in columns), default=0)
    dates = [column for column in dates if column.variety > 1 or finest == 1]
    if dates:
        most = max(column.variety for column in dates)
        of_onset = [column for column in dates if "onset" in column.words]
        return (of_onset or [column for column in dates if 2 * column.variety > most])[:1]
    year = by_part.get("year") or by_part.get("season")
    if "month" in by_part and "day" in by_part:
        return [column for column in (year, by_part["month"], by_part["day"]) if column]
    parts = [by_part[part] for part in _FINEST_FIRST if part in by_part]
    if year and parts:
        return [year, parts[0]]
    return [max(columns, key=lambda column: column.variety)] if columns else []


def _repeats(lines: list[list[str]], columns: list[int]) -> int:
    """How many lines are the same as an earlier one in these columns."""
    return len(lines) - len({tuple(line[column] for column in columns) for line in lines})
