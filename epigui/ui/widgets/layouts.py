"""Rows, columns and frames, in few words."""

import math
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

Box = TypeVar("Box", bound=QBoxLayout)
Pooled = TypeVar("Pooled", bound=QWidget)
STRETCH = None
"""An item that is only a gap, and takes the spare room."""
Item = QWidget | QLayout | None
_EM_PER_FONT_SIZE = 1.36


def em_of(widget: QWidget) -> int:
    """The unit of all sizes: about a line of text. A font's own lines say little of how wide its letters are."""
    return math.ceil(_EM_PER_FONT_SIZE * widget.fontInfo().pixelSize())


def row(*items: Item, spacing: int = 6, margin: int = 0, grow: Item = None) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margin, grow)


def column(*items: Item, spacing: int = 6, margin: int = 0, grow: Item = None) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margin, grow)


def _filled(box: Box, items: tuple[Item, ...], spacing: int, margin: int, grow: Item) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        stretch = 1 if item is grow else 0
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item, stretch)
        else:
            box.addLayout(item, stretch)
    return box


def framed(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def pooled(layout: QBoxLayout, pool: list[Pooled], count: int, make: Callable[[], Pooled]) -> list[Pooled]:
    """The first `count` widgets of a pool that only grows: remaking them on every edit would flicker."""
    while len(pool) < count:
        pool.append(make())
        layout.addWidget(pool[-1])
    for index, widget in enumerate(pool):
        widget.setVisible(index < count)
    return pool[:count]
