"""The year that the thresholds are for. It takes no room in a model whose values never change."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from epigui.model.changing.stated_year import checked_year
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded, shortened
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, button, label, link, restyle, show_text, tooltip
from epigui.ui.widgets.layouts import row

_TIP = "The thresholds, and any steady states, are for the values in force then, as if those had always held."


class YearChooser(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.caption = label(role="muted")
        self.field = TextField("Year of the thresholds")
        self.field.setPlaceholderText("average")
        self.field.setToolTip(tooltip(_TIP))
        self.reset = button("Back to the usual year", lambda: self._choose(None), icon="close")
        self.reset.setStyleSheet("padding: 1px")
        self.complaint = label(role="bad", wrap=True, scale=0.9)
        """The owner places it, where it has the width for a sentence."""
        self.way_out = link("", lambda: self._choose(0.0 if document.work.year is None else None))
        """For a year whose thresholds cannot be found. The owner places it where it shows without them."""
        self.setLayout(row(self.caption, self.field, self.reset, spacing=3))
        self.field.editingFinished.connect(self._commit)
        self.field.escaped.connect(self._follow)
        document.changed.connect(self._follow)
        self._follow()

    def offer_way_out(self, has_failed: bool) -> None:
        work = self._document.work
        is_offered = has_failed and bool(work.model.disease_course) and (work.year is not None or work.stated.year != 0)
        if is_offered:
            self.way_out.setText("Try the start of the run" if work.year is None else "Back to the usual year")
        self.way_out.setVisible(is_offered)

    def _follow(self) -> None:
        work = self._document.work
        self.setVisible(bool(work.model.disease_course))
        self._complain("")
        if not work.model.disease_course:
            return
        clock = work.model.clock
        year = work.stated.year
        text = "" if year is None else exact(shortened(rounded(clock.shown(year), 7)))
        self.caption.setText(clock.one)
        self.field.setText(text)
        width = self.field.fontMetrics().horizontalAdvance(max(text or "average", "0000", key=len))
        self.field.setFixedWidth(width + (16 if text else 22))  # Qt shortens a placeholder that only just fits
        self.reset.setVisible(work.year is not None)

    def _commit(self) -> None:
        if not self.field.isModified():
            return
        model = self._document.model
        text = self.field.text().strip()
        try:
            self._choose(checked_year(model, model.clock.years(parse_number(text))) if text else None)
        except InputError as error:
            self._complain(str(error))

    def _choose(self, year: float | None) -> None:
        self._document.arrange(replace(self._document.views, year=year))
        self._follow()

    def _complain(self, message: str) -> None:
        restyle(self.field, "invalid", bool(message))
        show_text(self.complaint, message[:1].upper() + message[1:])
