"""The tick box beside the oldest age, which keeps those who reach it in one last group."""

from PySide6.QtWidgets import QCheckBox, QWidget

from epigui.analysis.edits.last_group import with_open_group
from epigui.analysis.text.implications import open_group_name
from epigui.analysis.text.wording import in_words
from epigui.support.errors import InputError
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import complain, tooltip


class OpenGroupBox(QCheckBox):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setAccessibleName("Open last age group")
        self.setToolTip(
            tooltip(
                "Whoever reaches the oldest age stays in one last group, with the rates of that age, until death. "
                "Otherwise they leave at once."
            )
        )
        self.clicked.connect(self._choose)

    def refresh(self) -> None:
        model = self._document.model
        if model.structure.has_ages:
            self.setText(f"Open, {open_group_name(model)}")
            self.setChecked(model.is_open_ended)
            if self.parent():  # or it would show as a window of its own
                self.setVisible(model.is_open_ended or not model.is_closed)  # in a single outbreak nobody ages

    def _choose(self, is_open: bool) -> None:
        set_open_group(self, self._document, is_open)
        self.refresh()


def set_open_group(parent: QWidget, document: Document, is_open: bool) -> None:
    try:
        changed = with_open_group(document.model, is_open)
        document.become(changed, "open the last age group" if is_open else "close the last age group")
    except InputError as error:
        complain(parent, in_words(document.model, str(error)))
