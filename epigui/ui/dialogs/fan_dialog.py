"""Pins one scenario for each of a few values of a parameter."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from epigui.analysis.text.wording import in_words
from epigui.model.changing.scales import scale_of
from epigui.model.changing.varying import current_value, describe, variables, varied
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError
from epigui.support.numbers import as_percentage, exact, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import combo, label
from epigui.ui.widgets.layouts import row
from epigui.work.parts import Pin


class FanDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Fan a parameter", "Pin them")
        self._document = document
        choices = [(describe(quantity), quantity.key) for quantity in variables(document.model)]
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
        return variables(self._document.model)[self.quantity.currentIndex()]

    def _pin(self, value: float) -> Pin:
        quantity = self._chosen
        sign = "×" if quantity.is_curve else "="
        scale = scale_of(quantity)
        write = as_percentage if scale.is_share else exact
        amount = scale.text(value, digits=9) if self._document.model.unit_of(quantity.key) else write(value)
        name = f"{quantity.symbol or quantity.label} {sign} {amount}"
        return Pin(name, varied(self._document.model, quantity.key, float(value)))

    def _suggest(self) -> None:
        quantity = self._chosen
        if quantity.highest == 1:
            values = [0.1, 0.5, 0.9]
        else:
            now = scale_of(quantity).shown(current_value(self._document.model, quantity))
            values = [rounded(now * factor, 3) for factor in (0.5, 0.75, 1.5)]
        write = as_percentage if scale_of(quantity).is_share else exact
        self.values.setText(" ".join(map(write, values)))
        self.unit.setText(scale_of(quantity).unit)
        self.complain("")
