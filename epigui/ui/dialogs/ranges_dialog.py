"""Gives quantities their 95% ranges."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from epigui.analysis.studies.ranges import Ranges, read_range, read_ranges
from epigui.analysis.text.wording import in_words
from epigui.model.changing.scales import constant_scale, scale_of
from epigui.model.changing.varying import adjustable, ceiling, current_value
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief, exact, parse_number, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, menu_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_ABOUT = (
    "Tick what is uncertain, and give the range that you are 95% sure of. For a curve that is a factor on all of it. "
    "The present value is the median, if it lies within the range."
)
_USUAL_FACTOR = 1.25


class _RangeRow(NamedTuple):
    box: QCheckBox
    low: QLineEdit
    high: QLineEdit


class RangesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Uncertain ranges", "Draw the bands")
        self._document = document
        self.rows: dict[str, _RangeRow] = {}
        grid = QGridLayout()
        for line, quantity in enumerate(adjustable(document.model)):
            self.rows[quantity.key] = self._add_row(grid, line, quantity)
        grid.setColumnStretch(4, 1)
        self.draws = self._field("Draws", document.work.ranges.draws)
        self.seed = self._field("Seed", document.work.ranges.seed)
        self._lay_out(grid)

    def _add_row(self, grid: QGridLayout, line: int, quantity: Quantity) -> _RangeRow:
        given = {known.key: (known.low, known.high) for known in self._document.work.ranges.spans}
        box = QCheckBox(menu_text(f"{quantity.label} {quantity.symbol}"))
        box.setChecked(quantity.key in given)
        box.toggled.connect(lambda: self.complain(""))
        lower, upper = map(scale_of(quantity).shown, given.get(quantity.key) or self._usual(quantity))
        low = self._field(f"Lower end for {quantity.label}", lower)
        high = self._field(f"Upper end for {quantity.label}", upper)
        for field in (low, high):
            field.textEdited.connect(lambda: box.setChecked(True))
        widgets = (box, low, label("to", "muted"), high, label(self._remark(quantity), "muted"))
        for place, widget in enumerate(widgets):
            grid.addWidget(widget, line, place)
        return _RangeRow(box, low, high)

    def _lay_out(self, grid: QGridLayout) -> None:
        listing = scrolling(framed(column(grid, STRETCH)))
        sampling = row(label("Draws"), self.draws, label("Seed"), self.seed, STRETCH)
        self.set_content(column(label(_ABOUT, "muted", wrap=True), listing, sampling, spacing=10, grow=listing))
        em = em_of(self)
        self.resize(36 * em, min(11 + 2 * len(self.rows), 38) * em)

    def accept(self) -> None:
        try:
            self._document.change("change the ranges", ranges=self._ranges())
        except InputError as error:
            self.complain(in_words(self._document.model, str(error)))
        else:
            super().accept()

    def _ranges(self) -> Ranges:
        model = self._document.model
        unticked = [key for key, line in self.rows.items() if not line.box.isChecked()]
        ranges = self._document.work.ranges.without(*unticked)
        for quantity in adjustable(model):
            line = self.rows[quantity.key]
            if line.box.isChecked():
                with naming(quantity.label):
                    ends = [float(scale_of(quantity).read(end.text())) for end in (line.low, line.high)]
                ranges = ranges.with_range(read_range(model, quantity, ends))
        sampling = {"draws": parse_number(self.draws.text()), "seed": parse_number(self.seed.text())}
        if not ranges:
            return Ranges()
        settings = ranges.to_data() | sampling
        return read_ranges(model, **settings)

    def _remark(self, quantity: Quantity) -> str:
        model = self._document.model
        scale = scale_of(quantity)
        if quantity.is_curve:
            constant = constant_scale(model, quantity)
            remark = f"times {constant.text(1.0) if constant else 'the curve'}"
        else:
            now = f"now {brief(scale.shown(current_value(model, quantity)))}"
            remark = f"{scale.unit}; {now}" if scale.unit else now
        ranges = self._document.work.ranges
        from_a_fit = ranges.spans[: len(ranges.correlation)]
        if any(known.key == quantity.key for known in from_a_fit):
            remark += "; correlated, from a fit"
        return remark

    def _usual(self, quantity: Quantity) -> tuple[float, float]:
        """A range around the present value, for a quantity that has none yet."""
        scale = scale_of(quantity)
        now = scale.shown(current_value(self._document.model, quantity))
        highest = scale.factor * ceiling(self._document.model, quantity)
        low = rounded(now / _USUAL_FACTOR, 3)
        high = rounded(now * _USUAL_FACTOR if now else quantity.usual[1] / 10, 3)
        if high >= highest:
            high = rounded((now + highest) / 2, 3)
        return scale.stored(low), scale.stored(high)

    def _field(self, name: str, value: float) -> QLineEdit:
        field = QLineEdit(exact(value))
        field.setAccessibleName(name)
        field.setFixedWidth(5 * em_of(self))
        field.textEdited.connect(lambda: self.complain(""))
        return field
