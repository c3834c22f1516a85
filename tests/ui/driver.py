"""Works the window with real mouse and key events."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox

from epigui.ui.solving.worker import Worker
from epigui.work.parts import Work
from tests.ui.opening import results_remembered

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
PATIENCE = 120_000


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot = qtbot
        self.window = window
        self.scenes = window.scenes
        self.document = window.document
        self.solving = window.solving
        self.editor = window.editor
        self.views = window.views

    @property
    def model(self):
        return self.document.model

    @property
    def curve(self):
        return self.model.curve(self.window.sidebar.curves.key)

    @property
    def programme(self):
        return self.window.programme

    @property
    def row(self):
        """The chosen one of the programme."""
        return self.programme.table.row

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        QApplication.processEvents()
        self.wait(self._is_idle)
        QApplication.processEvents()

    def _is_idle(self):
        if self.solving.is_busy or self.scenes.is_studying or self.window.exporter.progress is not None:
            return False  # known without searching the whole window, which is slow
        return not any(worker.is_busy for worker in self.window.findChildren(Worker))

    def open(self, model):
        with results_remembered():
            self.document.open(model if isinstance(model, Work) else Work(model), None)
        self.settle()

    def click(self, widget, position=None):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, PLAIN, position or widget.rect().center())

    def type(self, field, text, enter=True):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def pick(self, box, data):
        """Opens the list, moves to the entry and presses Enter."""
        assert box.findData(data) >= 0
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findData(data), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def change_model(self, kind, answer=QMessageBox.StandardButton.Ok):
        """Returns the question that was asked, if any."""
        questions = []

        def reply():
            if box := QApplication.activeModalWidget():
                questions.append(box.text())
                self.click(box.button(answer))

        timer = QTimer(interval=10, timeout=reply)
        timer.start()
        self.pick(self.window.model_chooser, kind)
        timer.stop()
        return "".join(questions)

    def choose_curve(self, label):
        curves = self.window.sidebar.curves
        (item,) = curves.findItems(label, Qt.MatchFlag.MatchExactly)
        if item.isHidden():
            self.click(self.window.sidebar.folding.button)
            QApplication.processEvents()
        self.click(curves.viewport(), curves.visualItemRect(item).center())
        QApplication.processEvents()

    def pixel(self, age, value):
        x, y = self.editor.canvas.pixels(np.array([float(age)]), np.array([float(value)]))
        return QPoint(round(x[0]), round(y[0]))

    def drag(self, *path, release=True, button=LEFT):
        """Along (age, value) pairs in the curve editor."""
        pixels = [self.pixel(age, value) for age, value in path]
        self.drag_pixels(self.editor.canvas.viewport(), pixels, release, button)

    def drag_pixels(self, widget, pixels, release=True, button=LEFT):
        QTest.mousePress(widget, button, PLAIN, pixels[0])
        for pixel in pixels[1:]:
            QTest.mouseMove(widget, pixel)
            QApplication.processEvents()
        if release:
            QTest.mouseRelease(widget, button, PLAIN, pixels[-1])

    def release(self):
        QTest.mouseRelease(self.editor.canvas.viewport(), LEFT)

    def scroll(self, canvas, at, turn=240):
        at = QPointF(at)
        buttons = Qt.MouseButton.NoButton
        event = QWheelEvent(at, at, QPoint(), QPoint(0, turn), buttons, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(canvas.viewport(), event)
        QApplication.processEvents()

    def dismiss_message(self):
        """The text of the message box that is showing."""
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), QMessageBox))
        box = QApplication.activeModalWidget()
        text = box.text()
        box.accept()
        return text

    def shown(self):
        """The view on screen, as it would be exported."""
        return self.views.main.panel.view(self.scenes.scene())

    def dialog(self):
        QApplication.processEvents()
        return QApplication.activeModalWidget()

    def command(self, name):
        """Returns the dialog that it opens, if any."""
        self.window.commands.actions[name].trigger()
        return self.dialog()

    def answer(self, button):
        """Clicks this button of the next question, which blocks until then."""
        QTimer.singleShot(0, lambda: self.click(QApplication.activeModalWidget().button(button)))

    def name_file(self, path):
        """Types this into the next file dialog, which blocks until then."""

        def answer():
            dialog = QApplication.activeModalWidget()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        QTimer.singleShot(0, answer)

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        self.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
