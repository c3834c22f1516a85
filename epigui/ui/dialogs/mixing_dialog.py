"""The choice of who infects whom, which shows what a change would keep and lose before it is made."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QButtonGroup, QCheckBox, QFormLayout, QGridLayout, QRadioButton, QWidget

from epigui.analysis.edits.changing_form import WantedForm, with_form, with_printed_beta
from epigui.analysis.edits.pairs_of_ages import group_starts
from epigui.analysis.text.form_sentences import what_is_kept, what_is_lost
from epigui.analysis.text.wording import in_words
from epigui.model.curves.curve import Curve, Formula
from epigui.model.model import Model
from epigui.model.structure.mixing_forms import FORMS, FREQUENCY, KERNEL, WAIFW, MixingForm, form_of, pair_unit
from epigui.model.structure.mixing_patterns import KERNEL_PATTERNS, MATRIX_PATTERNS, Pattern
from epigui.model.with_units import RATE, Unit, WithUnit, number_as_rate, read_with_unit, typed_rate
from epigui.support.errors import InputError, naming
from epigui.support.numbers import exact, looks_like_number, parse_number, parse_numbers
from epigui.support.units import IN_YEARS
from epigui.ui.dialogs.base import Dialog
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import TextField, choose, combo, label, set_choices, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row
from epigui.work.parts import Arrangement

_USUAL_AGES = (0.0, 5.0, 20.0, 60.0)
_AGES_OF_A_SURVEY = (0.0, 5.0, 10.0, 15.0)
"""Serology says little of older groups."""
_MOST_GROUPS_FOR_A_PATTERN = 8
_PATTERNS: dict[MixingForm, tuple[Pattern, ...]] = {WAIFW: MATRIX_PATTERNS, KERNEL: KERNEL_PATTERNS}
_KEY = (
    "Someone of age a, in group g, is infected at the rate k₁(a)·λ. The infectives i are of age b, in group h, "
    "and N is the number of living people. WAIFW is who acquires infection from whom."
)


class _Preview(NamedTuple):
    model: Model
    kept: str
    lost: str


class MixingDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, form: MixingForm | None = None) -> None:
        """It opens on `form`, or else on the model's own."""
        super().__init__(parent, "Who infects whom", "Change")
        self._document = document
        self._changed: Model | None = None
        self._is_confirmed = False
        self._build_forms()
        self._build_settings()
        self._lay_out()
        self._connect()
        self.forms[form or form_of(document.model.mixing)].setChecked(True)
        self._show_form()

    def _build_forms(self) -> None:
        self.forms = {form: QRadioButton(form.label) for form in FORMS}
        self._equations = {form: label() for form in FORMS}
        self._choice = QButtonGroup(self)
        for choice in self.forms.values():
            self._choice.addButton(choice)

    def _build_settings(self) -> None:
        model = self._document.model
        self.beta = TextField("β")
        self.beta.setPlaceholderText("As printed, or empty to keep R₀")
        units = [plural.removesuffix("s") for plural in IN_YEARS]
        self.unit = combo("Unit of β", [(f"per {unit}", unit) for unit in units])
        choose(self.unit, "day" if model.clock.unit == "days" else "year")
        self._beta_row = framed(row(self.beta, self.unit, grow=self.beta))
        self.pattern = combo("Pattern")
        self.ages = TextField("The groups start at")
        self._has_own_ages = False
        self.divided = QCheckBox()
        # Rates of the order of β are easier to read and to fit than rates for each pair of people.
        self.divided.setChecked(model.is_frequency_dependent or not form_of(model.mixing).has_pair_rates)
        self.about = label(role="muted", wrap=True)
        self.kept = label(role="accent", wrap=True)
        self.lost = label(role="warning", wrap=True)

    def _lay_out(self) -> None:
        table = QGridLayout()
        table.setHorizontalSpacing(em_of(self))
        for place, heading in enumerate(("Form", "Force of infection", "Unit of k₂")):
            table.addWidget(label(heading, "heading"), 0, place)
        for line, form in enumerate(FORMS, 1):
            for place, cell in enumerate((self.forms[form], self._equations[form], label(form.unit, "muted"))):
                table.addWidget(cell, line, place)
        self._settings = QFormLayout()
        self._settings.addRow("β =", self._beta_row)
        self._settings.addRow("Pattern", self.pattern)
        self._settings.addRow("Groups start at", self.ages)
        self._settings.addRow("", self.divided)
        lower = framed(column(self._settings, self.about, self.kept, self.lost, STRETCH))
        lower.setMinimumHeight(12 * em_of(self))  # so that the dialog holds still
        self.set_content(column(table, label(_KEY, "muted", wrap=True, scale=0.9), lower, spacing=10, grow=lower))

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_preview)
        self._worker.refused.connect(self._show_failure)
        self._choice.buttonClicked.connect(self._show_form)
        self.ages.textEdited.connect(self._note_own_ages)
        for field in (self.beta, self.ages):
            field.textChanged.connect(self._work_out)
        for signal in (self.pattern.activated, self.unit.activated, self.divided.clicked):
            signal.connect(self._show_settings)

    @property
    def _form(self) -> MixingForm:
        return next(form for form, choice in self.forms.items() if choice.isChecked())

    @property
    def _pattern(self) -> Pattern | None:
        return (None, *_PATTERNS.get(self._form, ()))[self.pattern.currentIndex()]

    def propose_beta(self, text: str) -> None:
        """From the rate of a flow, which is per year unless it says otherwise."""
        choose(self.unit, "year")
        self.beta.setText(text)

    def accept(self) -> None:
        """As soon as the new model is known."""
        self._is_confirmed = True
        if self._changed is not None:
            self._document.become(self._changed, "change who infects whom", self._views_for(self._changed))
            super().accept()

    def _views_for(self, model: Model) -> Arrangement:
        """A matrix or a kernel is edited on its map, so that comes into view."""
        views = self._document.views
        is_on_a_map = self._form.has_groups or self._form.has_pair_rates
        return views.showing(model, "contacts") if is_on_a_map else views

    def _show_form(self) -> None:
        labels = ["As it is now", *(pattern.label for pattern in _PATTERNS.get(self._form, ()))]
        set_choices(self.pattern, [(text, text) for text in labels])
        self._show_settings()
        if self._form == FREQUENCY:
            self.beta.setFocus()

    def _show_settings(self) -> None:
        form = self._form
        is_divided = self.divided.isChecked()
        for each, equation in self._equations.items():
            equation.setText(each.equation(is_divided))
        self.divided.setText(f"Divide by N. The rates β are {pair_unit(is_divided)}.")
        show_text(self.about, self._pattern.about if self._pattern else "")
        self._settings.setRowVisible(self._beta_row, form == FREQUENCY)
        self._settings.setRowVisible(self.pattern, form.has_pair_rates)
        self._settings.setRowVisible(self.ages, form.has_groups)
        self._settings.setRowVisible(self.divided, form.has_pair_rates)
        if not self._has_own_ages:
            self.ages.setText(" ".join(map(exact, self._usual_ages())))
        self._work_out()

    def _note_own_ages(self) -> None:
        self._has_own_ages = True

    def _usual_ages(self) -> tuple[float, ...]:
        model = self._document.model
        present = group_starts(model)
        if present and (not self._pattern or len(present) <= _MOST_GROUPS_FOR_A_PATTERN):
            return present
        return tuple(age for age in (_AGES_OF_A_SURVEY if self._pattern else _USUAL_AGES) if age < model.max_age)

    def _work_out(self) -> None:
        self._changed = None
        self._is_confirmed = False
        self.complain("")
        self.kept.setText("Solving…")
        self.lost.hide()
        self._worker.submit(self._job())

    def _job(self) -> Callable[[], list[_Preview]]:
        """The fields are read here, since it runs on another thread."""
        model = self._document.model
        if self._form == FREQUENCY and self.beta.text().strip():
            return partial(_as_printed, model, self.beta.text(), Unit(self.unit.currentData(), RATE))
        return partial(_converted, model, self._form, self.ages.text(), self.divided.isChecked(), self._pattern)

    def _show_preview(self, preview: _Preview) -> None:
        self._changed = preview.model
        self.kept.setText(preview.kept)
        show_text(self.lost, preview.lost)
        if self._is_confirmed:
            self.accept()

    def _show_failure(self, message: str) -> None:
        self.kept.setText("")
        self.refuse(in_words(self._document.model, message))


def _converted(model: Model, form: MixingForm, ages: str, is_divided: bool, pattern: Pattern | None) -> list[_Preview]:
    with naming("Groups" if form.has_groups else form.label):
        starts = tuple(parse_numbers(ages)) if form.has_groups else ()
        changed = with_form(model, WantedForm(form, starts, is_divided, pattern))
    if changed is model:
        return [_Preview(model, "This is the model’s form now.", "")]
    kept = what_is_kept(model, changed, is_rescaled=True)
    return [_Preview(changed, kept, what_is_lost(model, changed, keeps_pattern=pattern is None))]


def _as_printed(model: Model, text: str, unit: Unit) -> list[_Preview]:
    with naming("β"):
        changed = with_printed_beta(model, _as_beta(text, unit, model))
    kept = what_is_kept(model, changed, is_rescaled=False)
    return [_Preview(changed, kept, what_is_lost(model, changed, keeps_pattern=False))]


def _as_beta(text: str, unit: Unit, model: Model) -> Curve:
    if looks_like_number(text):
        return number_as_rate(parse_number(text), unit, model.units)
    value = read_with_unit(text)
    if "%" in text or (isinstance(value, WithUnit) and value.unit.power != RATE):
        raise InputError("a rate is needed, such as 0.5/day.")
    return Formula(typed_rate(text, unit, model.units))
