"""Starts a new model: a blank one, or a textbook one from a few numbers."""

import re
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFormLayout, QLayout, QWidget

from epigui.analysis.edits.starters import STARTERS, STAYS, USUAL_POPULATION, USUAL_R0, blank_model, starter_model
from epigui.model.model import Model
from epigui.support.errors import InputError, naming
from epigui.support.numbers import parse_number
from epigui.ui.dialogs.base import Dialog
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import Segments, TextField, label, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row
from epigui.work.parts import Arrangement, Work

_BLANK = "Blank"
_KINDS = (_BLANK, *STARTERS)
_USUAL_KIND = "SIR"
_ABOUT_BLANK = "Two compartments, S and I, and no flows. You draw the rest on the diagram."
_ABOUT_ENDEMIC = "People are born, age and die, so the disease can stay."
_ABOUT_OUTBREAK = "A few cases start it. Nobody is born, ages or dies."
_THOUSANDS_MARK = re.compile(r"(?<=\d)[,\s](?=\d{3}\b)")
"""People come in whole numbers, so 50,000 has only one meaning here."""


class NewDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "New model", "Create")
        self._document = document
        self._build()
        self._lay_out()
        self._connect()
        self._show_kind()
        self.ok.setFocus()  # or its ring would be on Blank, as if that were chosen

    def _build(self) -> None:
        self.kinds = Segments([toggle(kind) for kind in _KINDS])
        self.kinds.buttons[_KINDS.index(_USUAL_KIND)].setChecked(True)
        self.courses = Segments([toggle("Endemic", _ABOUT_ENDEMIC), toggle("One outbreak", _ABOUT_OUTBREAK)])
        self.about = label(role="muted", wrap=True)
        self.durations = {stay.parameter: self._field(stay.label, stay.usual) for stay in STAYS.values()}
        self.r0 = self._field("R₀", USUAL_R0)
        self.population = self._field("Population", USUAL_POPULATION)

    def _field(self, name: str, value: float) -> TextField:
        field = TextField(name)
        field.setText(f"{value:,.0f}".replace(",", " "))
        field.setAlignment(Qt.AlignmentFlag.AlignRight)
        field.setFixedWidth(7 * em_of(self))
        field.textEdited.connect(lambda: self.complain(""))
        field.escaped.connect(self.reject)
        return field

    def _lay_out(self) -> None:
        self._form = QFormLayout()
        self._form.addRow("Follow it as", row(self.courses, STRETCH))
        self._stay_rows = {
            stay: self._add_row(self.durations[stay.parameter], stay.unit.label) for stay in STAYS.values()
        }
        self._add_row(self.r0, "")
        self._add_row(self.population, "people")
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.about.setMinimumHeight(2 * self.about.fontMetrics().lineSpacing())
        self.set_content(column(self.kinds, self.about, self._form, STRETCH, spacing=10))
        # With room for the most rows, so that the buttons stay under the hand from one kind to the next.
        self.resize(self.sizeHint().expandedTo(QSize(26 * em_of(self), 0)))

    def _add_row(self, field: TextField, unit: str) -> QLayout:
        line = row(field, label(unit, "muted"), STRETCH)
        self._form.addRow(field.accessibleName(), line)
        return line

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._open)
        self._worker.refused.connect(self.refuse)
        self.kinds.chosen.connect(self._show_kind)

    def _show_kind(self) -> None:
        starter = STARTERS.get(_KINDS[self.kinds.index])
        self.about.setText(starter.about if starter else _ABOUT_BLANK)
        for index in range(self._form.rowCount()):
            self._form.setRowVisible(index, starter is not None)
        for stay, line in self._stay_rows.items():
            self._form.setRowVisible(line, starter is not None and stay in starter.stays)
        self.complain("")

    def accept(self) -> None:
        """The model is made on a worker, since meeting R0 takes a solver."""
        starter = STARTERS.get(_KINDS[self.kinds.index])
        try:
            make = partial(starter_model, starter, **self._answers()) if starter else blank_model
        except InputError as error:
            self.refuse(str(error))
            return
        self.ok.setEnabled(False)
        self._worker.submit(lambda: [make()])

    def _answers(self) -> dict[str, Any]:
        return {
            "durations": {name: field.text() for name, field in self.durations.items()},
            "r0": _number("R₀", self.r0.text()),
            "population": _number("Population", _THOUSANDS_MARK.sub("", self.population.text())),
            "is_outbreak": self.courses.index == 1,
        }

    def _open(self, model: Model) -> None:
        views = Arrangement(main="series", beside="profile") if model.structure.flows else Arrangement(main="diagram")
        self._document.open(Work(model, views=views), None)
        super().accept()


def _number(name: str, text: str) -> float:
    with naming(name):
        return parse_number(text)
