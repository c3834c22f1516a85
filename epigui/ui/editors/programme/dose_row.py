"""The row of one routine dose."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from epigui.analysis.edits.dose_timing import timing_of, yearly_coverage
from epigui.analysis.edits.programmes import injection_numbers, with_injection_changed
from epigui.analysis.edits.typed_programme import (
    checked_age,
    date_text,
    span_text,
    with_typed_first_year,
    with_typed_phase_in,
)
from epigui.model.changing.scales import Scale
from epigui.model.model import Model
from epigui.model.programme.doses import Dose, series_of
from epigui.model.with_units import WithUnit
from epigui.support.numbers import exact, looks_like_number, rounded
from epigui.support.units import PER_YEAR
from epigui.ui.editors.programme.cell import Cell
from epigui.ui.editors.programme.entry_row import FIRST_YEAR_EMS, EntryRow, in_columns, together
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, link, tooltip
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.unit_box import UnitBox

_AGE_UNITS = ("weeks", "months", "years")
_FOLLOWS_HELP = "It goes only to those who had the dose before it. Otherwise the two reach people independently."


class DoseRow(EntryRow):
    unit_changed = Signal()
    noun = "dose"
    entry: Dose

    def __init__(self, document: Document, dose: Dose) -> None:
        super().__init__(document, dose)
        self._chosen_unit = ""
        """Of the age. Without one it is shown in the unit that suits it."""
        self._entered: tuple[str, str, Model] | None = None
        """The bare number last typed as the age, the unit beside it, and the model that it left."""
        self._build()
        age = together(self.age, self.unit, spacing=2)
        timing = together(self.first_year, self.phase_in, self.yearly)
        columns = (self.name, age, self.coverage, self.efficacy, timing, self.follows, self.remove)
        self.setLayout(in_columns(em_of(self), *columns))
        self.unit.chosen.connect(self._choose_unit)
        self.follows.clicked.connect(self._set_follows)

    def _build(self) -> None:
        self.coverage.takes_tables = True
        self.age = Cell("Age", self._set_age)
        self.unit = UnitBox("Unit of age", [(unit, PER_YEAR[unit]) for unit in _AGE_UNITS], self.age)
        self.first_year = Cell("Start", self._set_first_year, "varies")
        self.first_year.setFixedWidth(round(FIRST_YEAR_EMS * em_of(self)))
        self.phase_in = Cell("Phasing in", self._set_phase_in)
        self.phase_in.setToolTip(tooltip("The time in which coverage rises evenly from 0 to its full value"))
        self.yearly = link("by year", tip="See or change the coverage of each year")
        self.follows = QCheckBox()
        self.follows.setAccessibleName("Follows the one before")
        self.follows.setToolTip(tooltip(_FOLLOWS_HELP))
        keeps_its_place = QSizePolicy(self.follows.sizePolicy())
        keeps_its_place.setRetainSizeWhenHidden(True)
        self.follows.setSizePolicy(keeps_its_place)

    @property
    def spoken(self) -> str:
        return self.entry.name

    @property
    def controls(self) -> tuple[QWidget, ...]:
        timing = (self.first_year, self.phase_in, self.yearly)
        return (self.age, self.unit, self.coverage, self.efficacy, *timing, self.follows, self.remove)

    @property
    def age_to_read_again(self) -> str:
        """The bare number that was entered just before its unit was changed, if one was."""
        text, typed_in, model = self._entered or ("", "", None)
        return text if model is self.model and self._chosen_unit not in ("", typed_in) else ""

    def refresh(self, name: str) -> None:
        super().refresh(name)
        self._show_age()
        self._show_timing()
        self.follows.setChecked(self.entry.follows)
        self._show_followed()

    def read_age_again(self, text: str) -> None:
        """In the unit now shown, and in the same step of undo."""
        if self._document.resume_gesture() is not None:
            self.age.setText(text)
            self.age.commit()

    @property
    def _unit(self) -> str:
        return self._chosen_unit or self.entry.unit

    def _show_age(self) -> None:
        choose(self.unit, PER_YEAR[self._unit])
        self.age.hold(exact(rounded(PER_YEAR[self._unit] * self.entry.age, 4)))

    def _show_followed(self) -> None:
        """The one that it follows, or would follow."""
        routine = list(self.model.routine)
        place = next(place for place, dose in enumerate(routine) if dose is self.entry)
        numbers = injection_numbers(routine)
        can_follow = numbers[place] > 1
        self.follows.setVisible(can_follow)
        if can_follow:
            routine[place] = replace(self.entry, follows=True)
            before = reversed(series_of(routine, place)[:-1])
            followed = (numbers[routine.index(dose)] for dose in before if dose.injection != self.entry.injection)
            self.follows.setText(f"dose {next(followed, numbers[place] - 1)}")

    def _coverage_text(self) -> str:
        return "" if yearly_coverage(self.model, self.entry) else super()._coverage_text()

    def _show_timing(self) -> None:
        model = self.model
        timing = timing_of(model, self.entry)
        yearly = yearly_coverage(model, self.entry)
        self.first_year.hold(date_text(model, timing.first_year) if timing else "")
        self.phase_in.hold(span_text(model, timing.phase_in) if timing else "")
        self.phase_in.setPlaceholderText("at once" if timing else "varies")
        self.first_year.setVisible(not yearly)
        self.phase_in.setVisible(not yearly)
        self.yearly.setVisible(bool(yearly))
        self.coverage.setPlaceholderText("")
        if yearly:
            self.yearly.setText(f"by year, {min(yearly)}–{max(yearly)}")
            self.coverage.setPlaceholderText(f"{100 * min(yearly.values()):.0f}–{max(yearly.values()):.0%}")

    def _set_age(self) -> None:
        """It is a gesture, so that a choice of its unit can join the same step of undo."""
        text = self.age.typed
        typed_in = self._unit
        if not self._document.is_in_gesture:
            self._document.begin_gesture()
        try:
            years = Scale(PER_YEAR[typed_in], typed_in).read(text)
            self._become(with_injection_changed(self.model, self.entry, replace(self.entry, age=checked_age(years))))
        finally:
            self._document.end_gesture()
        if isinstance(years, WithUnit) and not looks_like_number(text):
            self._chosen_unit = years.unit.label if years.unit.label in _AGE_UNITS else ""
        self._entered = (text, typed_in, self.model) if years and looks_like_number(text) else None
        self._show_age()
        self.unit_changed.emit()

    def _choose_unit(self) -> None:
        """It converts the age, unless that was typed on the way here."""
        unit = self.unit.currentText()
        typed = self.unit.typed.get(self.age)
        self.commit_typing()
        was_refused = self.age.error is not None
        self._chosen_unit = unit
        self._show_age()
        if typed and was_refused:
            self.age.setText(typed)
            self.age.commit()
        elif typed:
            self.read_age_again(typed)
        self.unit_changed.emit()

    def _set_first_year(self) -> None:
        self._become(with_typed_first_year(self.model, self.entry, self.first_year.typed))

    def _set_phase_in(self) -> None:
        self._become(with_typed_phase_in(self.model, self.entry, self.phase_in.typed))

    def _set_follows(self, follows: bool) -> None:
        self.attempt(lambda model, dose: with_injection_changed(model, dose, replace(dose, follows=follows)))
