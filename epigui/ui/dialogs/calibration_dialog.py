"""Fits the model to the data, and shows how sure the answer is."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QGridLayout, QLabel, QProgressBar, QWidget

from epigui.analysis.fitting.calibration import Calibration, calibrating
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.problem import reported_shares
from epigui.analysis.studies.ranges import Ranges
from epigui.analysis.text.fit_sentences import estimate_rows, goodness
from epigui.analysis.text.wording import in_words
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.model.changing.varying import adjustable, name_of
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.progress import paced
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.data_card import DataCard
from epigui.ui.plots.canvas import PreviewCanvas
from epigui.ui.plots.legend import Legend
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link, menu_text, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_MILLISECONDS_OF_CALM = 400


class CalibrationDialog(Dialog):
    """The settings of the data are part of the work at once. The model changes only when the estimates are taken."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Fit the model to data", "Take the estimates")
        self._document, model = document, document.model
        self.fit: Calibration | None = None
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Keep the model")
        self.cards: list[DataCard] = []
        self.boxes: dict[str, QCheckBox] = {}
        self._cards, self._ticks, self._table = column(), column(spacing=2), QGridLayout()
        self._table.setColumnStretch(3, 1)
        self._table.setHorizontalSpacing(18)
        self._table.setVerticalSpacing(2)
        self._cells: dict[tuple[int, int], QLabel] = {}
        self.canvas, self.legend = PreviewCanvas("The data and the model"), Legend()
        self.state, self.warnings = label(role="muted"), label(role="warning", wrap=True)
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the fit")
        self.stop, self.resume = link("Stop", self._stop), link("Fit again", self._start)
        self.with_bands = QCheckBox("Take their uncertainty too, as bands")
        self.with_bands.setChecked(True)
        factors = label("For a curve, the estimate is a factor on all of it.", "muted", wrap=True, scale=0.9)
        choices = column(
            label("Data", "heading"), self._cards, label("What to fit", "heading"), self._ticks, factors, STRETCH
        )
        side, em = scrolling(framed(choices)), em_of(self)
        side.setFixedWidth(21 * em)
        status = row(self.state, self.progress, STRETCH, self.stop, self.resume, grow=self.progress)
        card = framed(
            column(self.legend, self.canvas, self._table, status, self.warnings, margin=10, grow=self.canvas), "card"
        )
        right = column(card, self.with_bands, grow=card)
        self.set_content(row(side, right, spacing=12, grow=right))
        self.resize(66 * em, 38 * em)
        self._worker = Worker(self)
        self._worker.answered.connect(self._show)
        self._worker.refused.connect(self._fail)
        self._calm = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_CALM)
        self._calm.timeout.connect(self._start)
        self._list({*document.work.fitted} & self._choices(model).keys() or {model.structure.transmission})
        self._start()

    @property
    def ticked(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def accept(self) -> None:
        if (fit := self.fit) is None or fit.fraction < 1:
            return
        document = self._document
        fitted = [each.quantity.key for each in fit.unknowns if each.quantity]
        ranges = document.work.ranges.without(*fitted)
        ranges = ranges.with_fit(fit) if self.with_bands.isChecked() and self.with_bands.isEnabled() else ranges
        parts = {
            "model": fit.model,
            "data": fit.data,
            "ranges": ranges.suited_to(fit.model),
            "fitted": tuple(self.ticked),
        }
        document.change("take the estimates", views=document.views.showing(fit.model, "fit"), **parts)
        super().accept()

    def done(self, result: int) -> None:
        self._calm.stop()
        super().done(result)

    def _choices(self, model: Model) -> dict[str, str]:
        """Transmission first, since it is what is nearly always fitted."""
        quantities = sorted(
            adjustable(model), key=lambda each: (each.name != model.structure.transmission, not each.is_curve)
        )
        own = {name_of(model, each): f"{each.label} {each.symbol}" for each in quantities}
        return own | {
            name: each.label for name, each in reported_shares(self._document.work.data).items() if name not in own
        }

    def _list(self, ticked: set[str]) -> None:
        model = self._document.model
        for old in (*self.cards, *self.boxes.values()):
            old.hide()
            old.deleteLater()
        self.cards = [
            DataCard(model, each, partial(self._change, k), self.complain)
            for k, each in enumerate(self._document.work.data)
        ]
        self.boxes = {name: QCheckBox(menu_text(text)) for name, text in self._choices(model).items()}
        for card in self.cards:
            self._cards.addWidget(card)
        for name, box in self.boxes.items():
            box.setChecked(name in ticked)
            box.toggled.connect(self._schedule)
            self._ticks.addWidget(box)

    def _change(self, index: int, new: DataSet | None) -> None:
        data = self._document.work.data
        self._document.change(
            "change the data" if new else "remove data", data=(*data[:index], *filter(None, [new]), *data[index + 1 :])
        )
        if not self._document.work.data:
            self.reject()
            return
        if new is None:
            self._list(set(self.ticked))
        self._schedule()

    def _schedule(self) -> None:
        self._worker.cancel()
        self._begin()
        self._calm.start()

    def _begin(self) -> None:
        self.fit = None
        self.complain("")
        self.ok.setEnabled(False)
        self.warnings.hide()
        self.progress.setValue(0)
        self._show_rows([])
        self._show_state("Fitting…", is_running=True)

    def _start(self) -> None:
        self._begin()
        model, data, names = self._document.model, self._document.work.data, self.ticked
        self._worker.submit(lambda: paced(calibrating(model, data, names)))

    def _stop(self) -> None:
        self._calm.stop()
        self._worker.cancel()
        self._show_state("Stopped before the best fit was confirmed.", is_running=False)

    def _fail(self, message: str) -> None:
        self._show_state("", is_running=False)
        self.complain(in_words(self._document.model, message))

    def _show(self, fit: Calibration) -> None:
        self.fit, is_done = fit, fit.fraction == 1
        view = Panel.of("fit").view(Scene(Scenario(fit.model, fit=fit.predictions)))
        self.canvas.show_whole(view)
        self.legend.show_view(view)
        self._show_rows(estimate_rows(fit))
        self.progress.setValue(round(100 * fit.fraction))
        self._show_state(
            goodness(fit) if is_done else "Fitting…" if fit.fraction < 0.5 else "Finding the intervals…", not is_done
        )
        show_text(self.warnings, "\n".join(fit.warnings))
        self.ok.setEnabled(is_done)
        if is_done:
            self.resume.hide()
            self._offer_bands(fit)

    def _offer_bands(self, fit: Calibration) -> None:
        try:
            self.with_bands.setEnabled(bool(Ranges().with_fit(fit)))
        except InputError:
            self.with_bands.setEnabled(False)

    def _show_state(self, text: str, is_running: bool) -> None:
        self.state.setText(text)
        for widget in (self.progress, self.stop):
            widget.setVisible(is_running)
        self.resume.setVisible(not is_running)

    def _show_rows(self, rows: list[tuple[str, str, str]]) -> None:
        lines = [("", "Estimate", "95% interval"), *rows] if rows else []
        texts = {(line, place): text for line, cells in enumerate(lines) for place, text in enumerate(cells)}
        for line, place in texts.keys() - self._cells.keys():
            self._cells[line, place] = label(role="strong" if line and place == 1 else "" if line else "muted")
            self._table.addWidget(self._cells[line, place], line, place)
        for spot, cell in self._cells.items():
            show_text(cell, texts.get(spot, ""))
