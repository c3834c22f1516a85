"""Picks a country and a year, and whether to follow the UN's projection from then on."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QWidget

from epigui.analysis.edits.countries import moved_to_country, stable_size, usual_year
from epigui.analysis.edits.restart import drawn_at_endemic_state
from epigui.analysis.text.country_sentences import frozen_rates
from epigui.analysis.text.projection_sentences import headcount
from epigui.analysis.text.wording import reading_facts
from epigui.figures.views.builders.country_preview import one_year, years_ahead
from epigui.model.model import Model
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief
from epigui.tables import un_countries
from epigui.tables.un_projections import MIGRATION_CREDIT, projection
from epigui.ui.dialogs.base import Dialog
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import choose, combo, label, set_choices, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row
from epigui.work.left_behind import are_pins_scenarios, what_stays
from epigui.work.parts import Pin

_REAL_START = "Start from its real population, not from the stable age shape"


class CountryDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Use a country's demography", "Use it")
        self._document = document
        self._starts_at_state = document.model.starts_endemic or bool(drawn_at_endemic_state(document.model))
        self._chosen_end: float | None = None
        self._build()
        self._lay_out()
        self.search.textChanged.connect(self._list)
        self.names.currentRowChanged.connect(self._preview)
        self.year.currentIndexChanged.connect(self._offer_ends)
        self.end.activated.connect(self._choose_end)
        self.follow.toggled.connect(self._preview)
        self.real_start.toggled.connect(self._preview)
        self.with_pins.toggled.connect(self._preview)
        self._offer_ends()
        self._list()
        self.search.setFocus()

    def _build(self) -> None:
        self.search = QLineEdit(placeholderText="Search")
        self.search.setAccessibleName("Search the countries")
        self.names = QListWidget()
        self.names.setAccessibleName("Countries")
        first, *_, last = un_countries.years()
        self.year = combo("Year in which the run starts", [(str(year), year) for year in range(first, last + 1)])
        choose(self.year, usual_year(self._document.model))
        self.end = combo("Year in which the run ends")
        self.follow = QCheckBox("Follow the UN’s projection")
        self.follow.setChecked(not self._document.model.is_closed)
        self.frozen = label(role="warning", wrap=True)
        self.credit = label(role="muted", wrap=True, scale=0.9)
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
        left = framed(column(self.search, self.names))
        left.setFixedWidth(16 * em_of(self))
        preview = framed(column(self.canvas, self.facts, margin=10, grow=self.canvas), "card")
        self._ending = framed(row(label("and end in"), self.end, spacing=10))
        start = row(label("Start in"), self.year, self._ending, self.follow, STRETCH, spacing=10)
        choices = (self.frozen, self.real_start, self.people, self.keep_contacts, self.with_pins)
        right = column(start, preview, *choices, self.staying, self.credit, grow=preview)
        self.set_content(row(left, right, spacing=12))
        self.follow.setVisible(not self._document.model.is_closed)
        self._ending.setVisible(not self._document.model.is_closed)
        self.setTabOrder(self.names, self.year)
        self.setTabOrder(self.year, self.end)
        self.with_pins.setVisible(bool(self._document.pins))
        self.resize(1000, 520)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.names.scrollTo(self.names.currentIndex(), QListWidget.ScrollHint.PositionAtCenter)

    def accept(self) -> None:
        document = self._document
        description = f"use {self.names.currentItem().text()} in {self.year.currentData()}"
        try:
            model = self._moved(document.model)
            pins = tuple(map(self._moved_pin, document.pins)) if self.with_pins.isChecked() else None
            document.become(model, description, pins=pins)
        except InputError as error:
            self.refuse(str(error))
        else:
            super().accept()

    def _moved(self, model: Model) -> Model:
        return moved_to_country(
            model if self._years == self._document.model.years else model.replace({YEARS.key: self._years}),
            self.names.currentItem().text(),
            self.year.currentData(),
            real_start=self._is_projected or self.real_start.isChecked(),
            keep_contacts=self._is_projected or self.keep_contacts.isChecked(),
            projected=self._is_projected,
        )

    def _moved_pin(self, pin: Pin) -> Pin:
        with naming(pin.name):
            return replace(pin, model=self._moved(pin.model))

    @property
    def _is_projected(self) -> bool:
        return self.follow.isChecked()

    @property
    def _years(self) -> float:
        """The length of the run."""
        return self.end.currentData()

    def _offer_ends(self) -> None:
        """The run keeps its length, until the user chooses an end."""
        start = self.year.currentData()
        length = self._document.model.years
        if self._chosen_end is not None and self._chosen_end > start:
            length = self._chosen_end - start
        lengths = sorted({length, *range(1, un_countries.years()[-1] - start + 1)})
        set_choices(self.end, [(f"{start + years:g}", years) for years in lengths])
        self.end.setCurrentIndex(lengths.index(length))
        self._preview()

    def _choose_end(self) -> None:
        self._chosen_end = self.year.currentData() + self._years
        self._preview()

    def _list(self) -> None:
        wanted = un_countries.letters_of(self.search.text())
        found = [name for name in un_countries.names() if wanted in un_countries.letters_of(name)]
        self.names.clear()
        self.names.addItems(found)
        self.complain("" if found else "No country has that in its name.")
        if found:
            self.names.setCurrentRow(found.index(self._likeliest(found, wanted)))

    def _likeliest(self, found: list[str], wanted: str) -> str:
        """Enter after "sudan" must not take South Sudan. Before any search it is the model's own country."""
        present = self._document.model.country
        if not wanted:
            return present.name if present and present.name in found else found[0]
        starting = [name for name in found if un_countries.letters_of(name).startswith(wanted)]
        return min(starting, key=len, default=found[0])

    def _preview(self) -> None:
        model = self._document.model
        self.real_start.setVisible(not self._is_projected)
        self.keep_contacts.setVisible(not (self._is_projected or model.is_frequency_dependent))
        if self.names.currentRow() < 0:
            return
        country = projection(self.names.currentItem().text(), self.year.currentData()).start
        work = self._document.work
        staying = replace(work, pins=()) if self.with_pins.isChecked() else work
        show_text(self.staying, what_stays(staying, country.name, self._starts_at_state))
        show_text(self.people, self._stable_people(country))
        show_text(self.frozen, self._what_is_frozen(country.year))
        self.canvas.show_whole(years_ahead(country, self._years) if self._is_projected else one_year(country))
        self.facts.show_facts(_projected_facts(country, self._years) if self._is_projected else _frozen_facts(country))
        self.credit.setText(f"{un_countries.CREDIT} {MIGRATION_CREDIT}" if self._is_projected else un_countries.CREDIT)

    def _what_is_frozen(self, year: int) -> str:
        model = self._document.model
        if not self._is_projected:
            return "" if model.is_closed else frozen_rates(year)
        last = un_countries.years()[-1]
        if year + self._years <= last:
            return ""
        return f"The UN’s figures end in {last}. For the rest of the run, births and rates are held as they were then."

    def _stable_people(self, country: un_countries.Country) -> str:
        """They can be far more or fewer than the real ones, which the preview shows."""
        if self._is_projected or self.real_start.isChecked():
            return ""
        size = stable_size(self._document.model, country.name, country.year)
        return f"With its real births, the stable age shape holds {brief(size / 1e6)} million people." if size else ""


def _facts(country: un_countries.Country) -> list[tuple[str, str]]:
    people = ("People", headcount(country.population.values.sum()))
    return [people, *reading_facts(country.mortality), *reading_facts(country.fertility)]


def _projected_facts(start: un_countries.Country, years: float) -> list[tuple[str, str]]:
    run = ("The run, shaded under the UN’s figures", f"{start.year} to {int(start.year + years)}")
    return [run, *((f"{name} in {start.year}", value) for name, value in _facts(start))]


def _frozen_facts(country: un_countries.Country) -> list[tuple[str, str]]:
    per_person = country.female_share * country.fertility.implied["total_fertility"]
    of_girls = ("× the female share of births", f"{brief(country.female_share)}, so {brief(per_person)} per person")
    return [*_facts(country), of_girls]
