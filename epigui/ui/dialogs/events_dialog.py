"""Dated changes."""

from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.varying import timed
from epigui.model.model import Model
from epigui.model.programme.timelines import CHANGES, Change
from epigui.support.errors import InputError, naming
from epigui.support.numbers import exact, parse_number, parse_share, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, choose, combo, label, link
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_EMPTY = (
    "There are no dated changes yet.\n\n"
    "A change multiplies a curve or a parameter from a given year on, as when schools close."
)


class EventRow(QWidget):
    """A sentence with blanks."""

    def __init__(self, model: Model, change: Change) -> None:
        super().__init__()
        self._clock = model.clock
        self.year = self._blank("Year", rounded(self._clock.shown(change.year), 9))
        self.vary = combo("Vary", [(quantity.label, name) for name, quantity in timed(model).items()])
        choose(self.vary, change.name)
        self.factor = self._blank("Factor", change.factor)
        self.remove = button("Remove", self.hide, icon="close")
        when = (label(f"From {self._clock.one}"), self.year)
        what = (self.vary, label("is"), self.factor, label("times its usual value"))
        self.setLayout(row(*when, *what, STRETCH, self.remove))

    def data(self) -> dict[str, Any]:
        """The change as a model's file has it, with its time in years."""
        with naming("The time"):
            year = self._clock.years(parse_number(self.year.text()))
        with naming("The factor"):
            factor = parse_share(self.factor.text())
        return {"year": year, "vary": self.vary.currentData(), "factor": factor}

    def _blank(self, name: str, value: float) -> QLineEdit:
        field = QLineEdit(exact(value))
        field.setAccessibleName(name)
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("000000") + 10)
        return field


class EventsDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Dated changes", "Keep")
        self._document = document
        self.rows: list[EventRow] = []
        self._list = column()
        self._empty = label(_EMPTY, "muted", wrap=True)
        self.add_change = link("Add a change", self._add_new)
        changes = scrolling(framed(column(self._empty, self._list, STRETCH, margin=10)))
        card = framed(column(changes), "card")
        self.set_content(column(card, row(self.add_change, STRETCH), grow=card))
        for change in document.model.changes:
            self._add(change)
        self.resize(44 * em_of(self), 300)

    def accept(self) -> None:
        try:
            kept = [change.data() for change in self.rows if not change.isHidden()]  # a removed row is only hidden
            self._document.edit({CHANGES: kept}, "edit dated changes")
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
        else:
            super().accept()

    def _add_new(self) -> None:
        """It comes a quarter into the run, at a time that is round in the clock's unit."""
        model = self._document.model
        year = rounded(model.clock.per_year * model.years / 4, 2) / model.clock.per_year
        self._add(Change(year, "susceptibility", 0.5))

    def _add(self, change: Change) -> None:
        added = EventRow(self._document.model, change)
        self.rows.append(added)
        self._list.addWidget(added)
        added.show()
        self._empty.hide()
