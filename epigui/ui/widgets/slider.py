"""A slider from 0 to 1 that jumps to a click and leaves the wheel to the panel around it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QSlider

_STEPS = 1000
_HANDLE_WIDTH = 14


class Slider(QSlider):
    slid = Signal(float)
    """Only when the user moves it."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setRange(0, _STEPS)
        self.setSingleStep(_STEPS // 100)
        self.setPageStep(_STEPS // 10)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._report)

    def show_position(self, position: float) -> None:
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setValue(round(_STEPS * min(max(position, 0.0), 1.0)))
            self.blockSignals(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            along = event.position().x() - _HANDLE_WIDTH / 2
            track = self.width() - _HANDLE_WIDTH
            self.setValue(round(_STEPS * along / track))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _report(self, value: int) -> None:
        self.slid.emit(value / _STEPS)
