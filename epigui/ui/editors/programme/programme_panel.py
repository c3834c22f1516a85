"""The Programme panel: its parts, and how they are joined."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QToolButton

from epigui.analysis.edits.new_doses import with_new_campaign, with_new_dose
from epigui.analysis.edits.roll_out_edits import with_new_roll_out
from epigui.analysis.results.run import Run
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.coverage_sentences import dose_remark
from epigui.analysis.text.wording import in_words
from epigui.model.model import Model
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.support.errors import InputError
from epigui.ui.editors.programme.cell_messages import CellMessages
from epigui.ui.editors.programme.chosen_line import ChosenLine
from epigui.ui.editors.programme.dose_row import DoseRow
from epigui.ui.editors.programme.entry_row import EntryRow
from epigui.ui.editors.programme.entry_table import EntryTable
from epigui.ui.editors.programme.picture import ProgrammePicture
from epigui.ui.editors.programme.roll_out_editor import RollOutEditor
from epigui.ui.editors.programme.yearly_intake import YearlyIntake
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of
from epigui.ui.widgets.unit_box import ReadingOffer
from epigui.ui.widgets.wrapping_row import WrappingRow

_ROLL_OUT_HELP = "A campaign with a limited supply: so many doses a day, in an order of priority"
_PICTURE_EMS = 9
"""What it would like. With less than `_LEAST_PICTURE_EMS` left for it, the table scrolls."""
_LEAST_PICTURE_EMS = 6
_EMS_AROUND = 5
"""Of the title, the two lines of words and the margins."""


class ProgrammePanel(QFrame):
    grown = Signal()
    """`wanted_height` may have changed."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._summary: Summary | None = None
        self.setProperty("role", "card")
        self._build()
        self._lay_out()
        self._connect()
        self.table.refresh()

    def _build(self) -> None:
        self.add_dose = link("Add a dose", lambda: self._add(with_new_dose, "add a dose"))
        self.add_campaign = link("Add a campaign", lambda: self._add(with_new_campaign, "add a campaign"))
        self.add_roll_out = self._roll_out_link()
        self._add_roll_out_first = self._roll_out_link()
        """In an outbreak it takes the place of the link for a dose."""
        self.reading = ReadingOffer(None, self._read_age_again)
        self.table = EntryTable(self._document)
        self.roll_out = RollOutEditor(self._document)
        self.roll_out.setParent(self.table.widget())
        self.roll_out.setContentsMargins(6, 3, 2, 3)
        self.roll_out.hide()
        self.line = ChosenLine()
        self.messages = CellMessages()
        self.note = self.messages.note
        self.yearly = YearlyIntake(self._document, self.table, self.note)
        self.picture = ProgrammePicture(self._document)
        self.meaning = OneLine(role="accent")

    def _roll_out_link(self) -> QToolButton:
        return link("Add a roll-out", lambda: self._add(with_new_roll_out, "add a roll-out"), _ROLL_OUT_HELP)

    def _lay_out(self) -> None:
        title = label("Programme", "strong", scale=1.08)
        adding = (self.add_dose, self._add_roll_out_first, self.add_campaign, self.add_roll_out)
        top = WrappingRow(title, self.reading, STRETCH, *adding)
        parts = (top, self.table, self.line, self.messages, self.picture, self.meaning)
        self.setLayout(column(*parts, spacing=2, margin=8, grow=self.picture))

    def _connect(self) -> None:
        self.table.row_added.connect(self._watch)
        self.table.chosen.connect(self._show_chosen)
        self.table.grown.connect(self.grown)
        self.line.by_year.clicked.connect(self.yearly.open_dialog)
        self.picture.chosen.connect(self.table.choose_entry)
        self.roll_out.complained.connect(self.note.tell)
        self.picture.released.connect(self._show_chosen)
        self.picture.complained.connect(self.note.tell)
        self._document.changed.connect(self.note.withdraw)
        self._document.changed.connect(self.table.refresh)
        self._document.opened.connect(self.table.start_afresh)

    @property
    def entry(self) -> Dose | Campaign | None:
        """The chosen one."""
        return None if self.table.row is None else self.table.row.entry

    @property
    def refusal(self) -> str:
        return self.messages.refusal

    @property
    def wanted_height(self) -> int:
        return self.table.sizeHint().height() + (_PICTURE_EMS + _EMS_AROUND) * em_of(self)

    def show_summary(self, summary: Summary | None) -> None:
        self._summary = summary
        routine = self._document.model.routine
        remark = ""
        if summary is not None and routine and summary.model.routine == routine:
            entry = self.entry
            remark = dose_remark(summary, entry if isinstance(entry, Dose) else routine[0])
        self.meaning.setText(remark)
        self.meaning.setVisible(bool(routine))

    def show_run(self, run: Run | None) -> None:
        self.picture.show_run(run)
        self.roll_out.show_run(run)

    def resizeEvent(self, event: QResizeEvent) -> None:
        em = em_of(self)
        self.table.setMaximumHeight(max(self.height() - (_LEAST_PICTURE_EMS + _EMS_AROUND) * em, 4 * em))

    def hideEvent(self, event: QHideEvent) -> None:
        """The editor that takes its place has told of what was refused."""
        if self.isHidden():
            for row in self.table.rows:
                row.revert()

    def _watch(self, row: EntryRow) -> None:
        self.messages.watch(row)
        if isinstance(row, DoseRow):
            row.coverage.table_pasted.connect(row.pressed)
            row.coverage.table_pasted.connect(self.yearly.take)
            row.yearly.clicked.connect(row.pressed)
            row.yearly.clicked.connect(self.yearly.open_dialog)
            row.unit_changed.connect(self._offer_reading)
            row.age.textEdited.connect(self.reading.hide)

    def _show_chosen(self) -> None:
        is_outbreak = self._document.model.is_closed
        self.add_dose.setVisible(not is_outbreak)
        self._add_roll_out_first.setVisible(is_outbreak)
        self.add_roll_out.setVisible(not is_outbreak)
        entry = self.entry
        paced = entry if isinstance(entry, Campaign) and entry.pace else None
        # Opening or closing the roll-out's lines would move the picture under the hand.
        if not self.picture.is_held or (paced and self.roll_out.isVisible()):
            self.roll_out.show_campaign(paced)
            self.table.put_beneath_chosen(self.roll_out if paced else None)
        if self.table.row is not None:
            self.line.show_row(self.table.row)
        self.picture.choose(self.entry)
        self._offer_reading()
        self.show_summary(self._summary)

    def _offer_reading(self) -> None:
        row = self.table.row
        if isinstance(row, DoseRow):
            self.reading.offer(row.age_to_read_again, row.unit.currentText())
        else:
            self.reading.hide()

    def _read_age_again(self, text: str) -> None:
        if isinstance(self.table.row, DoseRow):
            self.table.row.read_age_again(text)

    def _add(self, with_new: Callable[[Model], Model], description: str) -> None:
        if self.table.row is not None:
            self.table.row.commit_typing()
        try:
            self._document.become(with_new(self._document.model), description)
        except InputError as error:
            self.note.tell(in_words(self._document.model, str(error)))
        else:
            self.picture.setFocus()  # or typing would go on in a row that is no longer the chosen one
