"""Gives quantities their 95% ranges."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from epigui.analysis.studies.ranges import Ranges, read_range, read_ranges
from epigui.analysis.text.wording import in_words
from epigui.model.changing.scales import Scale, constant_scale, scale_of
from epigui.model.changing.turning_points import date_limits, is_date
from epigui.model.changing.varying import adjustable, ceiling, current_value, listed
from epigui.model.curves.formula import UNITS
from epigui.model.curves.value_limits import above_whole
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief, parse_number, percent, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import label, menu_text
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling

_ABOUT = (
    "Tick what is uncertain, and give the range that you are 95% sure of. For a curve that varies with age, it is a "
    "factor on all of it. The present value is the median, if it lies within the range."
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
        self._quantities = listed(adjustable(document.model), chosen=document.work.ranges.keys)
        grid = QGridLayout()
        for line, quantity in enumerate(self._quantities):
            self.rows[quantity.key] = self._add_row(grid, line, quantity)
        grid.setColumnStretch(4, 1)
        self.draws = self._field("Draws", str(document.work.ranges.draws))
        self.seed = self._field("Seed", str(document.work.ranges.seed))
        self._lay_out(grid)

    def _add_row(self, grid: QGridLayout, line: int, quantity: Quantity) -> _RangeRow:
        box = QCheckBox(menu_text(f"{quantity.label} {quantity.symbol}"))
        box.setChecked(quantity.key in self._document.work.ranges.keys)
        box.toggled.connect(lambda: self.complain(""))
        lower, upper = map(self._scale(quantity).in_field, self._first_ends(quantity))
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
        ticked = [key for key in self.rows if key not in unticked]
        for quantity in self._quantities:
            line = self.rows[quantity.key]
            if line.box.isChecked():
                with naming(quantity.label):
                    ends = self._typed_ends(quantity, line)
                ranges = ranges.with_range(read_range(model, quantity, ends, moving=ticked))
        sampling = {"draws": parse_number(self.draws.text()), "seed": parse_number(self.seed.text())}
        if not ranges:
            return Ranges()
        settings = ranges.to_data() | sampling
        return read_ranges(model, **settings)

    def _scale(self, quantity: Quantity) -> Scale:
        """A range on a constant curve is kept as a factor, like any curve's, but is typed and shown as its value."""
        return constant_scale(self._document.model, quantity) or scale_of(quantity)

    def _first_ends(self, quantity: Quantity) -> tuple[float, float]:
        given = {known.key: (known.low, known.high) for known in self._document.work.ranges.spans}
        return given.get(quantity.key) or self._usual(quantity)

    def _typed_ends(self, quantity: Quantity, line: _RangeRow) -> list[float]:
        """An end that was not edited keeps the digits that its field leaves out."""
        scale = self._scale(quantity)
        texts = (line.low.text(), line.high.text())
        ends = []
        for text, first in zip(texts, self._first_ends(quantity), strict=True):
            ends.append(first if text == scale.in_field(first) else float(scale.read(text)))
        highest = scale.shown(max(ends))
        if scale.is_share and max(ends) > ceiling(self._document.model, quantity) * (1 + 1e-9):
            raise InputError(f"the range reaches {brief(highest)}. {above_whole(highest)}")
        have_units = all(any(unit in text for unit in UNITS) for text in texts)
        return sorted(ends) if have_units else ends  # 5 days to 10 days is a falling rate

    def _remark(self, quantity: Quantity) -> str:
        model = self._document.model
        scale = self._scale(quantity)
        if quantity.is_curve and not constant_scale(model, quantity):
            remark = "times the curve"
        elif is_date(quantity):
            remark = f"now {scale.text(current_value(model, quantity))}"
        else:
            value = scale.shown(current_value(model, quantity))
            now = f"now {percent(value) if scale.is_share else brief(value)}"
            remark = f"{scale.unit}; {now}" if scale.unit else now
        ranges = self._document.work.ranges
        from_a_fit = ranges.spans[: len(ranges.correlation)]
        if any(known.key == quantity.key for known in from_a_fit):
            remark += "; correlated, from a fit"
        return remark

    def _usual(self, quantity: Quantity) -> tuple[float, float]:
        """A range around the present value, for a quantity that has none yet."""
        scale = self._scale(quantity)
        if is_date(quantity):  # a tenth of the way to each neighbour
            date = current_value(self._document.model, quantity)
            limits = date_limits(self._document.model, quantity.key)
            earlier, later = (scale.round(date + (limit - date) / 10, 3) for limit in limits)
            return earlier, later
        now = scale.shown(current_value(self._document.model, quantity))
        highest = scale.factor * ceiling(self._document.model, quantity)
        low = rounded(now / _USUAL_FACTOR, 3)
        high = rounded(now * _USUAL_FACTOR if now else quantity.usual[1] / 10, 3)
        if high >= highest:
            high = rounded((now + highest) / 2, 3)
        return scale.stored(low), scale.stored(high)

    def _field(self, name: str, text: str) -> QLineEdit:
        field = QLineEdit(text)
        field.setAccessibleName(name)
        field.setFixedWidth(5 * em_of(self))
        field.textEdited.connect(lambda: self.complain(""))
        return field
