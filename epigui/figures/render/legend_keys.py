"""The entries of a matplotlib legend: the quantities, and then the scenarios on rows of their own."""

from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.legend import Legend
from matplotlib.patches import Patch

_MOST_COLUMNS = 5


@dataclass(frozen=True)
class LegendKey:
    artist: Artist | None = None
    """None for a heading or a gap."""
    label: str = ""


def most_columns(quantities: list[LegendKey], scenarios: list[LegendKey]) -> int:
    with_heading = len(scenarios) + 1 if scenarios else 0
    return min(max(len(quantities), with_heading), _MOST_COLUMNS)


def in_columns(quantities: list[LegendKey], scenarios: list[LegendKey], heading: str, columns: int) -> list[LegendKey]:
    """In matplotlib's order, which is down each column in turn."""
    if not scenarios:
        return quantities
    headed = [LegendKey(label=heading), *scenarios] if heading else scenarios
    by_row = _in_whole_rows(quantities, columns) + _in_whole_rows(headed, columns)
    return [key for column in range(columns) for key in by_row[column::columns]]


def _in_whole_rows(keys: list[LegendKey], columns: int) -> list[LegendKey]:
    gaps = -len(keys) % columns
    return keys + [LegendKey()] * gaps


def add_legend(owner: Axes | SubFigure, keys: list[LegendKey], **look: Any) -> Legend:
    artists = [key.artist or Patch(visible=False) for key in keys]
    # Labels are set afterwards, since matplotlib drops those that start with an underscore.
    legend = owner.legend(artists, ["x"] * len(keys), frameon=False, **look)
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set(text=key.label, parse_math=False)
        if key.artist is None:
            text.set_fontweight("bold")
    return legend
