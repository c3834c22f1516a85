"""A slider from 0 to 1 that jumps to a click."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QSlider

_STEPS = 1000
_HANDLE_WIDTH = 14


class Slider(QSlider):
    slid = Signal(float)
    """Only when the user moves it."""
    abandoned = Signal()
    """Esc has put the handle back where the drag found it. The release follows."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setRange(0, _STEPS)
        self.setSingleStep(_STEPS // 100)
        self.setPageStep(_STEPS // 10)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._value_before_drag = 0
        self.valueChanged.connect(self._report)

    def show_position(self, position: float) -> None:
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setValue(round(_STEPS * min(max(position, 0.0), 1.0)))
            self.blockSignals(False)

    def show_steps(self, step: int, last: int) -> None:
        """For whole numbers from 0, which the arrow keys go through one by one."""
        self.blockSignals(True)
        self.setMaximum(last)
        self.setSingleStep(1)
        self.setPageStep(10)
        self.setValue(step)
        self.blockSignals(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._value_before_drag = self.value()
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            along = event.position().x() - _HANDLE_WIDTH / 2
            track = self.width() - _HANDLE_WIDTH
            self.setValue(round(self.maximum() * along / track))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isSliderDown():
            self.setValue(self._value_before_drag)
            self.abandoned.emit()
            self.setSliderDown(False)
        else:
            super().keyPressEvent(event)

    def _report(self, value: int) -> None:
        self.slid.emit(value / self.maximum())
