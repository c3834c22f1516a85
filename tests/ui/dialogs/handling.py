"""What the tests of dialogs share."""

from contextlib import contextmanager

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox


def texts(widget):
    """All that its visible labels say."""
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


@contextmanager
def answering(app, caption):
    """Clicks the button with this caption in the question that must come."""
    questions = []

    def reply():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            questions.append(box.text())
            app.click(next(button for button in box.buttons() if button.text().replace("&", "") == caption))

    timer = QTimer(interval=10, timeout=reply)
    timer.start()
    yield
    timer.stop()
    assert len(questions) == 1


def dropped(app, path, text):
    """The dialog that opens when a file with this text is dropped on the window."""
    path.write_text(text)
    app.drop(path)
    app.wait(QApplication.activeModalWidget)
    app.settle()  # the kind of table is guessed
    app.settle()  # and then it is read
    return app.dialog()
