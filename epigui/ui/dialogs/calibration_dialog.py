"""Fits the model to the data, and shows how sure the answer is."""

from functools import partial

from PySide6.QtCore import QLocale, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QCheckBox, QDialogButtonBox, QGridLayout, QLabel, QProgressBar, QWidget

from epigui.analysis.fitting.calibration import Calibration, calibrating
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.problem import reported_shares
from epigui.analysis.studies.ranges import Ranges
from epigui.analysis.text.fit_sentences import estimate_rows, goodness
from epigui.analysis.text.wording import in_words
from epigui.figures.export.estimate_table import pasted_estimates
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.model.changing.varying import adjustable, listed, name_of
from epigui.support.errors import InputError
from epigui.support.progress import paced
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.data_card import DataCard
from epigui.ui.graphics.canvas import PreviewCanvas
from epigui.ui.graphics.legend import Legend
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, link, menu_text, show_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_MILLISECONDS_OF_CALM = 400


class _EstimateTable(QGridLayout):
    """Its labels are kept and reused as the estimates stream in."""

    def __init__(self) -> None:
        super().__init__()
        self.setColumnStretch(3, 1)
        self.setHorizontalSpacing(18)
        self.setVerticalSpacing(2)
        self._lines: list[list[QLabel]] = []

    def show_rows(self, rows: list[tuple[str, str, str]]) -> None:
        """Each row is a name, an estimate and an interval."""
        lines = [("", "Estimate", "95% interval"), *rows] if rows else []
        while len(self._lines) < len(lines):
            self._add_line()
        for line, cells in enumerate(self._lines):
            texts = lines[line] if line < len(lines) else ("", "", "")
            for cell, text in zip(cells, texts, strict=True):
                show_text(cell, text)

    def _add_line(self) -> None:
        line = len(self._lines)
        roles = ("muted", "muted", "muted") if line == 0 else ("", "strong", "")
        cells = [label(role=role) for role in roles]
        for place, cell in enumerate(cells):
            self.addWidget(cell, line, place)
        self._lines.append(cells)


class CalibrationDialog(Dialog):
    """The data change at once, and rejecting puts them back. The model changes only when the estimates are taken."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Fit the model to data", "Take the estimates")
        self._document = document
        self._data_before = document.work.data
        self.fit: Calibration | None = None
        self.cards: list[DataCard] = []
        self.boxes: dict[str, QCheckBox] = {}
        self._build()
        self._lay_out()
        self._connect()
        fitted_before = set(document.work.fitted) & self._choices().keys()
        self._list(ticked=fitted_before or {document.model.structure.transmission})
        self._start()

    def _build(self) -> None:
        self.discard = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self.keep_data = self.buttons.addButton(
            "Keep only the changes to the data", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.keep_data.clicked.connect(self._close_without_fit)
        self.copy = self.buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setToolTip("Copy the estimates and their intervals, for a spreadsheet (Ctrl+C)")
        self.copy.setShortcut(QKeySequence.StandardKey.Copy)
        self.copy.clicked.connect(self._copy)
        self._name_buttons()
        for button in (self.discard, self.keep_data, self.copy):  # or the focus would make Enter throw the fit away
            button.setAutoDefault(False)
        self._card_column = column()
        self._box_column = column(spacing=2)
        self._table = _EstimateTable()
        self.canvas = PreviewCanvas("The data and the model")
        policy = self.canvas.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.canvas.setSizePolicy(policy)
        self.legend = Legend()
        self.state = label(role="muted")
        self.warnings = label(role="warning", wrap=True)
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Progress of the fit")
        self.stop = link("Stop", self._stop)
        self.resume = link("Fit again", self._start)
        self.with_bands = QCheckBox("Take their uncertainty too, as bands")
        self.with_bands.setChecked(True)

    def _lay_out(self) -> None:
        em = em_of(self)
        choices = column(
            label("Data", "heading"),
            self._card_column,
            label("What to fit", "heading"),
            self._box_column,
            label(
                "For a curve that varies with age, the estimate is a factor on all of it.",
                "muted",
                wrap=True,
                scale=0.9,
            ),
            STRETCH,
        )
        left = scrolling(framed(choices))
        left.setFixedWidth(21 * em)
        status = row(self.state, self.progress, STRETCH, self.stop, self.resume, grow=self.progress)
        results = column(self.legend, self.canvas, self.warnings, self._table, status, margin=10, grow=self.canvas)
        card = framed(results, "card")
        right = column(card, self.with_bands, grow=card)
        self.set_content(row(left, right, spacing=12, grow=right))
        self.resize(66 * em, 38 * em)

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_fit)
        self._worker.refused.connect(self._fail)
        self._calm = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_CALM)
        self._calm.timeout.connect(self._start)

    @property
    def ticked(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def accept(self) -> None:
        fit = self.fit
        if fit is None or fit.fraction < 1:
            return
        document = self._document
        fitted_keys = [unknown.quantity.key for unknown in fit.unknowns if unknown.quantity]
        ranges = document.work.ranges.without(*fitted_keys)
        if self.with_bands.isChecked() and self.with_bands.isEnabled():
            ranges = ranges.with_fit(fit)
        document.change(
            "take the estimates",
            views=document.views.showing(fit.model, "fit"),
            model=fit.model,
            data=fit.data,
            ranges=ranges.suited_to(fit.model),
            fitted=tuple(self.ticked),
            calibration=fit,
        )
        super().accept()

    def reject(self) -> None:
        self._document.change("discard changes to the data", data=self._data_before)
        self._close_without_fit()

    def _copy(self) -> None:
        assert self.fit is not None
        QApplication.clipboard().setText(pasted_estimates(self.fit, QLocale().decimalPoint()))
        self.copy.setText("Copied")

    def _close_without_fit(self) -> None:
        super().reject()

    def _name_buttons(self) -> None:
        have_data_changed = self._document.work.data != self._data_before
        self.discard.setText("Discard the fit and the changes" if have_data_changed else "Discard the fit")
        self.keep_data.setVisible(have_data_changed)

    def done(self, result: int) -> None:
        self._calm.stop()
        super().done(result)

    def _choices(self) -> dict[str, str]:
        """What can be fitted, with its caption. Transmission is first, since it is what is nearly always fitted."""
        model = self._document.model
        quantities = sorted(
            listed(adjustable(model), chosen=self._document.work.fitted),
            key=lambda quantity: (quantity.name != model.structure.transmission, not quantity.is_curve),
        )
        captions = {name_of(model, quantity): f"{quantity.label} {quantity.symbol}" for quantity in quantities}
        for name, share in reported_shares(self._document.work.data).items():
            captions.setdefault(name, share.label)
        return captions

    def _list(self, ticked: set[str]) -> None:
        """Makes a card for each data set, and a box for each thing that can be fitted."""
        for old in (*self.cards, *self.boxes.values()):
            old.hide()
            old.deleteLater()
        self.cards = [
            DataCard(self._document.model, data, change=partial(self._change_data, index), complain=self.complain)
            for index, data in enumerate(self._document.work.data)
        ]
        self.boxes = {name: QCheckBox(menu_text(caption)) for name, caption in self._choices().items()}
        for card in self.cards:
            self._card_column.addWidget(card)
        for name, box in self.boxes.items():
            box.setChecked(name in ticked)
            box.toggled.connect(self._schedule)
            self._box_column.addWidget(box)

    def _change_data(self, index: int, changed: DataSet | None) -> None:
        """None removes that data set."""
        data = list(self._document.work.data)
        if changed is None:
            del data[index]
            self._document.change("remove data", data=tuple(data))
        else:
            data[index] = changed
            self._document.change("change the data", data=tuple(data))
        if not data:
            self._close_without_fit()
            return
        self._name_buttons()
        if changed is None:
            self._list(set(self.ticked))
        self._schedule()

    def _schedule(self) -> None:
        self._worker.cancel()
        self._clear()
        self._calm.start()

    def _clear(self) -> None:
        self.fit = None
        self.complain("")
        self.ok.setEnabled(False)
        self.copy.setEnabled(False)
        self.copy.setText("Copy")
        self.warnings.hide()
        self.progress.setValue(0)
        self._table.show_rows([])
        self._show_state("Fitting…", is_running=True)

    def _start(self) -> None:
        self._clear()
        model = self._document.model
        data = self._document.work.data
        names = self.ticked
        year = self._document.work.year
        self._worker.submit(lambda: paced(calibrating(model, data, names, year=year)))

    def _stop(self) -> None:
        self._calm.stop()
        self._worker.cancel()
        self._show_state("Stopped before the best fit was confirmed.", is_running=False)

    def _fail(self, message: str) -> None:
        self._show_plot(self.fit is not None)  # or it would be that of an earlier fit
        self._table.show_rows([])
        self._show_state("", is_running=False)
        self.complain(in_words(self._document.model, message))

    def _show_fit(self, fit: Calibration) -> None:
        self.fit = fit
        is_done = fit.fraction == 1
        view = Panel.of("fit").view(Scene(Scenario(fit.model, fit=fit.predictions)))
        self.canvas.show_whole(view)
        self.legend.show_view(view)
        self._show_plot(True)
        self._table.show_rows(estimate_rows(fit))
        self.progress.setValue(round(100 * fit.fraction))
        self._show_state(_state_of(fit), is_running=not is_done)
        show_text(self.warnings, "\n".join(in_words(fit.model, warning) for warning in fit.warnings))
        self.ok.setEnabled(is_done)
        self.copy.setEnabled(is_done)
        if is_done:
            self.resume.hide()
            self._offer_bands(fit)

    def _show_plot(self, is_shown: bool) -> None:
        self.canvas.setVisible(is_shown)
        self.legend.setVisible(is_shown)

    def _offer_bands(self, fit: Calibration) -> None:
        try:
            self.with_bands.setEnabled(bool(Ranges().with_fit(fit)))
        except InputError:
            self.with_bands.setEnabled(False)

    def _show_state(self, text: str, is_running: bool) -> None:
        self.state.setText(text)
        self.progress.setVisible(is_running)
        self.stop.setVisible(is_running)
        self.resume.setVisible(not is_running)


def _state_of(fit: Calibration) -> str:
    if fit.fraction == 1:
        return goodness(fit)
    return "Fitting…" if fit.fraction < 0.5 else "Finding the intervals…"
