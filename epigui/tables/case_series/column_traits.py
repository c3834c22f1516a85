"""What a column's heading and cells suggest, before its neighbours are taken into account."""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

from epigui.tables.case_series.headings import HeadedTable
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_failed, is_missing, is_number, ungrouped, words
from epigui.tables.labels.vocabulary import AGE, REMARK, UPPER_AGE
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.spellings import Spelling, is_date, is_time, spelling
from epigui.tables.times.time_words import Part, names_time, part_named

CUMULATIVE = re.compile(
    r"\b(?:a?c|k)um(?:m?ul\w*|sum|case\w*|death\w*|conf\w*|inc\w*|tot\w*)?\b|\bytd\b|\bto date\b|\brunning\b"
)
SUPPRESSED = re.compile(r"[<≤]=? ?\d+|suppressed", re.IGNORECASE)
"""A small count that is withheld."""
_OF_COUNTS = re.compile(
    r"\b(?:cases|counts?|deaths?|number|num|n|value|total\w*|confirm\w*|new|reports|notif\w*|admissions|inc|incidence"
    r"|ill|sick|infect\w*|positiv\w*|casos?|cas|casi|\w*anzahl|\w*f(?:a|ae)lle?|nb|freq\w*|hospitali\w*|\w+total)\b"
)
_NEVER_COUNTS = re.compile(
    r"%|‰|\b(?:rates?|percent\w*|pct|share|ratio|proportion|average|avg|mean|median|smoothed|taux|inzidenz|inc100"
    r"|pop(?:\d*|ul\w*|ol\w*|data\w*|total)|lat|latitude|lon|lng|longitude|ci|max|previous)\b"
    r"|\bper\b(?! (?:day|week|month|quarter|year)$)"
    r"|\b(?:low|lower|up|upper|long)(?:$| (?:\d|bound|limit|cl|conf|cr|est|case|inc))"  # but not Lower Saxony
)
_IDENTIFIER = re.compile(r"(?:\b|case|patient|object)(?:id|uid|fips|zip|plz|key)\b|code\b|^(?:no|nr)$")
_ROW_NUMBER = re.compile(r"|row ?(?:names)?|index|x|unnamed 0")
_OF_A_PERSON = re.compile(r"\b(?:case|patient|person|record|subject) ?(?:id|no|nr|number|code)?$")
_SOURCE = re.compile(r"\b(?:sources?|urls?|links?|references?|weekday|day of week|updated?|last update)\b")
_OF_ONE_AGE = re.compile(r"\d|^x$|\b(?:mean|median|unknown|all)\b")
"""A heading such as "age 0-4" or "mean age" has no age groups under it."""
_LAST_IN_A_YEAR = (12, 52, 53)
_FEWEST_IN_A_ROW = 4
"""Numbers that rise by one so many times are not counts."""


class ColumnTraits:
    def __init__(self, table: HeadedTable, index: int) -> None:
        self.index = index
        self.heading = table.heading(index)
        self.words = words(self.heading)
        self.cells = [
            line[index] for line in table.sample if not is_missing(line[index]) and not is_failed(line[index])
        ]
        self._first_cells = [line[index] for line in table.sample[:100]]

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.cells) > len(self.cells)

    @cached_property
    def variety(self) -> int:
        return len(set(self.cells))

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda cell: is_number(cell) or SUPPRESSED.fullmatch(cell))

    @cached_property
    def is_whole(self) -> bool:
        return not any(re.search(r"[.,]\d*[1-9]|%", ungrouped(cell)) for cell in self.cells)

    @property
    def is_of_ages(self) -> bool:
        speaks_of_age = AGE.search(self.words)
        if speaks_of_age and UPPER_AGE.search(self.words):
            return False
        if speaks_of_age and not _OF_ONE_AGE.search(self.words):
            return self.mostly(band) or (not self.is_numeric and any(map(band, self.cells)))
        return not self.is_numeric and not self.is_dated and self.mostly(_is_range_of_ages)

    @cached_property
    def is_dated(self) -> bool:
        return self.mostly(is_date)

    @property
    def is_of_times(self) -> bool:
        if self.is_dated:
            return True
        if names_time(self.heading):
            return self.mostly(is_time)
        is_one_code = self.variety == 1 < len(self.cells)  # as MAR is for Morocco
        return (self.mostly(_names_its_part) and not is_one_code) or self._are_unnamed_years

    @property
    def _are_unnamed_years(self) -> bool:
        if self.is_named_as_counts or not self.mostly(calendar_year):
            return False
        years = sorted({year for cell in self.cells if (year := calendar_year(cell))})
        return self.index == 0 or (len(years) > 2 and years[-1] - years[0] == len(years) - 1)

    @cached_property
    def part(self) -> Part | None:
        """Of the calendar, that its times give. It is "date" for any that need no other column."""
        found = next(filter(None, map(spelling, self.cells)), None)
        if found is None:
            return "date"
        if found.form == "number":
            return self._part_counted_by(found)
        if self.mostly(_is_season) and part_named(self.heading) not in ("week", "month"):
            return "season"
        has_year = found.stamp.year is not None or len(found.numbers) == 3
        return "date" if has_year else "month"

    def _part_counted_by(self, first: Spelling) -> Part | None:
        named = part_named(self.heading)
        is_date_as_a_number = first.numbers[0] > 9999 and named != "day"
        if is_date_as_a_number:
            return "date"
        if first.part or named:
            return first.part or named
        return "year" if calendar_year(self.cells[0]) else None

    @property
    def may_be_weeks_or_months(self) -> bool:
        """Its numbers go up by one as far as December or a year's last week, and no further."""
        if self.is_named_as_counts or _IDENTIFIER.search(self.words):
            return False
        if not all(cell.isdecimal() and len(cell) <= 2 for cell in self.cells):
            return False
        numbers = [int(cell) for cell in self.cells]
        steps_of_one = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
        return max(numbers) in _LAST_IN_A_YEAR and 2 * steps_of_one > len(numbers)

    @property
    def is_named_as_counts(self) -> bool:
        return bool(_OF_COUNTS.search(self.words)) and not (self.is_a_measure or self.is_named_as_identifier)

    @property
    def is_a_measure(self) -> bool:
        """Such as a rate, a population or a latitude."""
        return bool(_NEVER_COUNTS.search(self.words))

    @property
    def is_cumulative(self) -> bool:
        return bool(CUMULATIVE.search(self.words))

    @property
    def is_named_as_identifier(self) -> bool:
        if self.names_a_person and (self._counts_the_lines or not self.is_numeric):
            return True
        is_named_as_row_number = bool(self.words) and self.is_a_row_number
        return is_named_as_row_number or bool(_IDENTIFIER.search(self.words))

    @property
    def is_a_row_number(self) -> bool:
        return bool(_ROW_NUMBER.fullmatch(self.words))

    @property
    def is_a_constant_code(self) -> bool:
        """A series of zeros is still a series."""
        return self.variety == 1 < len(self.cells) and self.cells[0] != "0" and not self.is_named_as_counts

    @property
    def names_a_person(self) -> bool:
        return bool(_OF_A_PERSON.search(self.words))

    @property
    def is_identifier(self) -> bool:
        if self.is_named_as_identifier:
            return True
        return not self.is_named_as_counts and (self._counts_the_lines or self._are_serial_numbers)

    @property
    def _are_serial_numbers(self) -> bool:
        """They are long, all different, and far closer together than counts would be."""
        if len(self.cells) < _FEWEST_IN_A_ROW or self.variety < len(self.cells):
            return False
        numbers = [int(cell) for cell in self.cells if cell.isdecimal() and 5 <= len(cell) <= 18]
        return len(numbers) == len(self.cells) and max(numbers) < 1.02 * min(numbers)

    @property
    def _counts_the_lines(self) -> bool:
        cells = self._first_cells
        if len(cells) < (_FEWEST_IN_A_ROW if self.heading else 2) or not all(cell.isdecimal() for cell in cells):
            return False
        return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(cell[:18] for cell in cells))

    @property
    def is_a_remark(self) -> bool:
        return bool(REMARK.search(self.words) or _SOURCE.search(self.words))


def _is_range_of_ages(cell: str) -> bool:
    ages = band(cell)
    return ages is not None and ages.high is not None


def _names_its_part(cell: str) -> bool:
    """As "Week 3" and "March" do."""
    found = spelling(cell)
    return found is not None and (found.part is not None or found.stamp.month is not None) and not is_number(cell)


def _is_season(cell: str) -> bool:
    found = spelling(cell)
    if found is None or found.stamp.year is None:
        return False
    return found.stamp.last_year is not None or found.numbers == ((found.stamp.year + 1) % 100,)
