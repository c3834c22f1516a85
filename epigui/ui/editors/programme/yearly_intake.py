"""The ways in which a yearly coverage reaches the chosen dose."""

from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from epigui.analysis.edits.dose_timing import with_yearly_coverage
from epigui.analysis.text.programme_notices import yearly_remarks
from epigui.support.errors import InputError
from epigui.tables.kinds.coverage import pasted_coverage
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.request import Question
from epigui.tables.sources.sheets import text_sheets
from epigui.ui.editors.programme.dose_row import DoseRow
from epigui.ui.editors.programme.entry_table import EntryTable
from epigui.ui.editors.programme.yearly_dialog import YearlyCoverageDialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.typing_note import TypingNote


class YearlyIntake(QObject):
    import_wanted = Signal(str, object)
    """Text, or none for a file, and the dose that it is for."""

    def __init__(self, document: Document, table: EntryTable, note: TypingNote) -> None:
        super().__init__(table)
        self._document = document
        self._table = table
        self._note = note

    def open_dialog(self) -> None:
        row = self._table.row
        if isinstance(row, DoseRow):
            row.commit_typing()
            dose = row.entry
            dialog = YearlyCoverageDialog(row.window(), self._document, dose)
            dialog.import_wanted.connect(lambda text: self.import_wanted.emit(text, dose))
            dialog.open()

    def take_if_coverage(self, text: str) -> bool:
        """For a paste that was not aimed at a cell, and so may be any kind of table."""
        is_for_dose = self._table.isVisible() and isinstance(self._table.row, DoseRow) and _is_coverage(text)
        if is_for_dose:
            self.take(text)
        return is_for_dose

    def take(self, text: str) -> None:
        row = self._table.row
        if not isinstance(row, DoseRow):
            return
        model = self._document.model
        try:
            reading = pasted_coverage(text)
            years = reading.years.tolist()
            self._document.become(
                with_yearly_coverage(model, row.entry, years, reading.values.tolist()), "paste coverage"
            )
        except Question:
            self.import_wanted.emit(text, row.entry)
        except InputError as error:
            self._note.tell(row.about(error, "the coverage"))
        else:
            row.coverage.revert()
            self._note.tell(" ".join([*reading.notes, *yearly_remarks(model, years)]), role="")


def _is_coverage(text: str) -> bool:
    """A table that says so, or years and percentages with no words to say otherwise."""
    with suppress(InputError):
        if any(map(str.isalpha, text)):
            return guess_kind(text_sheets(text)) == "coverage"
        return pasted_coverage(text).values.size > 0
    return False
