"""Fields for numbers. They use one parser, since Qt's spin boxes misread 1e-5 and foreign decimals."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from epigui.model.changing.scales import Scale, scale_of
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.ui.widgets.controls import OneLine, TextField, label, restyle, show_text, tooltip
from epigui.ui.widgets.layouts import column, row
from epigui.ui.widgets.slider import Slider

_OWN_DURATIONS = {"days": (0.1, 1000.0), "weeks": (0.1, 100.0), "months": (0.1, 100.0), "years": (0.1, 100.0)}
"""The span of the slider for a time of the user's own, by its unit."""


class NumberField(TextField):
    """Passes what is typed to `apply`, which may refuse it by raising InputError, or return what it took instead."""

    complained = Signal(str)
    """An empty message once all is well again."""

    def __init__(self, name: str, apply: Callable[[float], object] | None = None) -> None:
        super().__init__(name)
        self.scale = Scale()
        """Between `value` and the text."""
        self.value = 0.0
        self._apply = apply
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0.0000000") + 14)
        self.escaped.connect(lambda: self.show_value(self.value))
        self.editingFinished.connect(self.commit)

    def show_value(self, value: float) -> None:
        self.value = float(value)
        self.setText(_compact(self.scale.in_field(value)))
        self.setCursorPosition(0)
        self._complain("")

    def show_scale(self, scale: Scale) -> None:
        if scale != self.scale:
            self.scale = scale
            self.show_value(self.value)

    def commit(self) -> None:
        if self.text() == _compact(self.scale.in_field(self.value)):
            self.setModified(False)  # or it would pass for half typed, and never be brought up to date
            self._complain("")
        else:
            self.offer(lambda: self.scale.read(self.text()))

    def offer(self, read: Callable[[], float]) -> None:
        try:
            value = read()
            taken = None if self._apply is None else self._apply(value)
        except InputError as error:
            self._complain(str(error))
        else:
            self.show_value(taken if isinstance(taken, float) else value)

    def _complain(self, message: str) -> None:
        if message or self.property("invalid"):
            restyle(self, "invalid", bool(message))
            self.setToolTip(tooltip(message))
            self.complained.emit(message)


class NumberRow(QWidget):
    """A name, a field and a slider."""

    def __init__(self, quantity: Quantity, apply: Callable[[float], object]) -> None:
        super().__init__()
        self._quantity = quantity
        self._span = _usual_span(quantity)
        """Of the slider, in the unit shown. It is logarithmic unless it starts at 0."""
        self._caption = OneLine(_name(quantity))
        self._caption.setToolTip(_help(quantity))
        self.unit = label(quantity.unit, "muted", scale=0.9)
        self._value_before_drag = 0.0
        """Exactly, as the slider's own steps could not give it back."""
        self.field = NumberField(quantity.label, apply)
        self.field.scale = scale_of(quantity, may_take_unit=True)
        self.field.setAccessibleDescription(quantity.help)
        self.slider = Slider(f"{quantity.label} slider")
        self.complaint = label(role="bad", wrap=True, scale=0.9)
        self.complaint.hide()

        self._top = row(self._caption, self.unit, grow=self._caption)
        middle = row(self.slider, self.field, grow=self.slider)
        self.setLayout(column(self._top, middle, self.complaint, spacing=0))

        self.field.complained.connect(self._show_complaint)
        self.slider.slid.connect(self._slide)
        self.slider.sliderPressed.connect(self._note_value)
        self.slider.abandoned.connect(lambda: self.field.offer(lambda: self._value_before_drag))
        self.slider.sliderReleased.connect(self._leave_refused_place)

    def add_beside_name(self, widget: QWidget) -> None:
        self._top.insertWidget(1, widget)

    def show_unit_of(self, quantity: Quantity) -> None:
        """A parameter takes the unit that it is given."""
        if quantity.unit != self._quantity.unit:
            self._quantity = quantity
            self._span = _usual_span(quantity)
            self._caption.setToolTip(_help(quantity))
            self.unit.setText(quantity.unit)
            self.field.show_scale(scale_of(quantity, may_take_unit=True))
            self._place_slider()

    def show_value(self, value: float) -> None:
        self.field.show_value(value)
        self._show_complaint("")
        self._place_slider()

    def _place_slider(self) -> None:
        value = self.field.scale.shown(self.field.value)
        self._move_span_to(value)
        low, high = self._span
        if low > 0:
            self.slider.show_position(math.log(max(value, low) / low) / math.log(high / low))
        else:
            self.slider.show_position(value / high)

    def _move_span_to(self, value: float) -> None:
        """Only for the user's own parameters, since nobody has said what is usual for them."""
        low, high = self._span
        if self._quantity.is_own and value and not low <= value <= high:
            self._span = (value / 100, value * 100) if low else (0.0, 2 * value)

    def _value_at(self, position: float) -> float:
        low, high = self._span
        if low > 0:
            return rounded(low * (high / low) ** position, 2)
        value = rounded(position * high, 3)
        quantity = self._quantity
        if quantity.exclusive and low == 0:  # the ends of the slider would be refused
            return min(max(value, quantity.lowest + 1e-3), quantity.highest - 1e-3)
        return value

    def _slide(self, position: float) -> None:
        value = self.field.scale.stored(self._value_at(position))
        self.field.offer(lambda: value)
        if not self.field.property("invalid"):
            self._show_complaint("")

    def _note_value(self) -> None:
        self._value_before_drag = self.field.value

    def _leave_refused_place(self) -> None:
        if self.field.property("invalid"):
            reason = self.complaint.text()
            self.show_value(self.field.value)
            self._show_complaint(f"It stopped at {self.field.text()}. Further on: {reason}")

    def _show_complaint(self, message: str) -> None:
        show_text(self.complaint, message)


def _usual_span(quantity: Quantity) -> tuple[float, float]:
    """In the unit shown."""
    if quantity.is_own and quantity.unit in _OWN_DURATIONS:
        return _OWN_DURATIONS[quantity.unit]
    if quantity.is_own or not quantity.key.startswith("parameters."):
        return quantity.usual
    low, high = map(scale_of(quantity, may_take_unit=True).shown, quantity.usual)
    return low, high


def _name(quantity: Quantity) -> str:
    return f"{quantity.label}  {quantity.symbol}".strip()


def _help(quantity: Quantity) -> str:
    name = _name(quantity)
    with_unit = f"{name} ({quantity.unit})" if quantity.unit else name
    return tooltip(f"{with_unit}. {quantity.help}")


def _compact(plain: str) -> str:
    """A large round number is written as 1e9, since a field would show only its first digits."""
    digits = plain.rstrip("0")
    if not plain.isdecimal() or len(plain) - len(digits) < 6:
        return plain
    mantissa = f"{digits[0]}.{digits[1:]}" if len(digits) > 1 else digits
    return f"{mantissa}e{len(plain) - 1}"
