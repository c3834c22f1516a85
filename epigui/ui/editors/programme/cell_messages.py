"""Says why what was typed in the table was not taken, and asks about new names."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from epigui.model.curves.name_guesses import is_time, with_name_replaced
from epigui.model.structure.own import UnknownName
from epigui.ui.editors.programme.cell import Cell
from epigui.ui.editors.programme.entry_row import EntryRow
from epigui.ui.widgets.controls import label, show_text
from epigui.ui.widgets.layouts import column
from epigui.ui.widgets.name_question import NameQuestion, about_name
from epigui.ui.widgets.typing_note import TypingNote, not_changed


class CellMessages(QWidget):
    """It takes no room while there is nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self._refused: dict[Cell, EntryRow] = {}
        """The latest is last, and is the one spoken of."""
        self.note = TypingNote()
        self.complaint = label(role="bad", wrap=True)
        self.complaint.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.complaint.hide()
        self.question = NameQuestion()
        self.question.replaced.connect(self._replace_name)
        self.question.parameter.clicked.connect(lambda: self._latest.commit("parameter"))
        self.setLayout(column(self.note, self.complaint, self.question, spacing=2))

    @property
    def refusal(self) -> str:
        """Why what is in a cell is not the model's, if it is not."""
        if not self._refused:
            return ""
        cell = self._latest
        reason = about_name(cell.error) if isinstance(cell.error, UnknownName) else str(cell.error)
        return not_changed(f"The {cell.accessibleName().lower()} of {self._refused[cell].spoken}", cell.typed, reason)

    def watch(self, row: EntryRow) -> None:
        row.complained.connect(self.note.tell)
        for cell in row.cells:
            cell.judged.connect(partial(self._follow, row, cell))
            cell.textEdited.connect(self.note.withdraw)

    @property
    def _latest(self) -> Cell:
        return next(reversed(self._refused))

    def _follow(self, row: EntryRow, cell: Cell) -> None:
        for refused in self._refused:
            refused.removeEventFilter(self.question)
        self._refused.pop(cell, None)
        if cell.error is not None:
            self._refused[cell] = row
        self.question.withdraw()
        show_text(self.complaint, "")
        if self._refused:
            self._speak_of(self._latest)

    def _speak_of(self, cell: Cell) -> None:
        error = cell.error
        row = self._refused[cell]
        field = f"the {cell.accessibleName().lower()}"
        if isinstance(error, UnknownName) and is_time(error.name):
            advice = "Give it a first year, or a timeline from the Programme menu."
            show_text(self.complaint, f"T{field[1:]} of {row.spoken} cannot name the time {error.name}. {advice}")
        elif isinstance(error, UnknownName):
            self.question.ask(error, may_vary_in_time=False)
            self.question.answer_from(cell)
        elif error is not None:
            show_text(self.complaint, row.about(error, field))

    def _replace_name(self, name: str, by: str) -> None:
        cell = self._latest
        cell.setText(with_name_replaced(cell.text(), name, by))
        cell.commit()
