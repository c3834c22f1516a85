"""The gallery of examples: pictures in groups, and a search."""

import unicodedata

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from epigui.figures.gallery_pictures import Picture, pictures
from epigui.figures.views.parts.colors import INFECTED
from epigui.figures.views.parts.view import INK, WARM, Line, under
from epigui.model.file.examples import example, gallery
from epigui.ui.dialogs.base import Dialog
from epigui.ui.plots.axes import small_font
from epigui.ui.plots.marks import paint_line, paint_shape, palette
from epigui.ui.widgets.controls import label
from epigui.ui.widgets.layouts import STRETCH, column, em_of, framed, row, scrolling
from epigui.ui.widgets.theme import theme

_NAME = Qt.ItemDataRole.UserRole
_CARD_EMS = 10
_KEY = "Each picture shows prevalence over time, above the infected by time and age."


class Gallery(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Examples", "Open")
        self.search = QLineEdit(
            placeholderText="Search, as in: measles, vaccine, contact matrix", clearButtonEnabled=True
        )
        self.search.setAccessibleName("Search the examples")
        self.cards = QListWidget()
        self.cards.setAccessibleName("Examples")
        self.cards.setFlow(QListWidget.Flow.LeftToRight)
        self.cards.setWrapping(True)
        self.cards.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.cards.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.cards.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.cards.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.cards.setMouseTracking(True)
        self.cards.setProperty("role", "plain")
        self.cards.setItemDelegate(_Card(self.cards))
        self.items: dict[str, QListWidgetItem] = {}
        self._groups: list[tuple[QListWidgetItem, list[str]]] = []
        for heading, names in gallery().items():
            self._groups.append((QListWidgetItem(heading, self.cards), names))
            self._groups[-1][0].setFlags(Qt.ItemFlag.NoItemFlags)
            for name in names:
                self.items[name] = QListWidgetItem(example(name).title, self.cards)
                self.items[name].setData(_NAME, name)
        self.title, self.kind = label(role="strong", wrap=True, scale=1.2), label(role="muted", wrap=True)
        self.notes, key = label(wrap=True), label(_KEY, "muted", wrap=True, scale=0.9)
        words = scrolling(framed(column(self.title, self.kind, self.notes, STRETCH, key, spacing=10, margin=14)))
        about, em = framed(column(words), "card"), em_of(self)
        about.setFixedWidth(17 * em)
        found = framed(column(self.search, self.cards, margin=8), "card")
        self.set_content(row(found, about, spacing=10))
        self.search.textChanged.connect(self._filter)
        self.cards.currentItemChanged.connect(self._describe)
        self.cards.itemDoubleClicked.connect(self.accept)
        self._filter("")
        self.search.setFocus()
        self.resize((22 + 4 * _CARD_EMS) * em, 40 * em)

    def accept(self) -> None:
        if name := self.cards.currentIndex().data(_NAME):
            super().accept()
            self.chosen.emit(name)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.cards.setFocus()
        else:
            super().keyPressEvent(event)

    def _filter(self, text: str) -> None:
        """Every word must be found. The first example that has them all in its title is chosen."""
        words, found = _folded(text).split(), []
        for heading, names in self._groups:
            kept = [name for name in names if all(word in _described(name, heading.text()) for word in words)]
            found += kept
            heading.setHidden(not kept)
            for name in names:
                self.items[name].setHidden(name not in kept)
        found.sort(key=lambda name: not all(word in _folded(example(name).title) for word in words))
        self.cards.setCurrentRow(self.cards.row(self.items[found[0]]) if found else -1)
        self._describe()

    def _describe(self) -> None:
        model = example(name) if (name := self.cards.currentIndex().data(_NAME)) else None
        self.ok.setEnabled(model is not None)
        self.title.setText(model.title if model else "No example has these words")
        paper = f" ({model.structure.paper})" if model and model.structure.paper else ""
        self.kind.setText(f"{model.structure.label}{paper}" if model else "")
        self.notes.setText(model.notes.replace("\n", "\n\n") if model else "")


def _described(name: str, heading: str) -> str:
    model = example(name)
    return _folded(" ".join((name, heading, model.title, model.notes, model.structure.label)))


def _folded(text: str) -> str:
    """So that "r0" finds R₀, and "vaccine" finds vaccination."""
    return unicodedata.normalize("NFKC", text).casefold().replace("vaccine", "vaccin")


class _Card(QStyledItemDelegate):
    def __init__(self, cards: QListWidget) -> None:
        super().__init__(cards)
        self._cards = cards

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        """A heading is a whole row wide, and so starts a new one."""
        em, width = option.fontMetrics.height(), self._cards.viewport().width() - 2
        if not index.data(_NAME):
            return QSize(width, 2 * em)
        return QSize(width // max(width // (_CARD_EMS * em), 1), round(8.2 * em))

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        colors, em, area = theme().colors, option.fontMetrics.height(), QRectF(option.rect).adjusted(1, 1, -1, -1)
        inside, font = area.adjusted(6, 6, -6, -2), small_font()
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        if name := index.data(_NAME):
            is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
            if is_chosen or option.state & QStyle.StateFlag.State_MouseOver:
                painter.setPen(theme().color(colors.accent, float(is_chosen)))
                painter.setBrush(theme().color(colors.tint if is_chosen else colors.grid))
                painter.drawRoundedRect(area, 6, 6)
            _paint_picture(painter, QRectF(inside.left(), inside.top(), inside.width(), 4.5 * em), pictures()[name])
            inside.setTop(inside.top() + 4.7 * em)
        else:
            font = option.font
            font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme().color(INK))
        painter.drawText(inside, Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop, index.data())
        painter.restore()


def _paint_picture(painter: QPainter, box: QRectF, picture: Picture) -> None:
    painter.fillRect(box, theme().color(theme().colors.card))
    floor = box.top() + box.height() * (0.42 if picture.heat.size else 1.0)
    if picture.heat.size:
        pixels = np.ascontiguousarray(palette(WARM)[np.minimum(picture.heat.T[::-1], 254)])
        image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], QImage.Format.Format_RGB888)
        painter.drawImage(QRectF(box.left(), floor, box.width(), box.bottom() - floor), image)
    x = np.linspace(box.left(), box.right(), len(picture.prevalence))
    y = floor - (floor - box.top() - 4) * picture.prevalence.astype(float) / 255
    area = under(x, y, INFECTED, 0.12, floor)
    paint_shape(painter, area, area.x, area.y)
    paint_line(painter, Line(x, y, color=INFECTED, width=0.6), x, y)
    painter.setPen(theme().color(theme().colors.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
