"""Gives quantities their 95% ranges."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from epigui.analysis.studies.ranges import Ranges, read_range, read_ranges
from epigui.analysis.text.wording import in_words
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


class RangesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Uncertain ranges", "Draw the bands")
        self._document, ranges = document, document.work.ranges
        self.rows: dict[str, tuple[QCheckBox, QLineEdit, QLineEdit]] = {}
        known, joint = {each.key: each[1:] for each in ranges.each}, ranges.each[: len(ranges.correlation)]
        grid = QGridLayout()
        for line, quantity in enumerate(adjustable(document.model)):
            box = QCheckBox(menu_text(f"{quantity.label} {quantity.symbol}"))
            box.setChecked(quantity.key in known)
            ends = zip(("Lower", "Upper"), known.get(quantity.key) or self._usual(quantity), strict=True)
            low, high = (self._field(f"{end} end for {quantity.label}", value) for end, value in ends)
            for field in (low, high):
                field.textEdited.connect(lambda _, box=box: box.setChecked(True))
            box.toggled.connect(lambda: self.complain(""))
            now = "times the curve" if quantity.is_curve else f"now {brief(current_value(document.model, quantity))}"
            now += "; correlated, from a fit" * any(each.key == quantity.key for each in joint)
            for place, widget in enumerate((box, low, label("to", "muted"), high, label(now, "muted"))):
                grid.addWidget(widget, line, place)
            self.rows[quantity.key] = box, low, high
        grid.setColumnStretch(4, 1)
        self.draws, self.seed = self._field("Draws", ranges.draws), self._field("Seed", ranges.seed)
        listed, em = scrolling(framed(column(grid, STRETCH))), em_of(self)
        sampling = row(label("Draws"), self.draws, label("Seed"), self.seed, STRETCH)
        self.set_content(column(label(_ABOUT, "muted", wrap=True), listed, sampling, spacing=10, grow=listed))
        self.resize(36 * em, min(11 + 2 * len(self.rows), 38) * em)

    def accept(self) -> None:
        try:
            self._document.change("change the ranges", ranges=self._ranges())
        except InputError as error:
            self.complain(in_words(self._document.model, str(error)))
        else:
            super().accept()

    def _ranges(self) -> Ranges:
        model, ticked = (
            self._document.model,
            {key: fields for key, (box, *fields) in self.rows.items() if box.isChecked()},
        )
        ranges = self._document.work.ranges.without(*(self.rows.keys() - ticked.keys()))
        for quantity in (each for each in adjustable(model) if each.key in ticked):
            with naming(quantity.label):
                ends = [parse_number(field.text()) for field in ticked[quantity.key]]
            ranges = ranges.with_range(read_range(model, quantity, ends))
        sampling = {"draws": parse_number(self.draws.text()), "seed": parse_number(self.seed.text())}
        return read_ranges(model, **ranges.to_data() | sampling) if ranges else Ranges()

    def _usual(self, quantity: Quantity) -> tuple[float, float]:
        now, highest = current_value(self._document.model, quantity), ceiling(self._document.model, quantity)
        high = rounded(now * _USUAL_FACTOR if now else quantity.usual[1] / 10, 3)
        return rounded(now / _USUAL_FACTOR, 3), high if high < highest else rounded((now + highest) / 2, 3)

    def _field(self, name: str, value: float) -> QLineEdit:
        field = QLineEdit(exact(value))
        field.setAccessibleName(name)
        field.setFixedWidth(5 * em_of(self))
        field.textEdited.connect(lambda: self.complain(""))
        return field
