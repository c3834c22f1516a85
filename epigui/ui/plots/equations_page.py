"""Shows typeset equations."""

from collections.abc import Iterator

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from epigui.figures.views.parts.view import INK
from epigui.ui.solving.worker import Worker
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.theme import theme

_LINE_GAP = 0.55
_MOST_LINES_UNSCROLLED = 7


class EquationsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Equations")
        self.path = QPainterPath()
        self._lines: tuple[str, ...] = ()
        self._worker = Worker(self)
        self._worker.answered.connect(self._show)

    def show_equations(self, lines: tuple[str, ...]) -> None:
        if lines != self._lines:
            self._lines = lines
            self.path = QPainterPath()
            self.setAccessibleDescription("; ".join(lines))
            self._worker.submit(lambda: _typeset(lines))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.path.boundingRect()
        with QPainter(self) as painter:
            if box.isEmpty():
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Typesetting…")
                return
            size = min(
                1.4 * em_of(self),
                0.96 * self.width() / box.width(),
                0.96 * self.height() / box.height(),
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.rect().center())
            painter.scale(size, size)
            painter.translate(-box.center())
            painter.fillPath(self.path, theme().color(INK))

    def _show(self, path: QPainterPath) -> None:
        self.path = path
        # A few lines shrink to fit. Many keep a readable size, and scroll.
        is_long = len(self._lines) > _MOST_LINES_UNSCROLLED
        self.setMinimumHeight(int(em_of(self) * path.boundingRect().height()) if is_long else 0)
        self.update()


def _typeset(lines: tuple[str, ...]) -> Iterator[QPainterPath]:
    from epigui.figures.render.typesetting import outline

    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    baseline = 0.0
    for line in map(outline, lines):
        baseline += line.top
        for polygon in line.polygons:
            path.addPath(pg.arrayToQPath(polygon[:, 0], baseline - polygon[:, 1]))
        baseline += _LINE_GAP - line.bottom
    yield path
