"""The routine doses: marks on the age axis that can be dragged, and the chosen one as a sentence."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame

from epigui.analysis.edits.new_doses import with_new_dose
from epigui.analysis.edits.programmes import coverage_parameter, with_changed, with_share
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.coverage_sentences import dose_remark
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.age_views import rates_axis
from epigui.figures.views.parts.colors import GREEN
from epigui.figures.views.parts.view import Axis
from epigui.model.changing.restructuring import NameKind, with_new_names
from epigui.model.changing.scales import Scale
from epigui.model.curves import editing
from epigui.model.curves.name_guesses import is_time, with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.structure.custom import as_formula
from epigui.model.structure.own import UnknownName
from epigui.model.with_units import WithUnit
from epigui.support.errors import InputError
from epigui.support.numbers import brief, looks_like_number, nice_step, parse_percentage, rounded
from epigui.support.units import PER_YEAR
from epigui.ui.dialogs.timeline_dialog import TimelineDialog
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.editors.subjects import Subject
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import OneLine, TextField, choose, combo, label, link, restyle, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, em_of
from epigui.ui.widgets.name_question import NameQuestion
from epigui.ui.widgets.number_fields import NumberField
from epigui.ui.widgets.typing_note import TypingNote, not_changed
from epigui.ui.widgets.unit_box import ReadingOffer, UnitBox
from epigui.ui.widgets.wrapping_row import WrappingRow

_HELP = "Drag a mark to change its age and coverage. The coverage can also be a formula, such as efficacy*coverage."
_INDEPENDENT = "Doses reach people independently, which flatters the programme."
_AGE_UNITS = ("weeks", "months", "years")
_UNTIL_ANSWERED = "The dose is as it was until you choose. Esc leaves it so."


class DoseEditor(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._index = 0
        self._routine = document.model.routine
        """As last shown."""
        self._summary: Summary | None = None
        self._grabbed: QPointF | None = None
        """Where the mouse took the mark that it is dragging."""
        self._chosen_unit = ""
        """Of the age. Without one it is shown in the unit that suits it."""
        self._entered: tuple[str, str, Model] | None = None
        """The bare number last typed as the age, the unit beside it, and the model that it left."""
        self.refusal = ""
        """Why what is in a field is not the dose's, if it is not."""
        self.setProperty("role", "card")
        self._build()
        self._lay_out()
        self._connect()
        self._refresh()

    def _build(self) -> None:
        self.which = combo("Dose")
        self.age = NumberField("Age of the dose", self._set_age)
        self.age.setFixedWidth(5 * em_of(self))
        self.unit = UnitBox("Unit of age", [(unit, PER_YEAR[unit]) for unit in _AGE_UNITS], self.age)
        self.reading = ReadingOffer(self.age, self._read_age_again)
        self.note = TypingNote()
        self.share = TextField("Coverage")
        self.share.setMinimumWidth(10 * em_of(self))
        self.question = NameQuestion()
        self.source = combo("From")
        self.target = combo("To")
        self.add = link("Add a dose", self._add_dose)
        self.later = link("Start later…", self._start_later, "Give its coverage a timeline")
        self.remove = link("Remove", lambda: self._change(None))
        self.canvas = CurveCanvas()
        self.meaning = OneLine(role="accent")
        self.independence = OneLine(_INDEPENDENT, "muted")
        self.help = OneLine(_HELP, "muted")

    def _lay_out(self) -> None:
        title = label("Routine doses", "strong", scale=1.08)
        top = WrappingRow(title, self.which, self.reading, STRETCH, self.add, self.later, self.remove)
        sentence = WrappingRow(
            label("At"), self.age, self.unit, self.share, label("of"), self.source, label("move to"), self.target
        )
        parts = (top, sentence, self.note, self.question, self.canvas, self.meaning, self.independence, self.help)
        self.setLayout(column(*parts, spacing=2, margin=8, grow=self.canvas))

    def _connect(self) -> None:
        self.which.activated.connect(self._choose)
        self.age.complained.connect(self._refuse_age)
        self.age.textEdited.connect(self._type_age)
        self.age.editingFinished.connect(self._document.end_gesture)
        self.age.escaped.connect(self._document.end_gesture)
        self.unit.chosen.connect(self._choose_unit)
        self.share.editingFinished.connect(self._set_share)
        self.share.escaped.connect(self._withdraw_question)
        self.share.escaped.connect(self._refresh)
        self.share.textEdited.connect(self.note.withdraw)
        self.share.textEdited.connect(self._withdraw_question)
        self.question.answer_from(self.share)
        self.question.replaced.connect(self._replace_name)
        self.question.parameter.clicked.connect(lambda: self._apply_share("parameter"))
        self.source.activated.connect(self._set_ends)
        self.target.activated.connect(self._set_ends)
        self.canvas.pressed.connect(self._press)
        self.canvas.moved.connect(self._drag)
        self.canvas.released.connect(self._release)
        self.canvas.key_pressed.connect(self._press_key)
        self._document.changed.connect(self._follow)
        self._document.opened.connect(lambda: self._choose(0))
        self._document.opened.connect(self.note.withdraw)

    def show_summary(self, summary: Summary | None) -> None:
        self._summary = summary
        model = self._document.model
        remark = ""
        if summary is not None and summary.model.routine == model.routine and self._index < len(model.routine):
            remark = dose_remark(summary, self.dose)
        self.meaning.setText(remark)

    @property
    def dose(self) -> Dose:
        return self._document.model.routine[self._index]

    def _follow(self) -> None:
        """The choice goes to a new or changed dose, which may have passed another."""
        routine = self._document.model.routine
        new = (index for index, dose in enumerate(routine) if dose not in self._routine)
        self._index = next(new, self._index)
        self._routine = routine
        self._refresh()

    def _refresh(self) -> None:
        model = self._document.model
        if not model.routine:
            return
        self._index = min(self._index, len(model.routine) - 1)
        dose = self.dose
        if self.refusal:  # its text is about to leave the field
            self.note.tell(self.refusal)
        self._withdraw_question()
        set_choices(self.which, [(f"Dose {index + 1}", index) for index in range(len(model.routine))])
        choose(self.which, self._index)
        self.which.setVisible(len(model.routine) > 1)
        self.independence.setVisible(len(model.routine) > 1)
        self._show_sentence(model, dose)
        self.later.setVisible(bool(coverage_parameter(model, dose)))
        self._say("" if dose in model.doses else "Nobody reaches this age in this model, so the dose is never given.")
        self._draw(model)
        self.show_summary(self._summary)

    def _show_sentence(self, model: Model, dose: Dose) -> None:
        names = [(name, name) for name in model.structure.names]
        set_choices(self.source, names)
        set_choices(self.target, names)
        choose(self.source, dose.source)
        choose(self.target, dose.target)
        self._show_age(dose)
        is_plain = dose.coverage == coverage_parameter(model, dose) or looks_like_number(dose.coverage)
        self.share.setText(f"{brief(100 * model.share(dose.coverage), 6)}%" if is_plain else dose.coverage)

    def _show_age(self, dose: Dose) -> None:
        unit = self._chosen_unit or dose.unit
        per_year = PER_YEAR[unit]
        choose(self.unit, per_year)
        self.age.scale = Scale(per_year, unit)
        self.age.show_value(rounded(per_year * dose.age, 4) / per_year)
        text, typed_in, model = self._entered or ("", "", None)
        is_open_to_doubt = model is self._document.model and self._chosen_unit not in ("", typed_in)
        self.reading.offer(text if is_open_to_doubt else "", unit)

    def _draw(self, model: Model) -> None:
        ages = np.array([dose.age for dose in model.routine])
        shares = [model.share(dose.coverage) for dose in model.routine]
        # Doses at one age stand a hair apart, since points must rise.
        marks = editing.points(ages + 1e-9 * np.arange(len(ages)), shares, "step")
        fitting_span = min(nice_step(max(2 * ages[-1], 2)), model.max_age)
        span = self.canvas.subject.max_age if self._grabbed else fitting_span
        subject = Subject(
            key=ROUTINE,
            curve=marks,
            max_age=span,
            axis=Axis("Share protected", "%"),
            across=replace(rates_axis(model), limits=None),
            factor=100.0,
            color=GREEN,
            highest=1.0,
            is_marks=True,
            coarsest=1 / 12 if span <= 10 else 1.0,
        )
        self.canvas.show_subject(subject)
        self.canvas.selected = self._index
        self.canvas.redraw()

    def _choose(self, index: int) -> None:
        self._index = index
        self._chosen_unit = ""
        self._entered = None
        self._refresh()

    def _press(self, event: QMouseEvent) -> None:
        index = self.canvas.handle_at(event.position())
        if index is not None:
            self._choose(index)
            self._grabbed = event.position()
            self.canvas.holds_still = True
            self._document.begin_gesture()

    def _drag(self, event: QMouseEvent) -> None:
        """A hand that moves mostly one way leaves the other value exactly as it was."""
        if self._grabbed is None:
            return
        position = event.position()
        shift = position - self._grabbed
        dose = self.dose
        coverage = None
        if abs(shift.x()) > 3:
            dose = replace(dose, age=round(self.canvas.age_at(position.x()), 9))
        if abs(shift.y()) > 3:
            coverage = min(round(self.canvas.value_at(position.y()), 2), 1.0)
        self._change(dose, coverage)

    def _press_key(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._grabbed is not None:
            self._document.take_back_gesture()
            self._release()
            event.accept()

    def _release(self) -> None:
        self._grabbed = None
        self.canvas.holds_still = False
        self._document.end_gesture()
        self._refresh()

    def _type_age(self) -> None:
        """It is a gesture, so that a choice of its unit can join the same step of undo."""
        self.note.withdraw()
        if not self._document.is_in_gesture:
            self._document.begin_gesture()

    def _choose_unit(self) -> None:
        """It converts the age, unless that was typed on the way here."""
        self._document.end_gesture()
        self._chosen_unit = self.unit.currentText()
        self._show_age(self.dose)
        if text := self.unit.typed.get(self.age):
            self._read_age_again(text)

    def _read_age_again(self, text: str) -> None:
        """In the unit now shown, and in the same step of undo."""
        if self._document.resume_gesture() is not None:
            self.age.setText(text)
            self.age.offer(lambda: self.age.scale.read(text))
            self._document.end_gesture()

    def _refuse_age(self, complaint: str) -> None:
        self._say(complaint)
        self.refusal = complaint and not_changed("The dose's age", self.age.text(), complaint)

    def _set_age(self, years: float) -> float:
        """Returns it as it is then shown."""
        text = self.age.text().strip()
        typed_in = self.age.scale.unit
        if self.age.property("invalid"):  # it is being mended
            self.refusal = ""
        if not self._change(replace(self.dose, age=round(float(years), 9))):
            raise InputError(self.help.text())
        if isinstance(years, WithUnit):
            self._chosen_unit = years.unit.label if years.unit.label in _AGE_UNITS else ""
        self._entered = (text, typed_in, self._document.model) if years and looks_like_number(text) else None
        self._refresh()
        return self.age.value

    def _set_ends(self) -> None:
        self._change(replace(self.dose, source=self.source.currentData(), target=self.target.currentData()))

    def _set_share(self) -> None:
        if not self.share.isModified():
            return
        self.share.setModified(False)
        self._apply_share()

    def _apply_share(self, new: NameKind | None = None) -> None:
        """`new` is what a name that the model lacks is to become. With None the user is asked."""
        self._withdraw_question()
        text = self.share.text().strip()
        if not self._edit(lambda: _with_share(self._document.model, self.dose, text, new), "change a dose"):
            reason = self.question.message.text() if self.question.is_open else self.help.text()
            self.refusal = not_changed("The dose's coverage", text, reason)
            restyle(self.share, "invalid", True)

    def _ask(self, unknown: UnknownName) -> None:
        if is_time(unknown.name):
            self._say(f"A coverage cannot name the time {unknown.name}. Add a timeline from the Programme menu.")
        else:
            self.question.ask(unknown, may_vary_in_time=False)
            self._say("", hint=_UNTIL_ANSWERED)

    def _replace_name(self, name: str, by: str) -> None:
        self.share.setText(with_name_replaced(self.share.text(), name, by))
        self.share.setModified(True)  # so that Esc still takes it back
        self._apply_share()

    def _withdraw_question(self) -> None:
        self.question.withdraw()
        self.refusal = ""
        restyle(self.share, "invalid", False)
        self._say("")

    def _add_dose(self) -> None:
        self._edit(lambda: with_new_dose(self._document.model), "add a dose")

    def _start_later(self) -> None:
        parameter = coverage_parameter(self._document.model, self.dose)
        TimelineDialog(self.window(), self._document, parameter).open()

    def _change(self, new: Dose | None, coverage: float | None = None) -> bool:
        """Replaces the chosen dose, or with None removes it."""
        description = "remove a dose" if new is None else "change a dose"
        return self._edit(lambda: _with_dose(self._document.model, self.dose, new, coverage), description)

    def _edit(self, make: Callable[[], Model], description: str) -> bool:
        model = self._document.model
        try:
            changed = make()
        except UnknownName as unknown:
            self._ask(unknown)
            return False
        except InputError as error:
            self._say(in_words(model, str(error)))
            return False
        self._document.become(changed, description)
        return True

    def _say(self, complaint: str, hint: str = _HELP) -> None:
        self.help.setText(complaint or hint)
        restyle(self.help, "role", "bad" if complaint else "muted")


def _with_dose(model: Model, old: Dose, new: Dose | None, coverage: float | None) -> Model:
    changed = with_changed(model, old, new)
    return with_share(changed, new, "coverage", coverage) if new and coverage is not None else changed


def _with_share(model: Model, dose: Dose, text: str, new: NameKind | None) -> Model:
    """The text is a share or a formula."""
    if looks_like_number(text.removesuffix("%")):
        plain = dose if coverage_parameter(model, dose) else replace(dose, coverage="0")
        return _with_dose(model, dose, plain, parse_percentage(text))
    changed = replace(dose, coverage=as_formula(text))
    return with_new_names(model, {ROUTINE: [changed if other is dose else other for other in model.routine]}, new)
