"""Picks a country and a year."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QWidget

from epigui.analysis.edits.countries import moved_to_country, stable_size, usual_year
from epigui.analysis.edits.restart import drawn_at_endemic_state
from epigui.analysis.text.wording import reading_facts
from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import View
from epigui.model.model import Model
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief
from epigui.tables import un_countries
from epigui.ui.dialogs.base import Dialog
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import choose, combo, label, show_text
from epigui.ui.widgets.layouts import column, em_of, framed, row
from epigui.work.left_behind import are_pins_scenarios, what_stays
from epigui.work.parts import Pin

_REAL_START = "Start from its real population, not from the stable age shape"


class CountryDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Use a country's demography", "Use it")
        self._document = document
        self._starts_at_state = document.model.starts_endemic or bool(drawn_at_endemic_state(document.model))
        self._build()
        self._lay_out()
        self.search.textChanged.connect(self._list)
        self.names.currentRowChanged.connect(self._preview)
        self.year.activated.connect(self._preview)
        self.real_start.toggled.connect(self._preview)
        self.with_pins.toggled.connect(self._preview)
        self._list()
        self.search.setFocus()

    def _build(self) -> None:
        self.search = QLineEdit(placeholderText="Search")
        self.search.setAccessibleName("Search the countries")
        self.names = QListWidget()
        self.names.setAccessibleName("Countries")
        self.year = combo("Year", [(str(year), year) for year in un_countries.years()])
        choose(self.year, usual_year(self._document.model))
        caution = " (the run may then start out of balance)" if self._starts_at_state else ""
        self.real_start = QCheckBox(f"{_REAL_START}{caution}")
        self.real_start.setChecked(not self._starts_at_state)
        self.keep_contacts = QCheckBox("Rescale infectiousness, so that each person has as many contacts as now")
        self.keep_contacts.setChecked(True)
        self.with_pins = QCheckBox("Move the pins there too, so that all scenarios have the same people")
        self.with_pins.setChecked(are_pins_scenarios(self._document.work))
        self.people = label(role="muted", wrap=True)
        self.staying = label(role="warning", wrap=True)
        self.canvas = PreviewCanvas("Preview")
        self.facts = Facts()

    def _lay_out(self) -> None:
        left = framed(column(row(self.search, self.year), self.names))
        left.setFixedWidth(16 * em_of(self))
        preview = framed(column(self.canvas, self.facts, margin=10, grow=self.canvas), "card")
        credit = label(un_countries.CREDIT, "muted", wrap=True, scale=0.9)
        choices = (self.real_start, self.people, self.keep_contacts, self.with_pins)
        right = column(preview, *choices, self.staying, credit, grow=preview)
        self.set_content(row(left, right, spacing=12))
        self.keep_contacts.setVisible(not self._document.model.is_frequency_dependent)
        self.with_pins.setVisible(bool(self._document.pins))
        self.resize(1000, 520)

    def accept(self) -> None:
        document = self._document
        description = f"use {self.names.currentItem().text()} in {self.year.currentData()}"
        try:
            model = self._moved(document.model)
            pins = tuple(map(self._moved_pin, document.pins)) if self.with_pins.isChecked() else None
            document.become(model, description, pins=pins)
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()

    def _moved(self, model: Model) -> Model:
        return moved_to_country(
            model,
            self.names.currentItem().text(),
            self.year.currentData(),
            real_start=self.real_start.isChecked(),
            keep_contacts=self.keep_contacts.isChecked(),
        )

    def _moved_pin(self, pin: Pin) -> Pin:
        with naming(pin.name):
            return replace(pin, model=self._moved(pin.model))

    def _list(self) -> None:
        wanted = self.search.text().casefold()
        self.names.clear()
        self.names.addItems([name for name in un_countries.names() if wanted in name.casefold()])
        self.names.setCurrentRow(0)
        self.complain("" if self.names.count() else "No country has that in its name.")

    def _preview(self) -> None:
        if self.names.currentRow() < 0:
            return
        country = un_countries.country(self.names.currentItem().text(), self.year.currentData())
        work = self._document.work
        staying = replace(work, pins=()) if self.with_pins.isChecked() else work
        show_text(self.staying, what_stays(staying, country.name, self._starts_at_state))
        show_text(self.people, self._stable_people(country))
        plots = tuple(reading_plot(reading) for reading in (country.mortality, country.fertility, country.population))
        self.canvas.show_whole(View("", plots, columns=3))
        per_person = country.female_share * country.fertility.implied["total_fertility"]
        self.facts.show_facts(
            [
                *reading_facts(country.mortality),
                *reading_facts(country.fertility),
                ("× the female share of births", f"{brief(country.female_share)}, so {brief(per_person)} per person"),
                *reading_facts(country.population),
            ]
        )

    def _stable_people(self, country: un_countries.Country) -> str:
        """They can be far more or fewer than the real ones, which the preview shows."""
        if self.real_start.isChecked():
            return ""
        size = stable_size(self._document.model, country.name, country.year)
        return f"With its real births, the stable age shape holds {brief(size / 1e6)} million people." if size else ""
