"""What became of text that is no longer in its field."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from epigui.support.errors import quoted
from epigui.ui.widgets.controls import restyle, show_text


def not_changed(what: str, typed: str, reason: str) -> str:
    attempt = "" if quoted(typed) in reason else f" to {quoted(typed)}"
    return f"{what} was not changed{attempt}: {reason}"


class TypingNote(QLabel):
    """Unlike a line of help, it outlasts a refresh. It takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(40)
        self.hide()

    def tell(self, text: str, role: str = "bad") -> None:
        restyle(self, "role", role)
        show_text(self, text)

    def withdraw(self) -> None:
        show_text(self, "")
