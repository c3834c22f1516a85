"""Line icons that take the theme's colour and are sharp at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton

from epigui.ui.widgets.theme import Colors, theme

SIZE = 18
_NAME_PROPERTY = "lineIcon"
_PATHS = {
    "new": "M4.5 2.5h7l4 4v11h-11zM11.5 2.5v4h4",
    "open": "M2.5 15.5v-11h5l2 2h6v2.5M2.5 15.5l2.5-6.5h13l-2.5 6.5z",
    "save": "M3.5 3.5h10l3 3v10h-13zM6.5 3.5v4h6v-4M6.5 16.5v-5h7v5",
    "undo": "M7 4L3.5 7.5L7 11M3.5 7.5h8.5a4.25 4.25 0 0 1 0 8.5h-3",
    "redo": "M13 4l3.5 3.5L13 11M16.5 7.5h-8.5a4.25 4.25 0 0 0 0 8.5h3",
    "export": "M10 12.5v-9.5M6.5 6.5L10 3l3.5 3.5M3.5 11v5.5h13v-5.5",
    "import": "M10 3v9.5M6.5 9L10 12.5L13.5 9M3.5 11v5.5h13v-5.5",
    "examples": "M3.5 3.5h5v5h-5zM11.5 3.5h5v5h-5zM3.5 11.5h5v5h-5zM11.5 11.5h5v5h-5z",
    "pin": "M7 3h6M8 3v5l-3 4h10l-3-4v-5M10 12v5.5",
    "play": "M6 4v12l10-6z",
    "pause": "M7 4.5v11M13 4.5v11",
    "pencil": "M3.5 16.5l1-4l9-9l3 3l-9 9zM11.5 5.5l3 3",
    "points": "M2 15l5.5-4M12.5 8l5.5-3M12.5 9.5a2.5 2.5 0 1 1-5 0a2.5 2.5 0 1 1 5 0",
    "smooth": "M2 13c3 0 4-7 8-7s5 7 8 7",
    "scale": "M10 3v14M7 6l3-3l3 3M7 14l3 3l3-3",
    "fill": "M3.5 7.5v-4h4M12.5 3.5h4v4M16.5 12.5v4h-4M7.5 16.5h-4v-4",
    "unfill": "M3.5 7.5h4v-4M12.5 3.5v4h4M16.5 12.5h-4v4M7.5 16.5v-4h-4",
    "split": "M2.5 4.5h15v11h-15zM10 4.5v11",
    "table": "M2.5 4.5h15v11h-15zM2.5 8h15M2.5 11.75h15M7.5 4.5v11",
    "close": "M5.5 5.5l9 9M14.5 5.5l-9 9",
}


def set_icon(target: QAction | QAbstractButton, name: str) -> None:
    if target.property(_NAME_PROPERTY) != name:
        target.setProperty(_NAME_PROPERTY, name)
        target.setIcon(_icon(name, theme().colors))


def recolor_icons(window: QObject) -> None:
    targets: list[QAction | QAbstractButton] = [*window.findChildren(QAction), *window.findChildren(QAbstractButton)]
    for target in targets:
        if name := target.property(_NAME_PROPERTY):
            target.setIcon(_icon(name, theme().colors))


@cache
def _icon(name: str, colors: Colors) -> QIcon:
    icon = QIcon()
    for state, color in ((QIcon.State.Off, colors.text), (QIcon.State.On, colors.accent)):
        for scale in (1, 2, 3):
            icon.addPixmap(_pixmap(name, color, scale * SIZE), QIcon.Mode.Normal, state)
    return icon


def _pixmap(name: str, color: str, size: int) -> QPixmap:
    drawing = (
        f'<svg viewBox="0 0 20 20"><path d="{_PATHS[name]}" fill="none" stroke="{color}" stroke-width="1.5" '
        'stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    return pixmap
