"""The rows of the import dialog that choose one year of a table or all, and when the run starts."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit

from epigui.model.model import Model
from epigui.support.errors import naming
from epigui.support.numbers import parse_number
from epigui.tables.yearly_reading import YearlyReading
from epigui.ui.dialogs.import_answers import ALL_YEARS, YearsOnOffer
from epigui.ui.widgets.controls import choose, combo, set_choices


class YearChoice(QFormLayout):
    chosen = Signal()

    def __init__(self, model: Model) -> None:
        """Its rows show only for a series that has several years."""
        super().__init__()
        self._model = model
        self.wanted = ALL_YEARS if model.start_year or model.is_projected else ""
        """It outlasts a change of series. Empty for the table's own default."""
        self.year = combo("Year")
        self.year.activated.connect(self._choose)
        self.start = QLineEdit()
        self.start.setAccessibleName("The calendar year in which the run starts")
        self.addRow("Year", self.year)
        self.addRow("Run starts in", self.start)

    def offer(self, years: YearsOnOffer) -> None:
        set_choices(self.year, [(name, name) for name in years.names])
        choose(self.year, years.chosen)
        self.setRowVisible(self.year, bool(years.names))
        self.setRowVisible(self.start, years.chosen == ALL_YEARS and not self._model.start_year)

    def suggest_start(self, reading: YearlyReading) -> None:
        """Unless the user has typed one."""
        if not self.start.isModified():
            self.start.setText(f"{reading.start_for(self._model):g}")

    def start_year(self, reading: YearlyReading) -> float:
        if self._model.start_year:
            return self._model.start_year
        with naming("The start year"):
            typed = parse_number(self.start.text())
        return reading.start_for(self._model, typed)

    def _choose(self) -> None:
        self.wanted = self.year.currentData()
        self.chosen.emit()
