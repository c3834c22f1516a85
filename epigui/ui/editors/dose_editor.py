"""The routine doses: marks on the age axis that can be dragged, and the chosen one as a sentence."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame

from epigui.analysis.edits.programmes import coverage_parameter, with_dose, with_new_dose
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.wording import coverage_remarks, in_words
from epigui.figures.views.parts.colors import GREEN
from epigui.figures.views.parts.view import Axis
from epigui.model.changing.restructuring import with_new_names
from epigui.model.curves import editing
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.structure.custom import as_formula
from epigui.support.errors import InputError
from epigui.support.numbers import brief, looks_like_number, nice_step, parse_number, rounded
from epigui.support.units import PER_YEAR
from epigui.ui.dialogs.timeline_dialog import TimelineDialog
from epigui.ui.editors.curve_canvas import CurveCanvas, Subject
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, TextField, choose, combo, label, link, restyle, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, em_of
from epigui.ui.widgets.wrapping_row import WrappingRow

_HELP = "Drag a mark to change its age and coverage. The coverage can also be a formula, such as efficacy*coverage."


class DoseEditor(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._index = document, 0
        self._summary: Summary | None = None
        self._grabbed: QPointF | None = None
        self.setProperty("role", "card")
        self.which = combo("Dose")
        self.which.activated.connect(self._choose)
        self.age = NumberField("Age of the dose", self._set_age)
        self.age.setFixedWidth(4 * em_of(self))
        self.age.complained.connect(self._say)
        self.unit = combo("Unit of age", [(unit, PER_YEAR[unit]) for unit in ("weeks", "months", "years")])
        self.unit.activated.connect(lambda: self._set_age(self.age.value))
        self.share = TextField("Coverage")
        self.share.setMinimumWidth(10 * em_of(self))
        self.share.editingFinished.connect(self._set_share)
        self.source, self.target = combo("From"), combo("To")
        for box in (self.source, self.target):
            box.activated.connect(self._set_ends)
        self.add = link("Add a dose", lambda: self._edit(lambda: with_new_dose(document.model), "add a dose"))
        self.later = link("Start later…", self._start_later, "Give its coverage a timeline")
        self.remove = link("Remove", lambda: self._change(None))
        self.canvas, self.meaning, self.help = CurveCanvas(), OneLine(role="accent"), OneLine(_HELP, "muted")
        self.canvas.pressed.connect(self._press)
        self.canvas.moved.connect(self._drag)
        self.canvas.released.connect(self._release)
        top = WrappingRow(
            label("Routine doses", "strong", scale=1.08), self.which, STRETCH, self.add, self.later, self.remove
        )
        words = (label("At"), self.age, self.unit, self.share, label("of"), self.source, label("move to"), self.target)
        parts = (top, WrappingRow(*words), self.canvas, self.meaning, self.help)
        self.setLayout(column(*parts, spacing=2, margin=8, grow=self.canvas))
        document.changed.connect(self._refresh)
        self._refresh()

    def show_summary(self, summary: Summary | None) -> None:
        self._summary = summary
        is_current = summary is not None and summary.model.routine == self._document.model.routine
        remarks = coverage_remarks(summary) if summary and is_current else []
        self.meaning.setText(remarks[self._index] if self._index < len(remarks) else "")

    @property
    def _dose(self) -> Dose:
        return self._document.model.routine[self._index]

    def _refresh(self) -> None:
        model = self._document.model
        if not model.routine:
            return
        self._index = min(self._index, len(model.routine) - 1)
        dose, names = self._dose, [(name, name) for name in model.structure.names]
        set_choices(self.which, [(f"Dose {k + 1}", k) for k in range(len(model.routine))])
        self.which.setVisible(len(model.routine) > 1)
        per_year = PER_YEAR[dose.unit]
        for box in (self.source, self.target):
            set_choices(box, names)
        for box, data in zip(
            (self.which, self.unit, self.source, self.target),
            (self._index, per_year, dose.source, dose.target),
            strict=True,
        ):
            choose(box, data)
        self.age.show_value(rounded(per_year * dose.age, 4))
        is_plain = dose.share == coverage_parameter(model, dose) or looks_like_number(dose.share)
        self.share.setText(f"{brief(100 * model.share(dose.share), 6)}%" if is_plain else dose.share)
        self.later.setVisible(bool(coverage_parameter(model, dose)))
        self._say("" if dose in model.doses else "Nobody reaches this age in this model, so the dose is never given.")
        self._draw(model)
        self.show_summary(self._summary)

    def _draw(self, model: Model) -> None:
        ages = np.array([each.age for each in model.routine])
        # Doses at one age stand a hair apart, since points must rise.
        marks = editing.points(
            ages + 1e-9 * np.arange(len(ages)), [model.share(c.share) for c in model.routine], "step"
        )
        span = self.canvas.subject.max_age if self._grabbed else min(nice_step(max(2 * ages[-1], 2)), model.max_age)
        subject = Subject(ROUTINE, marks, span, Axis("Coverage", "%"), 100.0, GREEN, highest=1.0, is_marks=True)
        self.canvas.show_subject(replace(subject, coarsest=1 / 12 if span <= 10 else 1.0))
        self.canvas.selected = self._index
        self.canvas.redraw()

    def _choose(self, index: int) -> None:
        self._index = index
        self._refresh()

    def _press(self, event: QMouseEvent) -> None:
        if (index := self.canvas.handle_at(event.position())) is not None:
            self._choose(index)
            self._grabbed, self.canvas.holds_still = event.position(), True
            self._document.begin_gesture()

    def _drag(self, event: QMouseEvent) -> None:
        """A hand that moves mostly one way leaves the other value exactly as it was."""
        if self._grabbed is None:
            return
        at, shift = event.position(), event.position() - self._grabbed
        age = round(self.canvas.age_at(at.x()), 9) if abs(shift.x()) > 3 else self._dose.age
        coverage = min(round(self.canvas.value_at(at.y()), 2), 1.0) if abs(shift.y()) > 3 else None
        self._change(replace(self._dose, age=age), coverage)

    def _release(self) -> None:
        self._grabbed, self.canvas.holds_still = None, False
        self._document.end_gesture()
        self._refresh()

    def _set_age(self, value: float) -> None:
        if not self._change(replace(self._dose, age=round(value / self.unit.currentData(), 9))):
            raise InputError(self.help.text())

    def _set_ends(self) -> None:
        self._change(replace(self._dose, source=self.source.currentData(), target=self.target.currentData()))

    def _set_share(self) -> None:
        if not self.share.isModified():
            return
        self.share.setModified(False)
        model, dose, text = self._document.model, self._dose, self.share.text().strip().removesuffix("%")

        def changed() -> Model:
            if looks_like_number(text):
                plain = dose if coverage_parameter(model, dose) else replace(dose, share="0")
                return with_dose(model, dose, plain, parse_number(text) / 100)
            doses = [replace(each, share=as_formula(text)) if each is dose else each for each in model.routine]
            return with_new_names(model, {ROUTINE: doses})

        self._edit(changed, "change a dose")

    def _start_later(self) -> None:
        TimelineDialog(self.window(), self._document, coverage_parameter(self._document.model, self._dose)).open()

    def _change(self, new: Dose | None, coverage: float | None = None) -> bool:
        model, old = self._document.model, self._dose
        return self._edit(lambda: with_dose(model, old, new, coverage), f"{'change' if new else 'remove'} a dose")

    def _edit(self, make: Callable[[], Model], description: str) -> bool:
        model = self._document.model
        try:
            changed = make()
        except InputError as error:
            self._say(in_words(model, str(error)))
            return False
        self._index = next((k for k, each in enumerate(changed.routine) if each not in model.routine), self._index)
        self._document.become(changed, description)
        return True

    def _say(self, complaint: str) -> None:
        self.help.setText(complaint or _HELP)
        restyle(self.help, "role", "bad" if complaint else "muted")
