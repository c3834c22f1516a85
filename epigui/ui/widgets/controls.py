"""Small building blocks. Labels here always show text as typed, never as markup."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QLabel,
    QLineEdit,
    QMessageBox,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from epigui.ui.widgets import icons
from epigui.ui.widgets.layouts import column, row

WINDOW_FRAME = QSize(2, 28)
"""What a window manager usually adds."""


def label(text: str = "", role: str = "", wrap: bool = False, scale: float = 1.0) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if wrap:
        made.setMinimumWidth(40)
    _scale_font(made, scale)
    return made


def _scale_font(widget: QWidget, scale: float) -> None:
    if scale != 1:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        widget.setFont(font)


class OneLine(QLabel):
    """A label that shortens its text to fit, and keeps all of it in a tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(" ")
        self._text = ""
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setText(text)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        """Not QLabel's, which would lay out the whole window again although the size stays the same."""
        line = " ".join(text.splitlines())
        if line != self._text:
            self._text = line
            self.setAccessibleName(line)
            self.setToolTip(tooltip(text))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class NumberLabel(QLabel):
    """A number that follows the hand. It keeps its size while it can, since a new one lays out its whole panel."""

    def __init__(self, alignment: Qt.AlignmentFlag, role: str = "", scale: float = 1.0) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, alignment=alignment)
        self.setProperty("role", role)
        _scale_font(self, scale)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.ensurePolished()
            needed = self.fontMetrics().size(0, text) + QSize(2, 0)
            spare_width = self.minimumWidth() - needed.width()
            if not 0 <= spare_width <= needed.height():
                self.setFixedSize(needed)


def show_text(target: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    target.setText(text)
    target.setVisible(bool(text))


class TextField(QLineEdit):
    """Esc brings back the text that was last set, so whoever takes what was typed must set the text afresh."""

    escaped = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self._text_set = ""

    def setText(self, text: str | None) -> None:
        super().setText(text)
        self._text_set = self.text()

    def clear(self) -> None:
        self.setText("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        has_typing = self.isModified() or self.text() != self._text_set or self.property("invalid")
        if event.key() == Qt.Key.Key_Escape and has_typing:
            self.setText(self._text_set)
            self.setCursorPosition(0)
            self.escaped.emit()
        else:
            super().keyPressEvent(event)


def is_shortcut(event: QEvent, *keys: QKeySequence.StandardKey) -> bool:
    """Whether Qt is asking if the widget wants one of these keys, which would otherwise go to the window."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return any(event.matches(key) for key in keys)


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def menu_text(text: str) -> str:
    return " ".join(text.replace("&", "&&").split())


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Sets a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, action: Callable[[], object] | None = None, tip: str = "", icon: str = "") -> QToolButton:
    """With an icon, the text is only its accessible name."""
    made = QToolButton()
    made.setText(menu_text(text))
    made.setAccessibleName(text)
    if icon and not tip:
        tip = text
    made.setToolTip(tooltip(tip))
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        icons.set_icon(made, icon)
        made.setIconSize(QSize(icons.SIZE, icons.SIZE))
    if action is not None:
        made.clicked.connect(lambda: action())
    return made


def link(text: str, action: Callable[[], object] | None = None, tip: str = "") -> QToolButton:
    made = button(text, action, tip)
    made.setProperty("role", "link")
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    return made


def toggle(text: str, tip: str = "", icon: str = "") -> QToolButton:
    made = button(text, tip=tip, icon=icon)
    made.setCheckable(True)
    return made


class Disclosure(QWidget):
    """A link that shows or hides a paragraph. The owner places `button`, and this widget is the paragraph."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.button = link(text)
        self.words = label(role="muted", wrap=True, scale=0.9)
        self.button.setCheckable(True)
        self.button.toggled.connect(lambda: self.show_text(self.words.text()))
        self.setLayout(column(self.words))
        self.hide()

    def show_text(self, text: str) -> None:
        self.words.setText(text)
        self.button.setVisible(bool(text))
        self.setVisible(bool(text) and self.button.isChecked())


def combo(name: str, choices: Iterable[tuple[str, object]] = ()) -> QComboBox:
    made = QComboBox()
    made.setAccessibleName(name)
    made.setToolTip(name)
    made.setMaxVisibleItems(20)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    set_choices(made, choices)
    return made


def set_choices(box: QComboBox, choices: Iterable[tuple[str, object]]) -> None:
    """Keeps the current choice if it is still offered, and sends no signal."""
    wanted = list(choices)
    offered = [(box.itemText(index), box.itemData(index)) for index in range(box.count())]
    if wanted == offered:
        return
    current = box.currentData()
    box.blockSignals(True)
    box.clear()
    for text, data in wanted:
        box.addItem(text, data)
    choose(box, current)
    box.blockSignals(False)


def choose(box: QComboBox, data: object) -> None:
    """The entry with this data, or else the first."""
    box.setCurrentIndex(max(box.findData(data), 0))


class Segments(QWidget):
    """A row of buttons of which one is down."""

    chosen = Signal(int)

    def __init__(self, buttons: list[QToolButton]) -> None:
        super().__init__()
        self.buttons = buttons
        self._group = QButtonGroup(self)
        for index, segment in enumerate(buttons):
            self._group.addButton(segment, index)
        buttons[0].setChecked(True)
        self._group.idClicked.connect(self.chosen)
        self.setLayout(row(*buttons, spacing=1))

    @property
    def index(self) -> int:
        return self._group.checkedId()

    def show_labels(self, are_shown: bool) -> None:
        """Beside the icons."""
        style = Qt.ToolButtonStyle.ToolButtonTextBesideIcon if are_shown else Qt.ToolButtonStyle.ToolButtonIconOnly
        for segment in self.buttons:
            segment.setToolButtonStyle(style)


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, "", QMessageBox.StandardButton.NoButton, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def complain(parent: QWidget | None, text: str) -> None:
    box = message_box(parent, QMessageBox.Icon.Warning, "EpiGUI", text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
