"""Fields for numbers. They use one parser, since Qt's spin boxes misread 1e-5 and foreign decimals."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from epigui.model.quantity import Quantity
from epigui.support.errors import InputError
from epigui.support.numbers import Parser, exact, parse_number, parse_share, rounded
from epigui.ui.widgets.controls import OneLine, TextField, label, restyle, show_text, tooltip
from epigui.ui.widgets.layouts import column, row
from epigui.ui.widgets.slider import Slider


class NumberField(TextField):
    """Passes what is typed to `apply`, which may refuse it by raising InputError."""

    complained = Signal(str)
    """An empty message once all is well again."""

    def __init__(self, name: str, apply: Callable[[float], object] | None = None, parse: Parser = parse_number) -> None:
        super().__init__(name)
        self.parse = parse
        self.value = 0.0
        self._apply = apply
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0.0000000") + 14)
        self.escaped.connect(lambda: self.show_value(self.value))
        self.editingFinished.connect(self.commit)

    def show_value(self, value: float) -> None:
        self.value = value
        self.setText(_shown(value))
        self.setCursorPosition(0)
        self._complain("")

    def commit(self) -> None:
        if self.text() == _shown(self.value):
            self._complain("")
        else:
            self.offer(lambda: self.parse(self.text()))

    def offer(self, read: Callable[[], float]) -> None:
        try:
            value = read()
            if self._apply is not None:
                self._apply(value)
        except InputError as error:
            self._complain(str(error))
        else:
            self.show_value(value)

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
        self._span = quantity.usual
        """Of the slider, which is logarithmic unless it starts at 0."""
        caption = _caption(quantity)
        self.field = NumberField(quantity.label, apply, parse_share if quantity.takes_percent else parse_number)
        self.field.setAccessibleDescription(quantity.help)
        self.slider = Slider(f"{quantity.label} slider")
        self.complaint = label(role="bad", wrap=True, scale=0.9)
        self.complaint.hide()

        top = row(caption, label(quantity.unit, "muted", scale=0.9), grow=caption)
        middle = row(self.slider, self.field, grow=self.slider)
        self.setLayout(column(top, middle, self.complaint, spacing=0))

        self.field.complained.connect(self._show_complaint)
        self.slider.slid.connect(self._slide)
        self.slider.sliderReleased.connect(self._leave_refused_place)

    def show_value(self, value: float) -> None:
        self.field.show_value(value)
        self._show_complaint("")
        self._place_slider()

    def _place_slider(self) -> None:
        value = self.field.value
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
        value = self._value_at(position)
        self.field.offer(lambda: value)
        if not self.field.property("invalid"):
            self._show_complaint("")

    def _leave_refused_place(self) -> None:
        if self.field.property("invalid"):
            reason = self.complaint.text()
            self.show_value(self.field.value)
            self._show_complaint(f"It stopped at {self.field.text()}. Further on: {reason}")

    def _show_complaint(self, message: str) -> None:
        show_text(self.complaint, message)


def _caption(quantity: Quantity) -> OneLine:
    name = f"{quantity.label}  {quantity.symbol}".strip()
    with_unit = f"{name} ({quantity.unit})" if quantity.unit else name
    caption = OneLine(name)
    caption.setToolTip(tooltip(f"{with_unit}. {quantity.help}"))
    return caption


def _shown(value: float) -> str:
    """A large round number is written as 1e9, since a field would show only its first digits."""
    plain = exact(rounded(value, 12))
    digits = plain.rstrip("0")
    if not plain.isdecimal() or len(plain) - len(digits) < 6:
        return plain
    mantissa = f"{digits[0]}.{digits[1:]}" if len(digits) > 1 else digits
    return f"{mantissa}e{len(plain) - 1}"
