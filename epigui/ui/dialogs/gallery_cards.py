"""The list in the gallery: a card with a picture for each example, under headings."""

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from epigui.figures.gallery_pictures import Picture, pictures
from epigui.figures.views.parts.colors import INFECTED
from epigui.figures.views.parts.view import INK, WARM, Line, under
from epigui.model.file.examples import example
from epigui.ui.graphics.axes import small_font
from epigui.ui.graphics.marks import paint_line, paint_shape, palette
from epigui.ui.widgets.theme import theme

EXAMPLE_NAME = Qt.ItemDataRole.UserRole
"""The role under which a card has the name of its example. A heading has none."""
CARD_EMS = 10
_Index = QModelIndex | QPersistentModelIndex


class CardList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Examples")
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMouseTracking(True)
        self.setProperty("role", "plain")
        self.setItemDelegate(_CardPainter(self))

    @property
    def current_name(self) -> str | None:
        return self.currentIndex().data(EXAMPLE_NAME)

    def add_heading(self, text: str) -> QListWidgetItem:
        heading = QListWidgetItem(text, self)
        heading.setFlags(Qt.ItemFlag.NoItemFlags)
        return heading

    def add_card(self, name: str) -> QListWidgetItem:
        card = QListWidgetItem(example(name).title, self)
        card.setData(EXAMPLE_NAME, name)
        return card


class _CardPainter(QStyledItemDelegate):
    def __init__(self, cards: QListWidget) -> None:
        super().__init__(cards)
        self._cards = cards

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        """A heading is a whole row wide, and so starts a new one."""
        em = option.fontMetrics.height()
        width = self._cards.viewport().width() - 2
        if not index.data(EXAMPLE_NAME):
            return QSize(width, 2 * em)
        cards_in_a_row = max(width // (CARD_EMS * em), 1)
        return QSize(width // cards_in_a_row, round(8.2 * em))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        em = option.fontMetrics.height()
        area = QRectF(option.rect).adjusted(1, 1, -1, -1)
        inside = area.adjusted(6, 6, -6, -2)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        if name := index.data(EXAMPLE_NAME):
            _paint_highlight(painter, area, option.state)
            _paint_picture(painter, QRectF(inside.left(), inside.top(), inside.width(), 4.5 * em), pictures()[name])
            inside.setTop(inside.top() + 4.7 * em)
            font = small_font()
        else:
            font = option.font
            font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme().color(INK))
        painter.drawText(inside, Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop, index.data())
        painter.restore()


def _paint_highlight(painter: QPainter, area: QRectF, state: QStyle.StateFlag) -> None:
    is_chosen = bool(state & QStyle.StateFlag.State_Selected)
    if is_chosen or state & QStyle.StateFlag.State_MouseOver:
        colors = theme().colors
        painter.setPen(theme().color(colors.accent, 1.0 if is_chosen else 0.0))
        painter.setBrush(theme().color(colors.tint if is_chosen else colors.grid))
        painter.drawRoundedRect(area, 6, 6)


def _paint_picture(painter: QPainter, box: QRectF, picture: Picture) -> None:
    """Prevalence stands on a floor, and the heat map, if there is one, lies below that."""
    painter.fillRect(box, theme().color(theme().colors.card))
    floor = box.top() + box.height() * (0.42 if picture.heat.size else 1.0)
    if picture.heat.size:
        pixels = np.ascontiguousarray(palette(WARM)[np.minimum(picture.heat.T[::-1], 254)])
        height, width, _ = pixels.shape
        image = QImage(pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888)
        painter.drawImage(QRectF(box.left(), floor, box.width(), box.bottom() - floor), image)
    x = np.linspace(box.left(), box.right(), len(picture.prevalence))
    y = floor - (floor - box.top() - 4) * picture.prevalence.astype(float) / 255
    area = under(x, y, INFECTED, 0.12, floor)
    paint_shape(painter, area, area.x, area.y)
    paint_line(painter, Line(x, y, color=INFECTED, width=0.6), x, y)
    painter.setPen(theme().color(theme().colors.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
