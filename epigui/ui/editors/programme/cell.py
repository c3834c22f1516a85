"""A field of the programme's table."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from epigui.model.changing.restructuring import NameKind
from epigui.support.errors import InputError
from epigui.ui.widgets.controls import TextField, restyle


class Cell(TextField):
    """Passes what is typed to `apply`. If that raises InputError, the text stays until it is mended or taken back."""

    judged = Signal()
    """`error` has changed."""
    table_pasted = Signal(str)

    def __init__(self, name: str, apply: Callable[[], object], placeholder: str = "") -> None:
        super().__init__(name)
        self.error: InputError | None = None
        self.new_names: NameKind | None = None
        """What a name that the model lacks is to become, while `apply` runs."""
        self.takes_tables = False
        self._apply = apply
        self._held = ""
        """The model's value, as text."""
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setPlaceholderText(placeholder)
        self.setMinimumWidth(10)
        self.editingFinished.connect(self._finish)
        self.escaped.connect(self.revert)
        self.textEdited.connect(lambda: self._judge(None))

    @property
    def typed(self) -> str:
        return self.text().strip()

    def hold(self, text: str) -> None:
        """Typing survives every change of the model but one of this very value."""
        if text != self._held:
            self._held = text
            self.revert()

    def revert(self) -> None:
        self.setText(self._held)
        self.setCursorPosition(0)
        self._judge(None)

    def commit(self, new_names: NameKind | None = None) -> None:
        self.setModified(False)
        self.new_names = new_names
        try:
            self._apply()
        except InputError as error:
            self._judge(error)
        else:
            self.revert()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pasted = QApplication.clipboard().text() if event.matches(QKeySequence.StandardKey.Paste) else ""
        if self.takes_tables and any(mark in pasted.strip() for mark in "\n\t:"):
            self.table_pasted.emit(pasted)
        else:
            super().keyPressEvent(event)

    def _finish(self) -> None:
        if self.isModified():
            self.commit()

    def _judge(self, error: InputError | None) -> None:
        if error or self.error:
            self.error = error
            restyle(self, "invalid", error is not None)
            self.judged.emit()
