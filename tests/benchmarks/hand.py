"""A hand that draws at the pace of a real mouse, whether or not the window keeps up."""

import time
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest

MOVES_A_SECOND = 60
_LONGEST_WAIT = 3.0


class Stroke(NamedTuple):
    delays: np.ndarray
    """In milliseconds, from a move of the mouse until its own result has been painted.

    A move is left out if a later one overtakes it, on its way to the editor or to the solver.
    """
    pictures_a_second: float


class Hand(QObject):
    def __init__(self, window, moves, phase=0):
        super().__init__()
        self._window = window
        self._canvas = window.editor.canvas
        self._moves = moves
        self._phase = phase
        self._last_move = -1
        self._made = []
        """When each move that the window took was made, and the model that it gave."""
        self._painted = {}
        """By its place among those, when a move's result was first on screen."""
        self._drawn = None

    def draw(self):
        canvas = self._canvas
        pane = self._window.views.main
        age = np.array([canvas.age_at(canvas.width() / 3)])
        x, y = canvas.pixels(age, canvas.subject.curve(age))
        self._start = QPoint(round(x[0]), min(round(y[0]) + 16, canvas.height() // 2))
        before = self._window.document.model
        pane.redraw = self._noting_what_is_drawn(pane.redraw)
        self._window.installEventFilter(self)
        QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=self._start)
        self._window.document.changed.connect(self._note_edit)
        self._loop = QEventLoop()
        timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer, timeout=self._move)
        self._began = time.perf_counter()
        timer.start()
        self._loop.exec()
        timer.stop()
        self._window.document.changed.disconnect(self._note_edit)
        self._window.removeEventFilter(self)
        del pane.redraw
        QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton)
        assert self._window.document.model != before, f"the stroke missed the editor: {before}"
        self._painted.setdefault(len(self._made) - 1, time.perf_counter())
        delays = np.array([moment - self._made[place][0] for place, moment in self._painted.items()])
        return Stroke(1e3 * delays, len(delays) / (max(self._painted.values()) - self._began))

    def _move(self):
        """Makes every move that is due. Those that came while the window was busy arrive together."""
        seconds = time.perf_counter() - self._began
        due = min(int(seconds * MOVES_A_SECOND), self._moves - 1)
        while self._last_move < due:
            self._last_move += 1
            move = self._last_move
            place = self._start + QPoint(8 + 3 * move, round(12 * np.sin(self._phase + move / 9)))
            QTest.mouseMove(self._canvas.viewport(), place)
        overtime = seconds - self._moves / MOVES_A_SECOND
        if overtime > _LONGEST_WAIT or (overtime > 0.1 and len(self._made) - 1 in self._painted):
            self._loop.quit()

    def _note_edit(self):
        self._made.append((self._began + self._last_move / MOVES_A_SECOND, self._window.document.model))

    def _noting_what_is_drawn(self, redraw):
        def noted(scene):
            result = getattr(scene.current, self._window.views.main.kind.needs)
            self._drawn = result and result.model
            redraw(scene)

        return noted

    def eventFilter(self, watched, event):
        if event.type() != QEvent.Type.UpdateRequest:
            return False
        watched.event(event)  # which paints, and sends the picture to the screen
        for place, (_, model) in enumerate(self._made):
            if model is self._drawn:
                self._painted.setdefault(place, time.perf_counter())
        return True
