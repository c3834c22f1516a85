"""A dose's coverage in each calendar year, as percentages that can be pasted or typed."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from epigui.analysis.edits.dose_timing import with_yearly_coverage, yearly_coverage
from epigui.analysis.edits.typed_programme import with_one_coverage
from epigui.analysis.text.programme_notices import yearly_remarks
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import View
from epigui.model.programme.doses import Dose
from epigui.support.errors import InputError
from epigui.support.numbers import as_percentage, rounded
from epigui.tables.kinds.coverage import pasted_coverage
from epigui.tables.request import Question
from epigui.ui.dialogs.base import Dialog
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row

_HINT = "Paste or type a calendar year and its percentage on each line."
_EXAMPLE = "2020  85%\n2021  88%\n2022  90%"


class YearlyCoverageDialog(Dialog):
    import_wanted = Signal(str)
    """With text that only the import dialog can ask about, or with none for a file."""

    def __init__(self, parent: QWidget, document: Document, dose: Dose) -> None:
        super().__init__(parent, f"Coverage of {dose.name}, by year", "Use it")
        self._document = document
        self._dose = dose
        yearly = yearly_coverage(document.model, dose) or {}
        self._given = "\n".join(f"{year}\t{as_percentage(rounded(share, 6))}" for year, share in yearly.items())
        self._build()
        self._lay_out()
        self.one_coverage.setVisible(bool(yearly))
        self._pending = QTimer(self, singleShot=True, interval=300)
        self._pending.timeout.connect(self._preview)
        self.text.textChanged.connect(self._pending.start)
        self._preview()
        self.text.setFocus()

    def _build(self) -> None:
        self.text = QPlainTextEdit(self._given, placeholderText=_EXAMPLE, tabChangesFocus=True)
        self.text.setAccessibleName("Years and percentages")
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setFixedWidth(11 * em_of(self))
        self.canvas = PreviewCanvas("Preview")
        self.remarks = label(role="muted", wrap=True)
        self.import_file = link("Import a file…", partial(self._hand_over, ""), "Such as a table from WHO and UNICEF")
        self.one_coverage = link("Go back to one coverage", self._go_back, "The last year's, in every year")

    def _lay_out(self) -> None:
        preview = column(self.canvas, self.remarks, margin=10, grow=self.canvas)
        card = framed(preview, "card")
        middle = row(self.text, card, grow=card)
        links = row(self.import_file, self.one_coverage, STRETCH)
        self.set_content(column(label(_HINT, wrap=True), middle, links, grow=middle))
        self.resize(42 * em_of(self), 24 * em_of(self))

    def accept(self) -> None:
        text = self.text.toPlainText()
        model = self._document.model
        try:
            if text != self._given:
                reading = pasted_coverage(text)
                changed = with_yearly_coverage(model, self._dose, reading.years.tolist(), reading.values.tolist())
                self._document.become(changed, "set coverage by year")
        except Question:
            self._hand_over(text)
        except InputError as error:
            self.refuse(in_words(model, str(error)))
        else:
            super().accept()

    def _preview(self) -> None:
        text = self.text.toPlainText()
        self.complain("")
        self.canvas.hide()
        self.remarks.clear()
        with suppress(InputError):  # a line is often half typed, so only accepting complains
            reading = pasted_coverage(text)
            self.canvas.show_whole(View("", (reading_plot(reading),)))
            self.canvas.show()
            remarks = yearly_remarks(self._document.model, reading.years.tolist())
            self.remarks.setText(" ".join([*reading.notes, *remarks]))

    def _hand_over(self, text: str) -> None:
        self.reject()
        self.import_wanted.emit(text)

    def _go_back(self) -> None:
        self._document.become(with_one_coverage(self._document.model, self._dose), "go back to one coverage")
        super().accept()
