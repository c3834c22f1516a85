"""Fits a force of infection to a survey, and hands it to the model."""

from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QWidget

from epigui.analysis.engine.solving import summarize
from epigui.analysis.fitting.catalytic import Fit, fitted
from epigui.analysis.fitting.force_shapes import SHAPES
from epigui.analysis.fitting.matching import ASSUMPTIONS, with_force
from epigui.analysis.fitting.survey import Survey
from epigui.analysis.text.wording import fit_facts
from epigui.figures.views.builders.data_views import survey_plot
from epigui.figures.views.parts.view import View
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.numbers import brief, parse_number, parse_numbers
from epigui.ui.dialogs.base import Dialog
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.cards import Facts
from epigui.ui.widgets.controls import choose, combo, label, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row


@dataclass(frozen=True)
class _FittedForce:
    """The worker's first answer: the fit, and the settings that it was made with."""

    fit: Fit
    breaks: tuple[float, ...]
    youngest: float | None


@dataclass(frozen=True)
class _MatchedModel:
    """The worker's second answer: the model that has this force."""

    model: Model
    r0: float | None


class SurveyDialog(Dialog):
    fit_chosen = Signal(str, object, object)
    """The shape, the ages of its steps, and the youngest age that is fitted."""

    def __init__(self, parent: QWidget, document: Document, survey: Survey) -> None:
        super().__init__(parent, "Fit the force of infection", "Give the model this force")
        self._document = document
        self._survey = survey
        self._matched: Model | None = None
        self._build()
        self._lay_out()
        self._connect()
        self._fit()

    def _build(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Discard the fit")
        self.shape = combo("Shape of the force", [(shape.capitalize(), shape) for shape in SHAPES])
        choose(self.shape, "farrington" if len(self._survey) > 5 else "constant")
        self.breaks = QLineEdit(placeholderText="Ages of the steps, as 5 15")
        self.breaks.setAccessibleName("Ages of the steps")
        self.youngest = QLineEdit(placeholderText="automatic")
        self.youngest.setAccessibleName("Youngest age that is fitted")
        self.canvas = PreviewCanvas("Survey and fit")
        self.facts = Facts()
        self.warnings = label(role="warning", wrap=True)
        self.estimate = label(role="strong", wrap=True, scale=1.2)

    def _lay_out(self) -> None:
        assumptions = f"{ASSUMPTIONS} Vaccination, waning and reinfection will be set to zero."
        side = framed(
            column(
                row(self.shape, self.breaks),
                row(label("Leave out ages under"), self.youngest),
                self.facts,
                self.warnings,
                STRETCH,
                self.estimate,
                label(assumptions, "muted", wrap=True, scale=0.9),
                spacing=8,
            )
        )
        side.setFixedWidth(25 * em_of(self))
        preview = framed(column(self.canvas, margin=10), "card")
        self.set_content(row(side, preview, spacing=12, grow=preview))
        self.resize(1000, 500)

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_answer)
        self._worker.refused.connect(self._show_failure)
        self.shape.activated.connect(self._fit)
        self.breaks.textEdited.connect(self._fit)
        self.youngest.textEdited.connect(self._fit)

    def accept(self) -> None:
        if self._matched is None:
            return
        note = f"Susceptibility and the scale of infectiousness were fitted to a serosurvey. {ASSUMPTIONS}"
        other_notes = self._document.model.notes.replace(note, "").strip()
        notes = f"{other_notes}\n\n{note}".strip()
        self._document.become(self._matched.replace({"notes": notes}), "take the fitted force")
        super().accept()

    def _fit(self) -> None:
        shape = self.shape.currentData()
        self.breaks.setVisible(shape == "steps")
        self._clear()
        model = self._document.model
        survey = self._survey
        typed_breaks = self.breaks.text().strip() if shape == "steps" else ""
        typed_youngest = self.youngest.text().strip()
        self._worker.submit(lambda: _fit_and_match(model, survey, shape, typed_breaks, typed_youngest))

    def _clear(self) -> None:
        self._matched = None
        self.complain("")
        self.ok.setEnabled(False)
        self.facts.show_facts([])
        self.warnings.hide()
        self.estimate.setText("Fitting…")

    def _show_answer(self, answer: _FittedForce | _MatchedModel) -> None:
        if isinstance(answer, _FittedForce):
            self._show_force(answer)
        else:
            self._matched = answer.model
            self.estimate.setText("R₀ is undefined" if answer.r0 is None else f"R₀ = {brief(answer.r0)}")
            self.complain("")

    def _show_force(self, force: _FittedForce) -> None:
        fit = force.fit
        plot = survey_plot(self._survey, fit.shape, force.breaks, behind=[], youngest=force.youngest)
        self.canvas.show_whole(View("", (plot,)))
        self.facts.show_facts(fit_facts(fit))
        show_text(self.warnings, " ".join(fit.warnings))
        self.fit_chosen.emit(fit.shape, force.breaks, force.youngest)

    def _show_failure(self, message: str) -> None:
        self.estimate.setText("")
        self.complain(message)


def _fit_and_match(
    model: Model, survey: Survey, shape: str, typed_breaks: str, typed_youngest: str
) -> Iterator[_FittedForce | _MatchedModel]:
    breaks = tuple(parse_numbers(typed_breaks)) if typed_breaks else ()
    youngest = parse_number(typed_youngest) if typed_youngest else None
    fit = fitted(survey, shape, breaks, youngest)
    yield _FittedForce(fit, breaks, youngest)
    if len(model.structure.compartments) < 3 and not model.is_free:
        raise InputError("A survey counts past infection, so the model needs immunity. Choose SIRS.")
    matched = with_force(model, fit)
    yield _MatchedModel(matched, summarize(matched).threshold("R0"))
