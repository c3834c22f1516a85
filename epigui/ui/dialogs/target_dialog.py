"""Scales a curve to hit a target."""

from PySide6.QtWidgets import QFormLayout, QWidget

from epigui.analysis.edits.targets import NET_REPRODUCTION, factor_for, targets_of
from epigui.analysis.text.wording import THRESHOLDS, threshold_meaning
from epigui.model.model import Model
from epigui.support.numbers import brief
from epigui.ui.dialogs.base import Dialog
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label
from epigui.ui.widgets.number_fields import NumberField

_USUAL_TARGETS = {"fertility": NET_REPRODUCTION, "mortality": NET_REPRODUCTION, "vaccination": "Rv"}
"""By curve. For any other curve, it is the first target in the list."""


class TargetDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, key: str) -> None:
        super().__init__(parent, "Scale a curve to a target", "Scale")
        self._document = document
        self._factor = 1.0
        self._is_confirmed = False
        self._build(curve=key.removeprefix("curves.") if key.startswith("curves.") else "infectiousness")
        self._lay_out()
        self._connect()
        self._solve(1.0)

    def _build(self, curve: str) -> None:
        model = self._document.model
        curves = [(f"{quantity.label}  {quantity.symbol}", quantity.name) for quantity in model.structure.curves]
        self.curve = combo("Curve", curves)
        choose(self.curve, curve)
        self.target = combo("Target", _target_choices(model))
        choose(self.target, _USUAL_TARGETS.get(curve))
        self.value = NumberField("Value", self._solve)
        self.value.show_value(1.0)
        self.answer = label(role="muted")

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Multiply", self.curve)
        form.addRow("so that", self.target)
        form.addRow("equals", self.value)
        if when := self._document.work.stated.when:
            form.addRow("", label(when))
        form.addRow("", self.answer)
        self.set_content(form)

    def _connect(self) -> None:
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_factor)
        self._worker.refused.connect(self._show_failure)
        self.value.complained.connect(self.complain)
        self.value.returnPressed.connect(self._confirm)
        for box in (self.curve, self.target):
            box.activated.connect(lambda: self._solve(self.value.value))

    def accept(self) -> None:
        self.value.commit()
        if self.ok.isEnabled():
            key = f"curves.{self.curve.currentData()}"
            self._document.edit({key: self._document.model.curve(key).scaled(self._factor)}, "scale to a target")
            super().accept()

    def _solve(self, value: float) -> None:
        model = self._document.work.stated.constant
        curve = self.curve.currentData()
        target = self.target.currentData()
        self.complain("")
        self.ok.setEnabled(False)
        self.answer.setText("Solving…")
        self._worker.submit(lambda: [factor_for(model, curve, target, value)])

    def _show_factor(self, factor: float) -> None:
        self._factor = factor
        self.answer.setText(f"The curve will be multiplied by {brief(factor, 6)}.")
        self.complain("")
        if self._is_confirmed:
            self.accept()

    def _confirm(self) -> None:
        """Enter accepts as soon as the factor is known."""
        self._is_confirmed = True

    def _show_failure(self, message: str) -> None:
        self._is_confirmed = False
        self.answer.setText("")
        self.complain(message)


def _target_choices(model: Model) -> list[tuple[str, str]]:
    captions: dict[str, str] = {NET_REPRODUCTION: "Net reproduction ∫βπ"}
    for name, (symbol, _) in THRESHOLDS.items():
        meaning = threshold_meaning(model, name)
        captions[name] = f"{symbol}: {meaning[0].lower()}{meaning[1:]}"
    return [(captions[name], name) for name in targets_of(model)]
