"""A view's legend, outside the plots so that it never hides data."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.view import SCENARIOS, Dots, Line, Mark, Rule, Shape, View, is_of_scenario
from epigui.ui.graphics.axes import pen, ratio_of, small_font
from epigui.ui.graphics.event_strip import paint_symbol
from epigui.ui.graphics.marks import LINE_WIDTH, RULE_WIDTH, paint_dots
from epigui.ui.widgets.theme import theme

# In pixels.
_SWATCH = 20
_GAP = 12
_MARGIN = 2
_LONGEST = 240

_MOST_LINES = 3


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Legend")
        self.marks: list[Mark] = []
        self._metrics = QFontMetrics(small_font())
        self._line_height = self._metrics.height() + 2
        self._heading: QRectF | None = None
        self._places: list[tuple[QRectF, str]] = []
        self._arrange()

    def show_view(self, view: View) -> None:
        before = self.marks
        self.marks = list(view.legend())
        if [_look(mark) for mark in before] != [_look(mark) for mark in self.marks]:
            self.setAccessibleDescription(", ".join(mark.label for mark in self.marks))
            self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font())
            for mark, (place, text) in zip(self.marks, self._places, strict=True):
                _paint_swatch(painter, mark, QPointF(place.left() + _SWATCH / 2, place.center().y()))
                painter.setPen(theme().color(theme().colors.text))
                painter.drawText(place.adjusted(_SWATCH + 5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            if self._heading is not None:
                painter.setPen(theme().color(theme().colors.muted))
                painter.drawText(self._heading, Qt.AlignmentFlag.AlignVCenter, SCENARIOS)

    def _arrange(self) -> None:
        """The scenarios follow the quantities under a heading: on the same line if they all fit, or else below."""
        quantities = [mark for mark in self.marks if not is_of_scenario(mark)]
        scenarios = [mark for mark in self.marks if is_of_scenario(mark)]
        self._places = []
        self._heading = None
        end = self._place(quantities, QPointF(_MARGIN, 0))
        if scenarios:
            heading_width = self._metrics.horizontalAdvance(SCENARIOS) + _GAP / 2
            needed = _GAP + heading_width + sum(self._width(mark) + _GAP for mark in scenarios)
            if quantities and end.x() + needed > self.width():
                end = QPointF(_MARGIN, end.y() + self._line_height)
            elif quantities:
                end += QPointF(_GAP, 0)
            self._heading = QRectF(end.x(), end.y(), heading_width, self._line_height)
            end = self._place(scenarios, self._heading.topRight())
        most_lines = 2 * _MOST_LINES - 1 if scenarios else _MOST_LINES
        self.setFixedHeight(min(round(end.y()) + self._line_height, most_lines * self._line_height))
        self.update()

    def _place(self, marks: list[Mark], start: QPointF) -> QPointF:
        """Returns where the next would go."""
        x = start.x()
        y = start.y()
        for mark in marks:
            width = self._width(mark)
            if x > _MARGIN and x + width > self.width():
                x = _MARGIN
                y += self._line_height
            self._places.append((QRectF(x, y, width, self._line_height), self._text(mark)))
            x += width + _GAP
        return QPointF(x, y)

    def _text(self, mark: Mark) -> str:
        return self._metrics.elidedText(" ".join(mark.label.split()), Qt.TextElideMode.ElideRight, _LONGEST)

    def _width(self, mark: Mark) -> int:
        return _SWATCH + 7 + self._metrics.horizontalAdvance(self._text(mark))


def _look(mark: Mark) -> object:
    return type(mark), mark.label, mark.color, is_of_scenario(mark)


def _paint_swatch(painter: QPainter, mark: Mark, centre: QPointF) -> None:
    if isinstance(mark, Shape):
        painter.fillRect(QRectF(centre.x() - 8, centre.y() - 5, 16, 10), theme().color(mark.color, mark.opacity))
    elif isinstance(mark, Dots):
        paint_dots(painter, replace(mark, size=1.0), np.array([centre.x()]), np.array([centre.y()]))
    elif isinstance(mark, Line):
        _paint_stroke(
            painter, pen(ratio_of(painter), mark.color, LINE_WIDTH * mark.width, mark.dash, mark.opacity), centre
        )
    elif isinstance(mark, Events):
        paint_symbol(painter, mark.kind, centre)
    elif isinstance(mark, Rule):
        _paint_stroke(painter, pen(ratio_of(painter), mark.color, RULE_WIDTH, mark.dash), centre)


def _paint_stroke(painter: QPainter, stroke: QPen, centre: QPointF) -> None:
    painter.setPen(stroke)
    painter.drawLine(QLineF(centre.x() - _SWATCH / 2, centre.y(), centre.x() + _SWATCH / 2, centre.y()))
