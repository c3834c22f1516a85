"""Imports a table: shows what was understood, asks what is unclear, and lets the user correct both."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QListWidget, QProgressBar, QWidget

from epigui.analysis.edits.contacts import with_layers, with_mixing
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.observations import check, data_sets
from epigui.analysis.text.wording import in_words, reading_facts
from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import View
from epigui.model.structure.mixing import MIXING, MOST_LAYERS, as_matrix, as_mixing
from epigui.support.errors import InputError
from epigui.support.numbers import parse_number, parse_numbers
from epigui.support.units import IN_YEARS
from epigui.tables.applying import USUAL_FEMALE_SHARE, changes, layer_names
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.labels.picking import POOLED
from epigui.tables.reader import interpret
from epigui.tables.reading import Reading
from epigui.tables.request import DATE_ORDERS, DECIMALS, KINDS, MEASURES, OBSERVED, Question, Request
from epigui.tables.sources.containers import ENCODINGS
from epigui.tables.sources.sheets import Sheet
from epigui.tables.sources.streaming import Narrowing
from epigui.ui.dialogs.base import Dialog
from epigui.ui.dialogs.sheet_view import SheetView
from epigui.ui.panels.cards import Facts
from epigui.ui.plots.canvas import PreviewCanvas
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label, link, restyle, show_text
from epigui.ui.widgets.layouts import column, em_of, framed, row

# Each field: its caption, the kinds that use it, and its hint.
_FIELDS = {
    "per": ("Unit is", ("mortality", "fertility", "population", "serology"), "as the table says, or 1000…"),
    "total": ("Shares of", ("fertility", "population"), "a total, if they are shares"),
    "ages": ("Groups start at", ("contacts",), "as labelled, or 0 5 18…"),
    "layer": ("As the layer", ("contacts",), "none, or such as school"),
    "female": ("Girls per birth", ("fertility",), ""),
}
_ON_USE = {
    "fertility": "Fertility is per woman and the model counts everyone, so it is multiplied by the girls per birth.",
    "contacts": "Infectiousness becomes a probability per contact, rescaled to keep the same mean force.",
}
_CHOICES = ("measure", "decimal", "age_unit", "orientation", "time_unit", "dates")
_MOST_LISTED = 500
Loader = Callable[..., list[Sheet]]
"""Takes an encoding and picks, and reports its progress, as `read_sheets` does."""
_Answer = tuple[list[Sheet], InputError | tuple[Reading, View]]


class ImportDialog(Dialog):
    data_taken = Signal()
    _advanced = Signal(float)

    def __init__(self, parent: QWidget, document: Document, name: str, load: Loader) -> None:
        super().__init__(parent, f"Import {name}", "Use it")
        self._document, self._sheets_for = document, lru_cache(maxsize=1)(partial(load, report=self._advanced.emit))
        self._name = Path(name).stem if Path(name).suffix else ""
        self._part: tuple[str, ...] = ()
        """The picks that choose a part of a file that is too large to read whole."""
        self._is_narrowing, self._is_guessed = False, False
        self.reading: Reading | None = None
        self._all_series: list[str] = []
        self.kind = combo(
            "Kind of table", [(kind.replace("prevalence", "numbers ill").capitalize(), kind) for kind in KINDS]
        )
        self.measure = combo(
            "The values are", [("As the table says", None), *((each.capitalize(), each) for each in MEASURES)]
        )
        self.decimal = combo(
            "Decimal mark", [("As the table shows", None), *((each.capitalize(), each) for each in DECIMALS)]
        )
        self.age_unit = combo(
            "Unit of age", [("As the table says", None), *((each.capitalize(), each) for each in IN_YEARS)]
        )
        self.orientation = combo(
            "Orientation", [("As the table shows", None), ("A row", "rows"), ("A column", "columns")]
        )
        self.time_unit = combo(
            "Unit of time", [("As the table says", None), *((each.capitalize(), each) for each in IN_YEARS)]
        )
        self.dates = combo(
            "Order of dates",
            [("As the table shows", None), *((each.replace("-", " ").capitalize(), each) for each in DATE_ORDERS)],
        )
        self.encoding = combo("Encoding", [("As the file shows", None), *((each, each) for each in ENCODINGS)])
        self.sheet, self.progress = SheetView(), QProgressBar(maximum=100)
        self.progress.setAccessibleName("Share of the file read")
        self._advanced.connect(self._show_progress)
        self.fields = {key: QLineEdit(placeholderText=hint) for key, (_, _, hint) in _FIELDS.items()}
        self.fields["female"].setText(str(USUAL_FEMALE_SHARE))
        self.search, self.series = QLineEdit(placeholderText="Search the series"), QListWidget()
        self.all_layers = link("Use each of these as a layer", self._use_layers)
        self.all_layers.hide()
        self._form = QFormLayout()
        for caption, widget in (
            ("This is", self.kind),
            ("Values", self.measure),
            ("Decimals", self.decimal),
            ("Ages are in", self.age_unit),
            ("Each age has", self.orientation),
            ("Times are in", self.time_unit),
            ("Dates have", self.dates),
            ("Encoding", self.encoding),
            *((_FIELDS[key][0], field) for key, field in self.fields.items()),
        ):
            self._form.addRow(caption, widget)
            widget.setAccessibleName(widget.accessibleName() or caption)
        for widget, text in ((self.search, "Search the series"), (self.series, "Series")):
            widget.setAccessibleName(text)
        self.canvas, self.facts = PreviewCanvas("Preview"), Facts()
        self.question, self.notes = label("Reading…", "accent", wrap=True), label(role="muted", wrap=True)
        self.question.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choices = column(self._form, self.search, self.series, self.all_layers, grow=self.series)
        choices.addStretch()
        controls = framed(choices)
        controls.setFixedWidth(22 * em_of(self))
        parts = (self.question, self.progress, self.canvas, self.facts, self.notes)
        right = column(self.sheet, framed(column(*parts, margin=10, grow=self.canvas), "card"))
        self.sheet.setFixedHeight(17 * em_of(self))
        self.set_content(row(controls, right, spacing=12, grow=right))
        self.resize(1060, 680)
        self._worker = Worker(self)
        self._worker.answered.connect(self._show)
        self._worker.refused.connect(self._show_failure)
        self._pending = QTimer(self, singleShot=True, interval=300)
        self._pending.timeout.connect(self._read)
        self.kind.activated.connect(self._choose_kind)
        self.search.textChanged.connect(self._list_series)
        boxes = (self.measure, self.decimal, self.age_unit, self.orientation, self.time_unit, self.dates, self.encoding)
        self.series.itemSelectionChanged.connect(self._pick)
        self.sheet.pointed.connect(self._change_kind)
        for signal in (box.activated for box in boxes):
            signal.connect(self._read)
        for key, field in self.fields.items():
            if key != "layer":
                field.textEdited.connect(self._schedule)
        self._change_kind()

    def accept(self) -> None:
        if self.reading is None:
            return
        try:
            (self._take_data if self.reading.kind in OBSERVED else self._take_curve)(self.reading)
        except InputError as error:
            self.refuse(in_words(self._document.model, str(error)))
            return
        super().accept()
        if self.reading.kind in OBSERVED:
            self.data_taken.emit()

    def _take_data(self, reading: Reading) -> None:
        document = self._document
        name = " ".join(filter(None, (self._name, reading.series)))[:80]
        data = data_sets([*document.work.data, {"table": reading, "name": name}], document.model)
        check(data[-1], document.model)
        document.change("import data", data=data, views=document.views.showing(document.model, "fit"))

    def _take_curve(self, reading: Reading) -> None:
        if not offers(model := self._document.model, Feature.TABLES):
            raise InputError("This table is by age. Choose a model with ages first.")
        new = changes(model, reading, parse_number(self.fields["female"].text()), graduate=True)
        if MIXING in new and (layer := self.fields["layer"].text().strip()):
            changed = with_layers(model, tuple(reading.ages.tolist()), {layer: as_matrix(reading.values)})
        else:
            changed = with_mixing(model, as_mixing(new[MIXING])) if MIXING in new else model.replace(new)
        self._document.become(changed, f"import {reading.kind}")

    def _use_layers(self) -> None:
        labels, model = [self.series.item(k).text() for k in range(self.series.count())], self._document.model
        try:
            request = self._request()
            readings = [interpret(self._loader()(), replace(request, picks=(*self._part, each))) for each in labels]
            if len({tuple(each.ages) for each in readings}) > 1:
                raise InputError("These have different age groups. Search, to leave only those that belong together.")
            layers = dict(zip(layer_names(labels), (as_matrix(each.values) for each in readings), strict=True))
            self._document.become(with_layers(model, tuple(readings[0].ages.tolist()), layers), "import contacts")
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()

    def _choose_kind(self) -> None:
        self._is_guessed = True
        self._change_kind()

    def _loader(self) -> Callable[[], list[Sheet]]:
        return partial(self._sheets_for, self.encoding.currentData(), self._part)

    def _pick(self) -> None:
        if self._is_narrowing and (chosen := self.series.selectedItems()):
            self._part, self._is_narrowing = (*self._part, chosen[0].text()), False
            self.search.clear()
            self._change_kind()
        else:
            self._read()

    def _show_progress(self, share: float) -> None:
        self.progress.setValue(round(100 * share))
        self.progress.setVisible(self._worker.is_busy)

    def _change_kind(self) -> None:
        kind, self._all_series = self.kind.currentData(), []
        is_timed = kind in OBSERVED[1:]
        self._form.setRowVisible(self.measure, kind == "mortality")
        for box in (self.time_unit, self.dates, self.orientation):
            self._form.setRowVisible(box, is_timed != (box is self.orientation))
        self.sheet.bar.setVisible(not is_timed)
        for key, field in self.fields.items():
            self._form.setRowVisible(field, kind in _FIELDS[key][1])
        modes = QListWidget.SelectionMode
        can_pool = kind in ("population", *OBSERVED)
        self.series.setSelectionMode(modes.ExtendedSelection if can_pool else modes.SingleSelection)
        self.series.setToolTip("Choose several, with Ctrl or Shift, to pool them" * can_pool)
        self._list_series()
        self._read()

    def _schedule(self) -> None:
        self._clear("Reading…")
        self._pending.start()

    def _read(self) -> None:
        self._clear("Reading…")
        try:
            request = self._request()
        except InputError as error:
            self._worker.cancel()
            self.complain(str(error))
        else:
            self._worker.submit(partial(_answer, self._loader(), request if self._is_guessed else None))

    def _request(self) -> Request:
        kind = self.kind.currentData()
        typed = {key: field.text().strip() if kind in _FIELDS[key][1] else "" for key, field in self.fields.items()}
        per, total = (parse_number(typed[key]) if typed[key] else None for key in ("per", "total"))
        ages = tuple(parse_numbers(typed["ages"])) if typed["ages"] else None
        picks = (*self._part, *filter(None, [POOLED.join(item.text() for item in self.series.selectedItems())]))
        chosen = {name: getattr(self, name).currentData() for name in _CHOICES}
        return replace(Request(kind, picks, per=per, total=total, ages=ages), **dict(chosen, **self.sheet.answers))

    def _clear(self, message: str) -> None:
        self.reading = None
        self.complain("")
        self.ok.setEnabled(False)
        show_text(self.question, message)
        for widget in (self.canvas, self.facts, self.notes, self.progress):
            widget.hide()

    def _show(self, answer: str | _Answer) -> None:
        if isinstance(answer, str):
            choose(self.kind, answer)
            self._choose_kind()
            return
        sheets, result = answer
        source = None if isinstance(result, InputError) else result[0].source
        self.sheet.show_sheets(sheets, source, self.kind.currentData() == "serology")
        self._is_narrowing = isinstance(result, Narrowing)
        if isinstance(result, InputError) and not isinstance(result, Question):
            self._show_failure(str(result))
            return
        for key, field in self.fields.items():
            restyle(field, "invalid", isinstance(result, Question) and result.setting == key)
        if isinstance(result, Question):
            self._clear(result.question)
            if result.setting == "picks" and result.choices:
                self._all_series = result.choices
                self._list_series()
            return
        self._clear("")
        self.reading, view = result
        self.canvas.show_whole(view)
        self.canvas.show()
        self.facts.show_facts(reading_facts(self.reading))
        show_text(self.notes, " ".join([*self.reading.notes, _ON_USE.get(self.reading.kind, "")]))
        self.ok.setEnabled(True)

    def _show_failure(self, message: str) -> None:
        self._clear(" ")
        self.complain(message)

    def _list_series(self) -> None:
        wanted = self.search.text().casefold().split()
        self.series.blockSignals(True)
        self.series.clear()
        self.series.addItems(
            [name for name in self._all_series if all(word in name.casefold() for word in wanted)][:_MOST_LISTED]
        )
        self.series.blockSignals(False)
        for widget in (self.search, self.series):
            widget.setVisible(bool(self._all_series))
        self.all_layers.setVisible(self.kind.currentData() == "contacts" and 1 < self.series.count() <= MOST_LAYERS)


def _answer(load: Callable[[], list[Sheet]], request: Request | None) -> Iterator[str | _Answer]:
    """Without a request, the kind that the table seems to be."""
    sheets: list[Sheet] = []
    try:
        sheets = load()
        if request is None:
            yield guess_kind(sheets)
        else:
            reading = interpret(sheets, request)
            yield sheets, (reading, View("", (reading_plot(reading),)))
    except InputError as error:
        yield sheets, error
