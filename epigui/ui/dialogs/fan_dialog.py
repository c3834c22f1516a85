"""Pins one scenario for each of a few values of a parameter."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.scales import scale_of
from epigui.model.changing.turning_points import TurningPoint, check_dates, date_and_size, date_limits, is_date
from epigui.model.changing.varying import (
    ceiling,
    current_value,
    dates_and_sizes,
    describe,
    listed,
    timed,
    variables,
    varied,
)
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError, naming
from epigui.support.numbers import as_percentage, brief, exact, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import combo, label
from epigui.ui.widgets.layouts import row
from epigui.work.parts import Pin


class FanDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Fan a parameter", "Pin them")
        self._document = document
        self._quantities = listed([*variables(document.model), *dates_and_sizes(document.model)])
        choices = [(describe(quantity), quantity.key) for quantity in self._quantities]
        self.quantity = combo("Parameter", choices)
        self.values = QLineEdit()
        self.values.setAccessibleName("Values")
        self.unit = label(role="muted")
        self.values.textEdited.connect(lambda: self.complain(""))
        self.quantity.currentIndexChanged.connect(self._suggest)
        form = QFormLayout()
        form.addRow("Vary", self.quantity)
        form.addRow("over", row(self.values, self.unit, grow=self.values))
        form.addRow("", label("Separate the values with spaces. Each becomes a pin.", "muted"))
        self.set_content(form)
        self._suggest()

    def accept(self) -> None:
        try:
            pins = [self._pin(value) for value in scale_of(self._chosen).read_several(self.values.text())]
            self._document.set_pins((*self._document.pins, *pins), "fan a parameter")
        except InputError as error:
            self.complain(in_words(self._document.model, str(error)))
        else:
            super().accept()

    @property
    def _chosen(self) -> Quantity:
        return self._quantities[self.quantity.currentIndex()]

    def _pin(self, value: float) -> Pin:
        quantity = self._chosen
        if isinstance(quantity, TurningPoint):
            return self._pin_of_change(quantity, float(value))
        sign = "×" if quantity.is_curve else "="
        scale = scale_of(quantity)
        write = as_percentage if scale.is_share else exact
        amount = scale.text(value, digits=9) if self._document.model.unit_of(quantity.key) else write(value)
        name = f"{quantity.symbol or quantity.label} {sign} {amount}"
        return Pin(name, varied(self._document.model, quantity.key, float(value)))

    def _pin_of_change(self, point: TurningPoint, value: float) -> Pin:
        """Its name says what happens and when, as in "School contacts × 0 on day 40"."""
        model = self._document.model
        if is_date(point):
            with naming(point.label):
                check_dates(model, point, [value])
        pinned = varied(model, point.key, value)
        date, size = date_and_size(pinned, point)
        when = point.clock.when(date)
        return Pin(f"{timed(model)[point.subject].label} × {brief(size)} {when}", pinned)

    def _usual_for_change(self, point: TurningPoint) -> list[float]:
        """In the unit shown: dates on both sides of the present one, or cuts from mild to deep."""
        model = self._document.model
        now = current_value(model, point)
        if is_date(point):
            earliest, latest = date_limits(model, point.key)
            step = min(now - earliest, latest - now) / 3 or (latest - earliest) / 6
            dates = [now + steps * step for steps in (-2, -1, 1, 2) if earliest <= now + steps * step <= latest]
            scale = scale_of(point)
            return [scale.shown(scale.round(date, 2 if step > now / 10 else 4)) for date in dates]
        sizes = [0.25, 0.5, 0.75] if now <= 1 else [rounded(1 + (now - 1) * share, 3) for share in (0.5, 1.5, 2)]
        return [size for size in sizes if size != now and size <= ceiling(model, point)]

    def _suggest(self) -> None:
        quantity = self._chosen
        if isinstance(quantity, TurningPoint):
            values = self._usual_for_change(quantity)
        elif quantity.highest == 1:
            values = [0.1, 0.5, 0.9]
        else:
            now = scale_of(quantity).shown(current_value(self._document.model, quantity))
            values = [rounded(now * factor, 3) for factor in (0.5, 0.75, 1.5)]
        write = as_percentage if scale_of(quantity).is_share else exact
        self.values.setText(" ".join(map(write, values)))
        self.unit.setText(scale_of(quantity).unit)
        self.complain("")
