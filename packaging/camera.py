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
_FILM_WIDTH = 1024
_POINTER = np.array([(0, 0), (0, 19), (5, 15), (8, 22), (11, 21), (8, 14), (14, 14)])


class Camera:
    def __init__(self, folder: Path) -> None:
        self._folder, self._application = folder, prepared_application()
        self.window = Window()
        self.window.resize(1366, 740)
        self.window.show()

    def close(self) -> None:
        self.window.document.mark_saved(None)
        self.window.close()

    def wait_for(self, condition: Callable[[], bool]) -> None:
        """Until it has held for a while, since one piece of work often starts the next."""
        deadline, calm = time.monotonic() + _PATIENCE, 0
        while calm < 25:
            self._application.processEvents()
            time.sleep(0.01)
            calm = calm + 1 if condition() else 0
            if time.monotonic() > deadline:
                raise SystemExit("The window did not finish its work.")

    def settle(self) -> None:
        window = self.window
        self.wait_for(
            lambda: not (window.scenes.is_studying or any(each.is_busy for each in window.findChildren(Worker)))
        )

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
        [each for each in self.window.findChildren(QAbstractButton) if each.text() == text and each.isVisible()][
            -1
        ].click()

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
        canvas, frames = self.window.editor.canvas, []
        surface = canvas.viewport()
        points = [QPoint(round(x), round(y)) for x, y in zip(*canvas.pixels(*np.transpose(path)), strict=True)]
        QTest.mousePress(surface, Qt.MouseButton.LeftButton, pos=points[0])
        for point in points:
            QTest.mouseMove(surface, point)
            self.settle()
            frame, tip = self._picture(self.window), surface.mapTo(self.window, point)
            ImageDraw.Draw(frame).polygon(np.add(_POINTER, (tip.x(), tip.y())).ravel().tolist(), "black", "white")
            frames.append(
                frame.resize((_FILM_WIDTH, _FILM_WIDTH * frame.height // frame.width), Image.Resampling.LANCZOS)
            )
        QTest.mouseRelease(surface, Qt.MouseButton.LeftButton, pos=points[-1])
        self._application.sendEvent(surface, QEvent(QEvent.Type.Leave))
        both_ends = Image.fromarray(np.vstack([np.asarray(frames[0]), np.asarray(frames[-1])]))
        palette = both_ends.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
        first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
        durations = [900, *[110] * (len(rest) - 1), 2200]
        first.save(self._folder / f"{name}.gif", save_all=True, append_images=rest, duration=durations, loop=0)

    def _picture(self, widget: QWidget) -> Image.Image:
        image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        size, pixels = (image.width(), image.height()), bytes(image.constBits())
        return Image.frombytes("RGB", size, pixels, "raw", "RGB", image.bytesPerLine()).resize(
            (widget.width(), widget.height())
        )
