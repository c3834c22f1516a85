"""Starts a new model: a blank one, or a textbook one from a few numbers."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFormLayout, QLayout, QWidget

from epigui.analysis.edits.printed_starters import RATES, printed_model, rates_of
from epigui.analysis.edits.starters import (
    STARTERS,
    STAYS,
    USUAL_POPULATION,
    USUAL_R0,
    Starter,
    blank_model,
    starter_model,
)
from epigui.model.model import Model
from epigui.model.structure.published import SEASON
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.support.errors import InputError, naming
from epigui.support.numbers import parse_number, parse_share
from epigui.ui.dialogs.base import Dialog
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import Segments, TextField, label, toggle
from epigui.ui.widgets.layouts import STRETCH, column, em_of, row
from epigui.work.parts import Arrangement, Place, Work

_BLANK = "Blank"
_KINDS = (_BLANK, *STARTERS)
_USUAL_KIND = "SIR"
_LONGEST_KIND = "MSEIR"
_ABOUT_BLANK = "Two compartments, S and I, and no flows. You draw the rest on the diagram."
_ABOUT_ENDEMIC = "People are born, age and die, so the disease can stay."
_ABOUT_OUTBREAK = "A few cases start it. Nobody is born, ages or dies."
_ABOUT_DURATIONS = "If the disease is endemic, death rates rise with age, and people live about 70 years."
_ABOUT_RATES = "As textbooks print it, with βSI/N and the same rates at every age."
_ABOUT_PRINTED = "Infection is βSI/N, and β becomes the curve Infectiousness."
_ABOUT_BALANCE = "Births balance deaths."
_GIVEN = {"Durations and R₀": None, "Rates per year": "year", "Rates per day": "day"}
"""Each way to give the numbers, with the unit of time of its rates."""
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
        self.given = Segments([toggle(way, _ABOUT_RATES if per else _ABOUT_DURATIONS) for way, per in _GIVEN.items()])
        self.about = label(role="muted", wrap=True)
        self.durations = {stay.parameter: self._field(stay.label, _whole(stay.usual)) for stay in STAYS.values()}
        self.r0 = self._field("R₀", _whole(USUAL_R0))
        self.rates = {rate.name: self._field(rate.label, rate.usual["year"]) for rate in RATES}
        self._typed_rates: set[str] = set()
        self.swing = self._field(SEASON.label, "0")
        self.population = self._field("Population", _whole(USUAL_POPULATION))

    def _field(self, name: str, text: str) -> TextField:
        field = TextField(name)
        field.setText(text)
        field.setAlignment(Qt.AlignmentFlag.AlignRight)
        field.setFixedWidth(7 * em_of(self))
        field.textEdited.connect(lambda: self.complain(""))
        field.escaped.connect(self.reject)
        return field

    def _lay_out(self) -> None:
        self._form = QFormLayout()
        self._rows: dict[TextField, QLayout] = {}
        self._rate_units = {rate: label("per year", "muted") for rate in RATES}
        self._form.addRow("Follow it as", row(self.courses, STRETCH))
        choices = row(self.given, STRETCH)
        self._form.addRow("Give", choices)
        for stay in STAYS.values():
            self._add_row(self.durations[stay.parameter], label(stay.unit.label, "muted"))
        self._add_row(self.r0, label())
        for rate, unit in self._rate_units.items():
            self._add_row(self.rates[rate.name], unit)
        self._add_row(self.swing, label("β₁ in β(1 + β₁ cos 2πt)", "muted"))
        self._add_row(self.population, label("people", "muted"))
        names = [self._form.labelForField(line) for line in self._rows.values()]
        # So that the choices stay under the hand when the longest name is hidden.
        self._form.labelForField(choices).setMinimumWidth(max(name.sizeHint().width() for name in names))
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.about.setMinimumHeight(3 * self.about.fontMetrics().lineSpacing())
        self.set_content(column(self.kinds, self.about, self._form, STRETCH, spacing=10))
        # With room for the most rows, so that the buttons stay under the hand from one kind to the next.
        self._show_only(self._fields_of(STARTERS[_LONGEST_KIND], has_rates=True))
        self.resize(self.sizeHint().expandedTo(QSize(26 * em_of(self), 0)))

    def _add_row(self, field: TextField, unit: QWidget) -> None:
        self._rows[field] = row(field, unit, STRETCH)
        self._form.addRow(field.accessibleName(), self._rows[field])

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._open)
        self._worker.refused.connect(self.refuse)
        self.kinds.chosen.connect(self._show_kind)
        self.courses.chosen.connect(self._show_kind)
        self.given.chosen.connect(self._show_unit)
        self.given.chosen.connect(self._show_kind)
        for name, field in self.rates.items():
            field.textEdited.connect(partial(self._note_typing, name))

    def _note_typing(self, name: str, _text: str) -> None:
        self._typed_rates.add(name)

    @property
    def _starter(self) -> Starter | None:
        return STARTERS.get(_KINDS[self.kinds.index])

    @property
    def _is_outbreak(self) -> bool:
        return self.courses.index == 1

    @property
    def _per(self) -> str | None:
        """The unit of time of the rates, or None if durations are given."""
        return list(_GIVEN.values())[self.given.index]

    def _show_kind(self) -> None:
        starter = self._starter
        self.about.setText(self._about(starter) if starter else _ABOUT_BLANK)
        for choice in range(self._form.rowCount() - len(self._rows)):
            self._form.setRowVisible(choice, starter is not None)
        self._show_only(self._fields_of(starter, has_rates=self._per is not None) if starter else [])
        self.complain("")

    def _about(self, starter: Starter) -> str:
        sentences = [starter.about]
        if self._per:
            sentences.append(_ABOUT_PRINTED)
        if self._per and not self._is_outbreak:
            sentences.append(_ABOUT_BALANCE)
        return " ".join(sentences)

    def _fields_of(self, starter: Starter, has_rates: bool) -> list[TextField]:
        if not has_rates:
            return [*(self.durations[stay.parameter] for stay in starter.stays), self.r0, self.population]
        rates = [self.rates[rate.name] for rate in rates_of(starter, self._is_outbreak)]
        seasons = [] if self._is_outbreak else [self.swing]
        return [*rates, *seasons, self.population]

    def _show_only(self, fields: list[TextField]) -> None:
        for field, line in self._rows.items():
            self._form.setRowVisible(line, field in fields)

    def _show_unit(self) -> None:
        """What the user has typed stays, and the usual values change to suit the unit."""
        if self._per is None:
            return
        for rate, unit in self._rate_units.items():
            unit.setText(f"per {self._per}")
            if rate.name not in self._typed_rates:
                self.rates[rate.name].setText(rate.usual[self._per])

    def accept(self) -> None:
        """The model is made on a worker, since meeting R0 takes a solver."""
        try:
            make = self._maker()
        except InputError as error:
            self.refuse(str(error))
            return
        self.ok.setEnabled(False)
        self._worker.submit(lambda: [make()])

    def _maker(self) -> Callable[[], Model]:
        starter = self._starter
        if starter is None:
            return blank_model
        population = _number("Population", _THOUSANDS_MARK.sub("", self.population.text()))
        if self._per is None:
            r0 = _number("R₀", self.r0.text())
            return partial(starter_model, starter, _texts(self.durations), r0, population, self._is_outbreak)
        with naming(SEASON.label):
            swing = 0.0 if self._is_outbreak else parse_share(self.swing.text())
        return partial(printed_model, starter, _texts(self.rates), self._per, swing, population, self._is_outbreak)

    def _open(self, model: Model) -> None:
        views = Arrangement(main="series", beside="profile") if model.structure.flows else Arrangement(main="diagram")
        place = Place(curve=INFECTIOUSNESS) if self._per and self._starter else Place()  # where β has gone
        self._document.open(Work(model, views=views, place=place), None)
        super().accept()


def _number(name: str, text: str) -> float:
    with naming(name):
        return parse_number(text)


def _texts(fields: Mapping[str, TextField]) -> dict[str, str]:
    return {name: field.text() for name, field in fields.items()}


def _whole(value: float) -> str:
    return f"{value:,.0f}".replace(",", " ")
