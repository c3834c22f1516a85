"""Picks a country and a year."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QWidget

from epigui.analysis.edits.countries import with_country
from epigui.analysis.text.wording import reading_facts
from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import View
from epigui.model.programme.clock import START_YEAR
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.tables import un_countries
from epigui.ui.dialogs.base import Dialog
from epigui.ui.panels.cards import Facts
from epigui.ui.plots.canvas import PreviewCanvas
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label
from epigui.ui.widgets.layouts import column, em_of, framed, row


class CountryDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Use a country's demography", "Use it")
        self._document = document
        self.search, self.names = QLineEdit(placeholderText="Search"), QListWidget()
        self.search.setAccessibleName("Search the countries")
        self.names.setAccessibleName("Countries")
        self.year = combo("Year", [(str(year), year) for year in un_countries.years()])
        choose(self.year, 2020)
        self.real_start = QCheckBox("Start from its real population, not from the stable age shape")
        self.keep_contacts = QCheckBox("Rescale infectiousness, so that each person has as many contacts as now")
        for box in (self.real_start, self.keep_contacts):
            box.setChecked(True)
        self.canvas, self.facts = PreviewCanvas("Preview"), Facts()
        choice = framed(column(row(self.search, self.year), self.names))
        choice.setFixedWidth(16 * em_of(self))
        preview = framed(column(self.canvas, self.facts, margin=10, grow=self.canvas), "card")
        credit = label(un_countries.CREDIT, "muted", wrap=True, scale=0.9)
        self.set_content(
            row(choice, column(preview, self.real_start, self.keep_contacts, credit, grow=preview), spacing=12)
        )
        self.resize(1000, 520)
        self.search.textChanged.connect(self._list)
        for signal in (self.names.currentRowChanged, self.year.activated):
            signal.connect(self._preview)
        self._list()
        self.search.setFocus()

    def accept(self) -> None:
        name, year = self.names.currentItem().text(), self.year.currentData()
        options = {"real_start": self.real_start.isChecked(), "keep_contacts": self.keep_contacts.isChecked()}
        try:
            changed = with_country(self._document.model, name, year, graduate=True, **options).replace(
                {START_YEAR: year}
            )
            self._document.become(changed, f"use {name} in {year}")
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()

    def _list(self) -> None:
        self.names.clear()
        self.names.addItems([name for name in un_countries.names() if self.search.text().casefold() in name.casefold()])
        self.names.setCurrentRow(0)
        self.complain("" if self.names.count() else "No country has that in its name.")

    def _preview(self) -> None:
        if self.names.currentRow() < 0:
            return
        found = un_countries.country(self.names.currentItem().text(), self.year.currentData())
        readings = (found.mortality, found.fertility, found.population)
        self.canvas.show_whole(View("", tuple(map(reading_plot, readings)), columns=3))
        per_person = found.female_share * found.fertility.implied["total_fertility"]
        applied = ("× the female share of births", f"{brief(found.female_share)}, so {brief(per_person)} per person")
        self.facts.show_facts(
            [*reading_facts(readings[0]), *reading_facts(readings[1]), applied, *reading_facts(readings[2])]
        )
