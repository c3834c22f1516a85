"""A row of controls that wraps onto further lines when it is too narrow."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.ui.widgets.layouts import STRETCH, em_of

_LINE_SPACING = 2


class WrappingRow(QWidget):
    """Spare room on a line goes to `grow`, or else to a STRETCH."""

    def __init__(self, *items: QWidget | None, spacing: int = 6, grow: QWidget | None = None) -> None:
        super().__init__()
        self._items, self._spacing, self._grow, self._height = items, spacing, grow, 0
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for item in filter(None, items):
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
            sizes = {item: self._size(item) for item in filter(None, line)}
            spare = self.width() - sum(size.width() + self._spacing for size in sizes.values()) + self._spacing
            left, height = 0, max(size.height() for size in sizes.values())
            for item in line:
                if item is STRETCH:
                    left += 0 if self._grow in sizes else spare
                    continue
                width = sizes[item].width() + spare * (item is self._grow)
                item.setGeometry(left, top + (height - sizes[item].height()) // 2, width, sizes[item].height())
                left += width + self._spacing
            top += height + _LINE_SPACING
        if (needed := max(top - _LINE_SPACING, 0)) != self._height:
            self._height = needed
            self.updateGeometry()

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
        return [line for line in lines if any(line)]

    def _size(self, item: QWidget) -> QSize:
        size = item.sizeHint().expandedTo(item.minimumSize()).boundedTo(item.maximumSize())
        if item is self._grow:
            size.setWidth(item.minimumWidth() or 6 * em_of(self))
        return size.boundedTo(QSize(self.width(), size.height()))
