"""A field for the value of each new name in a rate."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from epigui.model.changing.parameter_units import with_typed_value
from epigui.model.changing.scales import Scale
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.widgets.controls import TextField, label
from epigui.ui.widgets.layouts import em_of, framed, row

_MOST_NAMES = 3
"""As many as fit on the line. Any others are set in the list, like those that are left empty."""
_ANY_VALUE = Scale(takes_percent=True, takes_any_unit=True)


class FirstValues(QWidget):
    edited = Signal()
    entered = Signal()
    escaped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, TextField] = {}
        self._parts: list[QWidget] = []
        self._row = row(spacing=8)
        self.setLayout(self._row)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A field that is still empty passes Esc on."""
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        else:
            super().keyPressEvent(event)

    def ask_for(self, names: Sequence[str]) -> None:
        """What was typed for a name stays, for as long as it is asked for."""
        typed = {name: field.text() for name, field in self.fields.items()}
        for part in self._parts:
            part.hide()
            part.deleteLater()
        self.fields = {name: self._field(name, typed.get(name, "")) for name in names[:_MOST_NAMES]}
        self._parts = [framed(row(label(f"{name} ="), field, spacing=4)) for name, field in self.fields.items()]
        for part in self._parts:
            self._row.addWidget(part)
            part.show()

    @property
    def is_filled(self) -> bool:
        return bool(self.fields) and all(field.text().strip() for field in self.fields.values())

    def begin(self) -> None:
        """Puts the cursor in the first field, and has Tab go through the rest."""
        fields = list(self.fields.values())
        for field, following in pairwise(fields):
            QWidget.setTabOrder(field, following)
        if fields:
            fields[0].setFocus()

    def given_to(self, model: Model) -> Model:
        """The model, which has the new names by now, with the values that were typed."""
        for name, field in self.fields.items():
            key = model.structure.keys.get(name)
            if key and field.text().strip():
                model = _with_value(model, key, field.text())
        return model

    def _field(self, name: str, text: str) -> TextField:
        field = TextField(f"Value of {name}")
        field.setText(text)
        field.setPlaceholderText("3 days, 60%…")
        field.setFixedWidth(7 * em_of(self))
        field.textEdited.connect(self.edited)
        field.returnPressed.connect(self.entered)
        field.escaped.connect(self.escaped)
        return field


def _with_value(model: Model, key: str, text: str) -> Model:
    quantity = model.quantities[key]
    scale = replace(_ANY_VALUE, is_share=quantity.is_share and not quantity.is_curve)
    try:
        return with_typed_value(model, key, scale.read(text))
    except InputError as error:
        if str(error).startswith(key):
            raise
        raise InputError(f"{quantity.name}: {error}") from None
