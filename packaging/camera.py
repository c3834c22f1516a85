"""Works the real window, and photographs it."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLineEdit, QWidget

from epigui.ui.application import prepared_application
from epigui.ui.solving.worker import Worker
from epigui.ui.window import Window
from epigui.work.work_file import example_work

_PATIENCE = 180
_CALM_LOOKS = 25
_FILM_WIDTH = 1024
_POINTER = np.array([(0, 0), (0, 19), (5, 15), (8, 22), (11, 21), (8, 14), (14, 14)])


class Camera:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._application = prepared_application()
        self.window = Window()
        self.window.resize(1366, 740)
        self.window.show()

    def close(self) -> None:
        self.window.document.mark_saved(None)
        self.window.close()

    def wait_for(self, condition: Callable[[], bool]) -> None:
        """Until it has held for a while, since one piece of work often starts the next."""
        deadline = time.monotonic() + _PATIENCE
        calm = 0
        while calm < _CALM_LOOKS:
            self._application.processEvents()
            time.sleep(0.01)
            calm = calm + 1 if condition() else 0
            if time.monotonic() > deadline:
                raise SystemExit("The window did not finish its work.")

    def settle(self) -> None:
        self.wait_for(self._is_idle)

    def _is_idle(self) -> bool:
        is_solving = any(worker.is_busy for worker in self.window.findChildren(Worker))
        return not is_solving and not self.window.scenes.is_studying

    def open(self, example: str) -> None:
        self.window.document.open(example_work(example), None)
        self.settle()
        self.window.views.player.set_playing(False)
        self.window.views.player.seek(0.4)

    def dialog(self) -> Any:
        self.settle()
        return self._application.activeModalWidget()

    def command(self, name: str) -> Any:
        self.window.commands.actions[name].trigger()
        return self.dialog()

    def type_curve(self, name: str, formula: str) -> None:
        self.window.sidebar.curves.choose(f"curves.{name}")
        self.type(self.window.editor.formula, formula)

    def press_last(self, text: str) -> None:
        self.settle()
        buttons = self.window.findChildren(QAbstractButton)
        matching = [button for button in buttons if button.text() == text and button.isVisible()]
        matching[-1].click()

    def type(self, field: QLineEdit, text: str) -> None:
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def take(self, name: str, widget: QWidget | None = None) -> None:
        self.settle()
        self._picture(widget or self.window).save(self._folder / f"{name}.png", optimize=True)

    def film_stroke(self, name: str, path: Sequence[tuple[float, float]]) -> None:
        """Along (age, value) pairs. Each frame waits for its results, so the film does not show the speed."""
        self.settle()
        canvas = self.window.editor.canvas
        surface = canvas.viewport()
        ages, values = np.transpose(path)
        points = [QPoint(round(x), round(y)) for x, y in zip(*canvas.pixels(ages, values), strict=True)]
        frames = []
        QTest.mousePress(surface, Qt.MouseButton.LeftButton, pos=points[0])
        for point in points:
            QTest.mouseMove(surface, point)
            self.settle()
            frames.append(self._frame(pointer=surface.mapTo(self.window, point)))
        QTest.mouseRelease(surface, Qt.MouseButton.LeftButton, pos=points[-1])
        self._application.sendEvent(surface, QEvent(QEvent.Type.Leave))
        _save_film(frames, self._folder / f"{name}.gif")

    def _frame(self, pointer: QPoint) -> Image.Image:
        frame = self._picture(self.window)
        corners = np.add(_POINTER, (pointer.x(), pointer.y()))
        ImageDraw.Draw(frame).polygon(corners.ravel().tolist(), fill="black", outline="white")
        height = _FILM_WIDTH * frame.height // frame.width
        return frame.resize((_FILM_WIDTH, height), Image.Resampling.LANCZOS)

    def _picture(self, widget: QWidget) -> Image.Image:
        image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        size = (image.width(), image.height())
        picture = Image.frombytes("RGB", size, bytes(image.constBits()), "raw", "RGB", image.bytesPerLine())
        return picture.resize((widget.width(), widget.height()))


def _save_film(frames: list[Image.Image], path: Path) -> None:
    """All frames share one palette, taken from the first and the last."""
    both_ends = Image.fromarray(np.vstack([np.asarray(frames[0]), np.asarray(frames[-1])]))
    palette = both_ends.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [110] * len(frames)
    durations[0] = 900
    durations[-1] = 2200
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)
