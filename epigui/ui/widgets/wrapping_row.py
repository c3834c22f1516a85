"""A row of controls that wraps onto further lines when it is too narrow."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.ui.widgets.layouts import STRETCH, em_of

_LINE_SPACING = 2


class WrappingRow(QWidget):
    """Spare room on a line goes to `grow`, or else to a STRETCH."""

    def __init__(
        self, *items: QWidget | None, spacing: int = 6, grow: QWidget | None = None, is_centred: bool = False
    ) -> None:
        super().__init__()
        self._items = items
        self._spacing = spacing
        self._grow = grow
        self._is_centred = is_centred
        self._height = 0
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for item in items:
            if item is not STRETCH:
                item.setParent(self)

    def sizeHint(self) -> QSize:
        return QSize(0, self._height)

    def minimumSizeHint(self) -> QSize:
        """Not the height, or a passing narrowness would make the whole window taller for good."""
        return QSize(0, 0)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._place()
        return super().event(event)

    def _place(self) -> None:
        top = 0
        for line in self._lines():
            top += self._place_line(line, top) + _LINE_SPACING
        needed = max(top - _LINE_SPACING, 0)
        if needed != self._height:
            self._height = needed
            self.updateGeometry()

    def _place_line(self, line: list[QWidget | None], top: int) -> int:
        """Returns the line's height."""
        sizes = {item: self._size(item) for item in line if item is not STRETCH}
        used = sum(size.width() for size in sizes.values()) + self._spacing * (len(sizes) - 1)
        spare = self.width() - used
        height = max(size.height() for size in sizes.values())
        left = spare // 2 if self._is_centred else 0
        for item in line:
            if item is STRETCH:
                if self._grow not in sizes:
                    left += spare
                continue
            size = sizes[item]
            width = size.width() + spare if item is self._grow else size.width()
            item.setGeometry(left, top + (height - size.height()) // 2, width, size.height())
            left += width + self._spacing
        return height

    def _lines(self) -> list[list[QWidget | None]]:
        lines: list[list[QWidget | None]] = [[]]
        used = 0
        for item in self._items:
            if item is STRETCH:
                lines[-1].append(item)
            elif item.isVisibleTo(self):
                width = self._size(item).width()
                if used and used + width > self.width():
                    lines.append([])
                    used = 0
                lines[-1].append(item)
                used += width + self._spacing
        return [line for line in lines if any(item is not STRETCH for item in line)]

    def _size(self, item: QWidget) -> QSize:
        size = item.sizeHint().expandedTo(item.minimumSize()).boundedTo(item.maximumSize())
        if item is self._grow:
            size.setWidth(item.minimumWidth() or 6 * em_of(self))
        return size.boundedTo(QSize(self.width(), size.height()))
