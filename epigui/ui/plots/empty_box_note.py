"""Says above the diagram that nobody can enter a compartment, and offers ways in."""

from PySide6.QtWidgets import QWidget

from epigui.model.changing.ways_in import immune_mothers, never_entered, with_maternal_immunity
from epigui.model.structure.custom import CUSTOM
from epigui.support.errors import InputError
from epigui.ui.dialogs.structure_dialogs import BirthsDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import complain, label, link
from epigui.ui.widgets.layouts import STRETCH, column
from epigui.ui.widgets.wrapping_row import WrappingRow


class EmptyBoxNote(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._child = ""
        self.words = label(role="warning", wrap=True)
        self.maternal = link("Maternal immunity", self._protect_newborns, "As with maternal antibodies")
        self.births = link("Choose who is born there…", self._open_births)
        self.setLayout(column(self.words, WrappingRow(self.maternal, self.births, STRETCH), spacing=0))

    def refresh(self) -> None:
        model = self._document.model
        empty = never_entered(model) if model.kind == CUSTOM else []
        self.setVisible(bool(empty))
        if not empty:
            return
        ways = "a flow into it, or people at the start" if model.is_closed else "a flow into it, or newborns"
        self.words.setText(f"Nobody ever enters {' or '.join(empty)}. A compartment needs {ways}.")
        self._child = next((name for name in empty if immune_mothers(model, name)), "")
        self.maternal.setVisible(bool(self._child))
        self.births.setVisible(not model.is_closed)
        if self._child:
            mothers = " and ".join(immune_mothers(model, self._child))
            self.maternal.setText(f"Let children of {mothers} be born into {self._child}")

    def _protect_newborns(self) -> None:
        try:
            self._document.become(with_maternal_immunity(self._document.model, self._child), "change the births")
        except InputError as error:
            complain(self, str(error))

    def _open_births(self) -> None:
        BirthsDialog(self.window(), self._document).open()
