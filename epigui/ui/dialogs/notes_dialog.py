"""The model's notes."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from epigui.support.errors import InputError
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.layouts import column


class NotesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Notes", "Keep")
        self._document = document
        self.text = QPlainTextEdit(document.model.notes)
        self.text.setTabChangesFocus(True)
        self.text.setAccessibleName("Notes")
        self.text.textChanged.connect(lambda: self.complain(""))
        self.set_content(column(self.text))
        self.resize(520, 300)

    def accept(self) -> None:
        try:
            self._document.edit({"notes": self.text.toPlainText()}, "edit notes")
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()
