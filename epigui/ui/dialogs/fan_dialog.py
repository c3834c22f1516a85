"""Pins one scenario for each of a few values of a parameter."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from epigui.model.changing.varying import current_value, describe, variables, varied
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_numbers, rounded
from epigui.ui.dialogs.base import Dialog
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import combo, label
from epigui.work.parts import Pin


class FanDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Fan a parameter", "Pin them")
        self._document = document
        self.quantity = combo("Parameter", [(describe(each), each.key) for each in variables(document.model)])
        self.values = QLineEdit()
        self.values.setAccessibleName("Values")
        self.values.textEdited.connect(lambda: self.complain(""))
        self.quantity.currentIndexChanged.connect(self._suggest)
        form = QFormLayout()
        form.addRow("Vary", self.quantity)
        form.addRow("over", self.values)
        form.addRow("", label("Separate the values with spaces. Each becomes a pin.", "muted"))
        self.set_content(form)
        self._suggest()

    def accept(self) -> None:
        document = self._document
        quantity = variables(self._document.model)[self.quantity.currentIndex()]
        sign = "×" if quantity.is_curve else "="
        try:
            values = parse_numbers(self.values.text())
            pins = [
                Pin(
                    f"{quantity.symbol or quantity.label} {sign} {exact(value)}",
                    varied(document.model, quantity.key, value),
                )
                for value in values
            ]
            document.set_pins((*document.pins, *pins), "fan a parameter")
        except InputError as error:
            self.complain(str(error))
        else:
            super().accept()

    def _suggest(self) -> None:
        quantity = variables(self._document.model)[self.quantity.currentIndex()]
        now = current_value(self._document.model, quantity)
        values = [0.1, 0.5, 0.9] if quantity.highest == 1 else [rounded(now * factor, 3) for factor in (0.5, 0.75, 1.5)]
        self.values.setText(" ".join(map(exact, values)))
        self.complain("")
