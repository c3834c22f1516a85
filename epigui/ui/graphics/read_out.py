"""Numbers that follow the cursor."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel, QWidget

from epigui.figures.views.parts.table import Series
from epigui.figures.views.parts.view import Axis, Heat, Line, Plot
from epigui.support.arrays import Array
from epigui.support.numbers import brief

_OFFSET = 14
_MOST_LINES = 8


class ReadOut(QLabel):
    def __init__(self, plot: QWidget) -> None:
        super().__init__(plot)
        self._plot = plot
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", "read-out")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def show_at(self, cursor: QPointF, text: str) -> None:
        self.setText(text)
        self.adjustSize()
        x = round(cursor.x()) + _OFFSET
        y = round(cursor.y()) - _OFFSET - self.height()
        if x + self.width() > self._plot.width():
            x -= self.width() + 2 * _OFFSET
        self.move(max(x, 0), min(max(y, 0), self._plot.height() - self.height()))
        self.show()


def numbers_at(plot: Plot, x: float, y: float) -> str:
    """What the read-out says at this place, a line to each number."""
    if plot.y.ticks and (bar := _nearest_bar(plot, y)):
        return bar
    if plot.x.ticks and plot.numbers and plot.numbers[0].key.names:
        return _band_at(plot.numbers, x)
    texts: list[str] = []
    if plot.heat and plot.heat.groups is not None:
        texts += [_group_at(plot.x, plot.heat.groups, x), _group_at(plot.y, plot.heat.groups, y)]
    if not plot.x.ticks:
        texts.append(f"{plot.x.label} {brief(x)}")
    lines = [mark for mark in plot.marks if isinstance(mark, Line) and mark.in_legend and mark.label and len(mark.x)]
    if plot.x.link and lines and not plot.heat:
        for line in lines[-_MOST_LINES:]:
            if line.x[0] <= x <= line.x[-1]:
                texts.append(f"{line.label} {brief(float(np.interp(x, line.x, line.y)))}")
    elif not plot.y.ticks:
        texts.append(f"{plot.y.label} {brief(y)}")
    if plot.heat:
        texts.append(f"{plot.heat.scale.label} {brief(_nearest_cell(plot.heat, x, y))}")
    return "\n".join(texts)


def _group_at(axis: Axis, starts: Array, place: float) -> str:
    """Of a matrix, whose groups are each one unit wide."""
    last = (int(axis.limits[1]) if axis.limits else len(starts)) - 1
    index = min(max(int(place), 0), last)
    end = f" to {brief(starts[index + 1])}" if index < last else "+"
    return f"{axis.label}: {brief(starts[index])}{end}"


def _nearest_bar(plot: Plot, y: float) -> str:
    """The name and the length of the bar that lies nearest to this height, if the plot has bars."""
    if not plot.numbers:
        return ""
    bars = plot.numbers[0]
    from_the_top = [place for place, _ in reversed(plot.y.ticks)]
    row = int(np.abs(np.array(from_the_top) - y).argmin())
    return f"{bars.key.names[row]} {brief(float(bars.values[row]))}{plot.x.unit}"


def _band_at(numbers: tuple[Series, ...], x: float) -> str:
    """Of upright bars, which stand at 0, 1, 2 and so on. There may be no room for every name on the axis."""
    key = numbers[0].key
    place = min(max(round(x), 0), len(key.names) - 1)
    bars = [series for series in numbers if series.bound == "central"]
    heights = [
        f"{series.scenario if len(bars) > 1 else series.measure.label} {brief(series.values[place])}" for series in bars
    ]
    return "\n".join([f"{key.measure.label} {key.names[place]}", *heights])


def _nearest_cell(heat: Heat, x: float, y: float) -> float:
    return float(heat.values[np.abs(heat.x - x).argmin(), np.abs(heat.y - y).argmin()])
