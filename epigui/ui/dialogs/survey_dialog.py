"""Fits a force of infection to a survey, and hands it to the model."""

from collections.abc import Iterator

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
from epigui.ui.panels.cards import Facts
from epigui.ui.plots.canvas import PreviewCanvas
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row


class SurveyDialog(Dialog):
    fit_chosen = Signal(str, object, object)

    def __init__(self, parent: QWidget, document: Document, survey: Survey) -> None:
        super().__init__(parent, "Fit the force of infection", "Give the model this force")
        self._document, self._survey = document, survey
        self._calibrated: Model | None = None
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Keep the model")
        self.shape = combo("Shape of the force", [(shape.capitalize(), shape) for shape in SHAPES])
        choose(self.shape, "farrington" if len(survey) > 5 else "constant")
        self.breaks = QLineEdit(placeholderText="Ages of the steps, as 5 15")
        self.breaks.setAccessibleName("Ages of the steps")
        self.youngest = QLineEdit(placeholderText="automatic")
        self.youngest.setAccessibleName("Youngest age that is fitted")
        self.youngest.textEdited.connect(self._fit)
        self.canvas, self.facts = PreviewCanvas("Survey and fit"), Facts()
        self.warnings, self.estimate = label(role="warning", wrap=True), label(role="strong", wrap=True, scale=1.2)
        assumptions = label(
            f"{ASSUMPTIONS} Vaccination, waning and reinfection will be set to zero.", "muted", wrap=True, scale=0.9
        )
        side = framed(
            column(
                row(self.shape, self.breaks),
                row(label("Leave out ages under"), self.youngest),
                self.facts,
                self.warnings,
                STRETCH,
                self.estimate,
                assumptions,
                spacing=8,
            )
        )
        side.setFixedWidth(25 * em_of(self))
        preview = framed(column(self.canvas, margin=10), "card")
        self.set_content(row(side, preview, spacing=12, grow=preview))
        self.resize(1000, 500)
        self._worker = Worker(self)
        self._worker.answered.connect(self._show)
        self._worker.refused.connect(self._show_failure)
        self.shape.activated.connect(self._fit)
        self.breaks.textEdited.connect(self._fit)
        self._fit()

    def accept(self) -> None:
        if self._calibrated is not None:
            said = f"Susceptibility and the scale of infectiousness were fitted to a serosurvey. {ASSUMPTIONS}"
            notes = f"{self._document.model.notes.replace(said, '').strip()}\n\n{said}".strip()
            self._document.become(self._calibrated.replace({"notes": notes}), "take the fitted force")
            super().accept()

    def _fit(self) -> None:
        shape, model, survey = self.shape.currentData(), self._document.model, self._survey
        self.breaks.setVisible(shape == "steps")
        self._calibrated = None
        self.complain("")
        self.ok.setEnabled(False)
        self.facts.show_facts([])
        self.warnings.hide()
        self.estimate.setText("Fitting…")
        text = self.breaks.text().strip() if shape == "steps" else ""
        bound = self.youngest.text().strip()
        self._worker.submit(lambda: _fit_and_calibrate(model, survey, shape, text, bound))

    def _show(self, result: tuple[Fit, tuple[tuple[float, ...], float | None]] | tuple[Model, float | None]) -> None:
        first, second = result
        if isinstance(first, Fit) and isinstance(second, tuple):
            self.canvas.show_whole(View("", (survey_plot(self._survey, first.shape, second[0], [], second[1]),)))
            self.facts.show_facts(fit_facts(first))
            show_text(self.warnings, " ".join(first.warnings))
            self.fit_chosen.emit(first.shape, *second)
        elif isinstance(first, Model):
            self._calibrated = first
            self.estimate.setText(f"R₀ = {brief(second)}" if isinstance(second, float) else "R₀ is undefined")
            self.complain("")

    def _show_failure(self, message: str) -> None:
        self.estimate.setText("")
        self.complain(message)


def _fit_and_calibrate(model: Model, survey: Survey, shape: str, steps: str, bound: str) -> Iterator[object]:
    settings = tuple(parse_numbers(steps)) if steps else (), parse_number(bound) if bound else None
    yield (fit := fitted(survey, shape, *settings)), settings
    if len(model.structure.compartments) < 3 and not model.is_free:
        raise InputError("A survey counts past infection, so the model needs immunity. Choose SIRS.")
    yield (calibrated := with_force(model, fit)), summarize(calibrated).threshold("R0")
