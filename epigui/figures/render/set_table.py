"""Sets a printed table as a journal does: three rules, and numbers to the right."""

import textwrap
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from epigui.figures.render.style import Style
from epigui.figures.views.parts.printed import PrintedTable
from epigui.support.errors import InputError

# In ems.
_LINE = 1.25
_PADDING = 0.3
_LEAST_GAP = 1.0
_WIDEST_GAP = 3.5
_SMALL = 0.85
_LEAST_SCALE = 0.8
_LONGEST_NAME = 24
"""In letters. A longer one is broken."""


@dataclass(frozen=True)
class SetTable:
    """Columns that do not fit go on below, with the rows' names again."""

    table: PrintedTable
    footnote: str
    style: Style
    ems: float
    """The width that it may take."""

    @property
    def height(self) -> float:
        """In ems."""
        blocks = len(self._blocks) * (sum(self._row_heights) + _LINE) - _LINE
        return self._scale * (blocks + 3 * _PADDING + _LINE * len(self._footnote_lines))

    def draw(self, axes: Axes) -> None:
        axes.set_axis_off()
        axes.set(xlim=(0, self.ems / self._scale), ylim=(self.height / self._scale, 0))
        top = _PADDING
        for block in self._blocks:
            self._draw_block(axes, block, top)
            top += sum(self._row_heights) + _LINE
        for line, words in enumerate(self._footnote_lines):
            self._write(axes, words, None, top + _PADDING + _LINE * (line - 1), _SMALL)

    def require_room(self, axes: Axes) -> None:
        """Once the page is laid out, since a height that the user chose may leave too little."""
        points = axes.get_window_extent().height * 72 / axes.figure.dpi
        if points < 0.8 * self.height * self.style.font_size:
            raise InputError("The figure is too small for its table. Make it taller, or use a smaller font.")

    @cached_property
    def _cells(self) -> list[list[tuple[str, str]]]:
        """By row, with the headings first: the text and the interval beneath it."""
        cells = [[(self._heading(heading), "") for heading in self.table.headings]]
        for name, *entries in self.table.rows:
            named = "\n".join(textwrap.wrap(self.style.text(name.text), _LONGEST_NAME))
            cells.append([(named, ""), *((entry.text, entry.below) for entry in entries)])
        return cells

    @cached_property
    def _footnote_lines(self) -> list[str]:
        words = self.style.text(self.footnote)
        letters = 0.9 * len(words) * self.ems / (self._scale * _SMALL * _width(words) or 1)
        return textwrap.wrap(words, max(int(letters), 1))

    def _heading(self, heading: str) -> str:
        caption = " ".join(heading.split())
        if caption in self.style.labels:
            return "\n".join(textwrap.wrap(self.style.text(caption), _LONGEST_NAME // 2))
        return "\n".join(map(self.style.text, heading.split("\n")))

    @cached_property
    def _widths(self) -> list[float]:
        columns = zip(*self._cells, strict=True)
        return [max(max(_width(text), _SMALL * _width(below)) for text, below in column) for column in columns]

    @cached_property
    def _row_heights(self) -> list[float]:
        lines = [max(text.count("\n") + 1 + bool(below) for text, below in row) for row in self._cells]
        return [_LINE * count + 2 * _PADDING for count in lines]

    @cached_property
    def _scale(self) -> float:
        """Slightly smaller type is better than a break."""
        needed = sum(self._widths) + _LEAST_GAP * (len(self._widths) - 1)
        return min(self.ems / needed, 1.0) if self.ems >= _LEAST_SCALE * needed else 1.0

    @cached_property
    def _blocks(self) -> list[list[int]]:
        """The places of the columns in each."""
        blocks = [[0]]
        for place in range(1, len(self._widths)):
            block = [*blocks[-1], place]
            needed = sum(self._widths[each] for each in block) + _LEAST_GAP * (len(block) - 1)
            if len(block) > 2 and self._scale * needed > self.ems + 1e-6:
                blocks.append([0, place])
            else:
                blocks[-1] = block
        return blocks

    def _draw_block(self, axes: Axes, block: list[int], top: float) -> None:
        widths = np.array([self._widths[place] for place in block])
        gap = min((self.ems / self._scale - widths.sum()) / max(len(block) - 1, 1), _WIDEST_GAP)
        rights = (widths + gap).cumsum() - gap
        tops = top + np.append(0.0, np.cumsum(self._row_heights))
        for height, weight in ((tops[0], 0.11), (tops[1], 0.06), (tops[-1], 0.11)):
            axes.plot([0, rights[-1]], [height] * 2, color="black", lw=weight * self.style.font_size, clip_on=False)
        for number, row in enumerate(self._cells):
            for place, right in zip(block, rights, strict=True):
                text, below = row[place]
                lines = text.split("\n")
                first = tops[number] + _PADDING
                if number == 0:  # headings stand on their rule
                    first = tops[1] - _PADDING - _LINE * len(lines)
                for line, words in enumerate(lines):
                    self._write(axes, words, right if place else None, first + _LINE * line)
                self._write(axes, below, right, first + _LINE, _SMALL)

    def _write(self, axes: Axes, words: str, right: float | None, top: float, size: float = 1.0) -> None:
        """With no `right`, it stands at the left edge."""
        if words:
            points = size * self._scale * self.style.font_size
            side = "left" if right is None else "right"
            axes.text(right or 0, top + 0.75 * _LINE, words, ha=side, size=points, parse_math=False, in_layout=False)


def _width(text: str) -> float:
    """In ems."""
    font = FontProperties(size=10)
    lines = filter(None, text.split("\n"))
    return max((text_to_path.get_text_width_height_descent(line, font, False)[0] / 10 for line in lines), default=0.0)
