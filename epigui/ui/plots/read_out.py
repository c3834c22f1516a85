"""Numbers that follow the cursor."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel, QWidget

_OFFSET = 14


class ReadOut(QLabel):
    def __init__(self, plot: QWidget) -> None:
        super().__init__(plot)
        self._plot = plot
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", "read-out")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def show_at(self, cursor: QPointF, text: str) -> None:
        self.setText(text)
        self.adjustSize()
        x, y = round(cursor.x()) + _OFFSET, round(cursor.y()) - _OFFSET - self.height()
        if x + self.width() > self._plot.width():
            x -= self.width() + 2 * _OFFSET
        self.move(max(x, 0), min(max(y, 0), self._plot.height() - self.height()))
        self.show()
