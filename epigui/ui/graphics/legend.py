"""A view's legend, outside the plots so that it never hides data."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.figures.views.parts.view import Dots, Line, Mark, Rule, Shape, View
from epigui.ui.graphics.axes import pen, ratio_of, small_font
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

    def _arrange(self) -> None:
        height = self._metrics.height() + 2
        x = _MARGIN
        y = 0
        self._places = []
        for mark in self.marks:
            text = self._metrics.elidedText(" ".join(mark.label.split()), Qt.TextElideMode.ElideRight, _LONGEST)
            width = _SWATCH + 7 + self._metrics.horizontalAdvance(text)
            if x > _MARGIN and x + width > self.width():
                x = _MARGIN
                y += height
            self._places.append((QRectF(x, y, width, height), text))
            x += width + _GAP
        self.setFixedHeight(min(y + height, _MOST_LINES * height))
        self.update()


def _look(mark: Mark) -> object:
    return type(mark), mark.label, mark.color


def _paint_swatch(painter: QPainter, mark: Mark, centre: QPointF) -> None:
    if isinstance(mark, Shape):
        painter.fillRect(QRectF(centre.x() - 8, centre.y() - 5, 16, 10), theme().color(mark.color, mark.opacity))
    elif isinstance(mark, Dots):
        paint_dots(painter, replace(mark, size=1.0), np.array([centre.x()]), np.array([centre.y()]))
    elif isinstance(mark, Line):
        _paint_stroke(
            painter, pen(ratio_of(painter), mark.color, LINE_WIDTH * mark.width, mark.dash, mark.opacity), centre
        )
    elif isinstance(mark, Rule):
        _paint_stroke(painter, pen(ratio_of(painter), mark.color, RULE_WIDTH, mark.dash), centre)


def _paint_stroke(painter: QPainter, stroke: QPen, centre: QPointF) -> None:
    painter.setPen(stroke)
    painter.drawLine(QLineF(centre.x() - _SWATCH / 2, centre.y(), centre.x() + _SWATCH / 2, centre.y()))
