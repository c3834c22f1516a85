"""Scales a curve to hit a target."""

from PySide6.QtWidgets import QFormLayout, QWidget

from epigui.analysis.edits.targets import NET_REPRODUCTION, factor_for, targets_of
from epigui.analysis.text.wording import THRESHOLDS, threshold_meaning
from epigui.support.numbers import brief
from epigui.ui.dialogs.base import Dialog
from epigui.ui.editors.number_fields import NumberField
from epigui.ui.solving.worker import Worker
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import choose, combo, label


class TargetDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, key: str) -> None:
        super().__init__(parent, "Scale a curve to a target", "Scale")
        self._document, self._factor, self._is_confirmed = document, 1.0, False
        model = document.model
        names: dict[str, str] = {
            name: f"{symbol}: {threshold_meaning(model, name).lower()}" for name, (symbol, _) in THRESHOLDS.items()
        }
        names[NET_REPRODUCTION] = "Net reproduction ∫βπ"
        self.curve = combo("Curve", [(f"{each.label}  {each.symbol}", each.name) for each in model.structure.curves])
        self.target = combo("Target", [(names[name], name) for name in targets_of(model)])
        self.value = NumberField("Value", self._solve)
        self.value.show_value(1.0)
        self.value.complained.connect(self.complain)
        self.value.returnPressed.connect(self._confirm)
        self.answer = label(role="muted")
        curve = key.partition(".")[2] if key.startswith("curves.") else "infectiousness"
        choose(self.curve, curve)
        choose(
            self.target, {"fertility": NET_REPRODUCTION, "mortality": NET_REPRODUCTION, "vaccination": "Rv"}.get(curve)
        )
        form = QFormLayout()
        for caption, widget in (
            ("Multiply", self.curve),
            ("so that", self.target),
            ("equals", self.value),
            ("", self.answer),
        ):
            form.addRow(caption, widget)
        self.set_content(form)
        self._worker = Worker(self)
        self._worker.answered.connect(self._show_factor)
        self._worker.refused.connect(self._show_failure)
        for box in (self.curve, self.target):
            box.activated.connect(lambda: self._solve(self.value.value))
        self._solve(1.0)

    def accept(self) -> None:
        self.value.commit()
        if self.ok.isEnabled():
            key = f"curves.{self.curve.currentData()}"
            self._document.edit({key: self._document.model.curve(key).scaled(self._factor)}, "scale to a target")
            super().accept()

    def _solve(self, value: float) -> None:
        arguments = (self._document.model, self.curve.currentData(), self.target.currentData(), value)
        self.complain("")
        self.ok.setEnabled(False)
        self.answer.setText("Solving…")
        self._worker.submit(lambda: [factor_for(*arguments)])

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
