"""Where the boxes of a flow diagram go, unless the user has placed them."""

from collections.abc import Iterator, Mapping, Sequence

from epigui.model.structure.box_places import Place

Links = Sequence[tuple[str, str]]
_LONGEST_ROW = 5
_NEW_BOXES_A_ROW = 6


def fits_one_row(names: Sequence[str], links: Links) -> bool:
    joined_parts = [part for part in _parts(names, links) if len(part) > 1]
    return len(names) <= _LONGEST_ROW and len(joined_parts) <= 1


def places(names: Sequence[str], links: Links, chosen: Mapping[str, Place]) -> dict[str, Place]:
    """Columns follow the flows. Parts that no flow joins, such as two sexes, lie one below the other.

    Boxes that have no flow yet wait side by side underneath.
    """
    if chosen:
        return _below_the_chosen(names, chosen)
    placed: dict[str, Place] = {}
    top = 0.0
    parts = _parts(names, links)
    chains = [_columns(part, links) for part in parts if len(part) > 1]
    if loose := [part for part in parts if len(part) == 1]:
        chains.append(loose)
    for columns in chains:
        for band in _wound(columns):
            height = max(map(len, band.values()))
            for across, column in band.items():
                centring = (height - len(column)) / 2
                placed |= {name: (across, top + row + centring) for row, name in enumerate(column)}
            top += height
    return placed


def _below_the_chosen(names: Sequence[str], chosen: Mapping[str, Place]) -> dict[str, Place]:
    left = min(x for x, _ in chosen.values())
    below = max(y for _, y in chosen.values()) + 1
    placed = dict(chosen)
    for index, name in enumerate(name for name in names if name not in chosen):
        row, column = divmod(index, _NEW_BOXES_A_ROW)
        placed[name] = (left + column, below + row)
    return placed


def _wound(columns: list[list[str]]) -> Iterator[dict[int, list[str]]]:
    """A long chain winds back and forth. Each band of it has its columns by their place across."""
    length = len(columns) if len(columns) <= _LONGEST_ROW + 1 else _LONGEST_ROW
    order = range(length)
    for first in range(0, len(columns), length):
        yield dict(zip(order, columns[first : first + length], strict=False))
        order = order[::-1]


def _parts(names: Sequence[str], links: Links) -> list[list[str]]:
    """The groups of boxes that flows join."""
    part_of = {name: name for name in names}
    for source, target in links:
        joined = [name for name in names if part_of[name] == part_of[target]]
        part_of |= dict.fromkeys(joined, part_of[source])
    parts: dict[str, list[str]] = {}
    for name in names:
        parts.setdefault(part_of[name], []).append(name)
    return list(parts.values())


def _columns(part: list[str], links: Links) -> list[list[str]]:
    """By the number of flows from the start. Each box follows the order of those that lead to it."""
    targets = {target for _, target in links}
    feeds_first = [name for name in part[1:] if name not in targets and (name, part[0]) in links]
    columns = []
    unplaced = part
    column = feeds_first or part[:1]
    while column:
        columns.append(column)
        unplaced = [name for name in unplaced if name not in column]
        reached = []
        for source in column:
            reached += [name for name in unplaced if (source, name) in links]
        column = list(dict.fromkeys(reached)) or unplaced[:1]
    return columns
