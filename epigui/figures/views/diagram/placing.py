"""Where the boxes of a flow diagram go, unless the user has placed them."""

from collections.abc import Mapping, Sequence

from epigui.model.structure.box_places import Place

Links = Sequence[tuple[str, str]]
_LONGEST_ROW = 5


def fits_one_row(names: Sequence[str], links: Links) -> bool:
    return len(names) <= _LONGEST_ROW and sum(len(part) > 1 for part in _parts(names, links)) <= 1


def places(names: Sequence[str], links: Links, chosen: Mapping[str, Place]) -> dict[str, Place]:
    """Columns follow the flows. Parts that no flow joins, such as two sexes, lie one below the other."""
    if chosen:
        left, below = min(x for x, _ in chosen.values()), max(y for _, y in chosen.values()) + 1
        rest = [name for name in names if name not in chosen]
        return {**chosen, **{name: (left + k % 6, below + k // 6) for k, name in enumerate(rest)}}
    found: dict[str, Place] = {}
    top = 0.0
    for part in _parts(names, links):
        columns = _columns(part, links)
        length = len(columns) if len(columns) <= _LONGEST_ROW + 1 else _LONGEST_ROW
        for turn, first in enumerate(range(0, len(columns), length)):
            band = columns[first : first + length]
            height = max(map(len, band))
            for step, column in enumerate(band):
                across = length - 1 - step if turn % 2 else step  # a long chain winds back and forth
                found |= {name: (across, top + k + (height - len(column)) / 2) for k, name in enumerate(column)}
            top += height
    return found


def _parts(names: Sequence[str], links: Links) -> list[list[str]]:
    part_of = {name: name for name in names}
    for source, target in links:
        part_of = {name: part_of[source] if part == part_of[target] else part for name, part in part_of.items()}
    return [[name for name in names if part_of[name] == part] for part in dict.fromkeys(part_of.values())]


def _columns(part: list[str], links: Links) -> list[list[str]]:
    """By the number of flows from the start. Each box follows the order of those that lead to it."""
    targets = {target for _, target in links}
    feeds_first = [name for name in part[1:] if name not in targets and (name, part[0]) in links]
    columns, left = [], list(part)
    column = feeds_first or part[:1]
    while column:
        columns.append(column)
        left = [name for name in left if name not in column]
        column = list(dict.fromkeys(name for each in column for name in left if (each, name) in links)) or left[:1]
    return columns
