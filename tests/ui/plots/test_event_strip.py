"""Events lie beneath the time axis, and say what they are when the mouse is on them."""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from epigui.figures.views.calendar import on_clock
from epigui.figures.views.parts.events import CAMPAIGN, DATED_CHANGE, Events
from epigui.figures.views.parts.view import Axis, Plot, View
from epigui.model.programme.clock import Clock
from epigui.ui.graphics.canvas import Canvas
from epigui.ui.widgets.theme import theme

ROLL_OUTS = Events(CAMPAIGN, "Campaign, S → R", np.array([2.0, 6.0]), ends=np.array([4.0, 8.0]))
CUT = Events(DATED_CHANGE, "Contacts × 0.5", np.array([2.0]))


def show(canvas, events, clock):
    plot = Plot(Axis("Time", "years", (0.0, 10.0), link="time"), Axis("People"), events)
    canvas.show_view(on_clock(View("", (plot,)), clock))
    QApplication.processEvents()
    canvas.grab()
    return canvas.frames[0].vb.sceneBoundingRect()


def words_at(canvas, place):
    no_button = Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, place, place, no_button, no_button, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(canvas.viewport(), move)
    return canvas.read_out.text() if canvas.read_out.isVisible() else ""


@pytest.mark.parametrize(
    ("clock", "span", "moment"),
    [
        (Clock(), "year 6 to 8", "year 2"),
        (Clock(origin=2020), "year 2026 to 2028", "year 2022"),
        (Clock("days"), "day 2191.5 to 2922", "day 730.5"),
    ],
)
def test_marks_are_painted_beneath_the_axis_and_read_out(qtbot, clock, span, moment):
    canvas = Canvas()
    holder = QWidget()  # closing a pyqtgraph view itself crashes
    QVBoxLayout(holder).addWidget(canvas)
    qtbot.addWidget(holder)
    holder.resize(600, 300)
    holder.show()
    without = show(canvas, (), clock)
    box = show(canvas, (ROLL_OUTS, CUT), clock)

    def place(year, row):
        return QPointF(box.left() + box.width() * year / 10, box.bottom() + 7 + 9 * row)

    picture = canvas.grab().toImage()
    on_the_bar = (picture.devicePixelRatio() * place(7, row=0)).toPoint()
    assert theme().color(CAMPAIGN.color) in [
        picture.pixelColor(on_the_bar.x(), on_the_bar.y() + dy) for dy in (-1, 0, 1)
    ]
    assert words_at(canvas, place(7, row=0)) == f"Campaign, S → R, {span}"
    assert words_at(canvas, place(2, row=1)) == f"Dated change: Contacts × 0.5, {moment}"
    assert words_at(canvas, place(5, row=0)) == ""
    assert box.height() < without.height() == show(canvas, (), clock).height()
