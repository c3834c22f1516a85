"""The first step: finds where a sheet's lines of data begin, and the headings above them."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise, zip_longest

from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import count_filled, is_failed, is_missing, is_number, words
from epigui.tables.labels.vocabulary import NOT_AN_AGE_GROUP
from epigui.tables.sources.cell_ranges import column_name
from epigui.tables.sources.sheets import Sheet
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.spellings import is_date, is_time

MOST_COLUMNS = 3000
_LINES_SEARCHED = 200
_CELLS_SEARCHED = 60
_MOST_LEVELS = 3
_MOST_TITLES = 2
_LINES_SAMPLED = 400
_SHORTEST_COUNTING = 4
"""Of headings 1, 2, 3 and so on."""


@dataclass(frozen=True, eq=False)
class HeadedTable:
    sheet: Sheet
    headings: list[tuple[str, ...]]
    """For each column, a cell from each row of headings, from the top down."""
    lines: dict[int, list[str]]
    """By their rows in the sheet. Each has a cell for every column."""
    titles: str

    def heading(self, column: int) -> str:
        return " ".join(filter(None, self.headings[column]))

    def name(self, column: int) -> str:
        """The heading, if that tells it from the others."""
        heading = self.heading(column)
        if not heading:
            return f"Column {column_name(column)}"
        return heading if self._uses[heading] == 1 else f"{heading} ({column_name(column)})"

    @property
    def is_cut_short(self) -> bool:
        """Whether its lines go on past the last column that is read."""
        return any(any(self.sheet.rows[row][MOST_COLUMNS:]) for row in self.lines)

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(map(self.heading, range(len(self.headings))))

    @cached_property
    def sample(self) -> list[list[str]]:
        """Some of the lines, from all over the table."""
        lines = list(self.lines.values())
        half = _LINES_SAMPLED // 2
        step = 1 + len(lines) // half
        return lines[:half] + lines[half::step]


@lru_cache(maxsize=4)
def headed_table(sheet: Sheet) -> HeadedTable | None:
    """None if the sheet has no lines with numbers or dates."""
    filled = [row for row, cells in enumerate(sheet.rows) if any(cells)]
    searched = filled[:_LINES_SEARCHED]
    block = _first_long_block(sheet, searched)
    if not block:
        return None
    width = min(Counter(len(sheet.rows[row]) for row in block).most_common(1)[0][0], MOST_COLUMNS)
    first = searched.index(block[0])
    levels = _levels_above(sheet, searched[:first], width)
    while len(levels) < _MOST_LEVELS and first + 1 < len(searched):
        row, below = sheet.rows[searched[first]], sheet.rows[searched[first + 1]]
        if _names_every_column(levels, row) or not _is_heading(row, below):
            break
        levels.append(row)
        first += 1
    width = min(max([width, *map(len, levels)]), MOST_COLUMNS)
    body = [row for row in filled[first:] if not _is_comment(sheet.rows[row]) and sheet.rows[row] not in levels]
    lines = {row: (sheet.rows[row] + [""] * width)[:width] for row in body}
    if len(levels) == 1 and _lacks_a_heading_for_row_names(levels[0], [sheet.rows[row] for row in block]):
        levels = [["", *levels[0]]]
    titles = " ".join(cell for row in searched[:first] for cell in sheet.rows[row][:_CELLS_SEARCHED])
    return HeadedTable(sheet, _headings(levels, width), lines, f"{sheet.origin} {titles}"[:5000])


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not is_failed(row[0])


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _first_long_block(sheet: Sheet, rows: list[int]) -> list[int]:
    """Of lines that follow one another and have values. Titles can have those too, but are few and unlike the rest."""
    fewest = min(2, max((count_filled(sheet.rows[row]) for row in rows), default=0))
    blocks: list[list[int]] = [[]]
    for row in rows:
        cells = sheet.rows[row]
        has_values = count_filled(cells) >= fewest and any(map(_is_value, cells[:_CELLS_SEARCHED]))
        if has_values and not _is_comment(cells):
            above = blocks[-1]
            are_titles = 0 < len(above) <= _MOST_TITLES and _is_narrower(sheet.rows[above[-1]], cells, sheet)
            blocks[-1] = [row] if are_titles else [*above, row]
        elif blocks[-1]:
            blocks.append([])
    longest = max(blocks, key=len)
    if not longest:
        return []
    usual = sheet.rows[longest[-1]]
    first = next(block for block in blocks if 2 * len(block) > len(longest) or _are_alike(sheet.rows[block[-1]], usual))
    # Lines whose counts are missing may come before it.
    earlier = rows[: rows.index(first[0])]
    while earlier and _are_alike(sheet.rows[earlier[-1]], usual):
        first = [earlier.pop(), *first]
    return first


def _are_alike(row: list[str], usual: list[str]) -> bool:
    """Whether it has values, and each cell is missing or of the same sort as the usual one."""
    pairs = zip(row[:_CELLS_SEARCHED], usual, strict=False)
    filled = [(cell, other) for cell, other in pairs if not (is_missing(cell) or is_missing(other))]
    is_same = all(_sort(cell) == _sort(other) for cell, other in filled)
    return is_same and len(row) == len(usual) and any(_sort(cell) != "word" for cell, _ in filled)


def _sort(cell: str) -> str:
    if is_date(cell):
        return "date"
    if is_number(cell) or is_failed(cell):
        return "number"
    if band(cell):
        return "ages"
    return "time" if is_time(cell) else "word"


def _is_narrower(above: list[str], row: list[str], sheet: Sheet) -> bool:
    """Where spaces separate the cells, a title has as many as it has words, which is seldom the table's number."""
    return abs(len(above) - len(row)) > 1 if sheet.is_aligned else 2 * len(above) < len(row)


def _levels_above(sheet: Sheet, rows: list[int], width: int) -> list[list[str]]:
    """The row of words just above the data, and the one above that if it heads groups of columns."""
    if not rows:
        return []
    nearest = sheet.rows[rows[-1]]
    if _is_comment(nearest):
        cells = [nearest[0].lstrip("# "), *nearest[1:]]
        cells = cells[1:] if len(cells) > width and not cells[0] else cells
        return [cells] if len(cells) == width else []
    is_title = count_filled(nearest) == 1 and width > 1 and nearest[0]
    if is_title or (sheet.is_aligned and abs(len(nearest) - width) > 1):
        return []
    upper = sheet.rows[rows[-2]] if len(rows) > 1 and rows[-2] == rows[-1] - 1 else []
    needs_more = len(set(filter(None, nearest))) < len(nearest)
    return [upper, nearest] if needs_more and any(upper[1:]) and not _is_comment(upper) else [nearest]


def _names_every_column(levels: list[list[str]], row: list[str]) -> bool:
    """Of those that this row fills. A first column of row names needs no heading."""
    if not levels:
        return False
    lowest = levels[-1]
    if len(lowest) == len(row) - 1 and row[0]:
        lowest = ["", *lowest]
    return all(heading for heading, cell in zip_longest(lowest[1:], row[1:], fillvalue="") if cell)


def _is_heading(row: list[str], below: list[str]) -> bool:
    """It has a word above a value, or times that run across."""
    for cell, under in zip(row[:_CELLS_SEARCHED], below, strict=False):
        is_word = not (is_missing(cell) or _is_value(cell) or band(cell) or NOT_AN_AGE_GROUP.search(words(cell)))
        if is_word and not is_failed(cell) and (_is_value(under) or band(under)):
            return True
    return _runs_across(row) and not _runs_across(below)


def _runs_across(row: list[str]) -> bool:
    cells = row[1:_CELLS_SEARCHED]
    if sum(map(is_date, cells)) > 1 or sum(calendar_year(cell) is not None for cell in cells if cell) > 1:
        return all(is_date(cell) or calendar_year(cell) or not is_number(cell) for cell in cells)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4]
    counting = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
    return len(numbers) >= _SHORTEST_COUNTING and counting >= 0.9 * (len(numbers) - 1)


def _lacks_a_heading_for_row_names(heading: list[str], lines: list[list[str]]) -> bool:
    """As R writes a table."""
    is_one_longer = all(len(line) == len(heading) + 1 and line[-1] for line in lines)
    return is_one_longer and len({line[0] for line in lines}) == len(lines)


def _headings(levels: list[list[str]], width: int) -> list[tuple[str, ...]]:
    """A heading over several columns stands in the first of them, so it is spread to the right."""
    rows = [(level + [""] * width)[:width] for level in levels] or [[""] * width]
    for upper in rows[:-1]:
        for column in range(1, width):
            if not upper[column] and rows[-1][column] and rows[-1][column - 1]:
                upper[column] = upper[column - 1]
    return list(zip(*rows, strict=True))
