"""What the tests of dialogs share."""

from PySide6.QtWidgets import QApplication, QLabel


def texts(widget):
    """All that its visible labels say."""
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def dropped(app, path, text):
    """The dialog that opens when a file with this text is dropped on the window."""
    path.write_text(text)
    app.drop(path)
    app.wait(QApplication.activeModalWidget)
    app.settle()  # the kind of table is guessed
    app.settle()  # and then it is read
    return app.dialog()
