"""Keeps every control from taking input that was meant for something else.

The guards are fitted by the application's style, which Qt shows each widget before it first appears.
A filter on the whole application would do the same, but would call Python for every event of every frame.
"""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QDial,
    QLineEdit,
    QPlainTextEdit,
    QProxyStyle,
    QSlider,
    QTabBar,
    QTextEdit,
    QWidget,
)

_TURNED_BY_THE_WHEEL = (QComboBox, QSlider, QDial, QAbstractSpinBox, QTabBar)
_TYPED_IN = (QLineEdit, QAbstractSpinBox, QPlainTextEdit, QTextEdit)
_Keys = QKeySequence.StandardKey
_CLIPBOARD_KEYS = (_Keys.Copy, _Keys.Cut, _Keys.Paste, _Keys.SelectAll)
_HISTORY_KEYS = (_Keys.Undo, _Keys.Redo)


class GuardingStyle(QProxyStyle):
    """It looks like Fusion."""

    def __init__(self) -> None:
        super().__init__("Fusion")
        self._wheel_guard = _WheelGuard(self)
        self._shortcut_guard = _ShortcutGuard(self)

    def polish(self, target: Any) -> Any:
        """Qt also calls this with the application, and with its palette."""
        if isinstance(target, QWidget):
            self._guard(target)
        return super().polish(target)

    def _guard(self, widget: QWidget) -> None:
        if widget.focusPolicy() == Qt.FocusPolicy.WheelFocus:
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if isinstance(widget, _TURNED_BY_THE_WHEEL):
            widget.installEventFilter(self._wheel_guard)
        if isinstance(widget, _TYPED_IN):
            widget.installEventFilter(self._shortcut_guard)


class _WheelGuard(QObject):
    """Passes the wheel to the panel behind. The focus makes no difference, since it stays long after a click."""

    def eventFilter(self, control: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()
        return True


class _ShortcutGuard(QObject):
    """Gives the window first refusal of keys with Ctrl. On X11 a field would claim Ctrl+U and Ctrl+E, among others."""

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyPress and _is_stray_shortcut(event):
            event.ignore()
            return True
        if event.type() != QEvent.Type.ShortcutOverride:
            return False
        has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        return has_control and not _belongs_to(field, event)


def _is_stray_shortcut(event: QKeyEvent) -> bool:
    """Ctrl and a letter that no command took, as in a modal dialog. On X11 a field would erase text for U, K and D."""
    is_letter = Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z
    if not is_letter or event.modifiers() != Qt.KeyboardModifier.ControlModifier:
        return False
    return not any(event.matches(keys) for keys in (*_CLIPBOARD_KEYS, *_HISTORY_KEYS))


def _belongs_to(field: QObject, event: QKeyEvent) -> bool:
    """Undo and Redo are the document's, unless something has been typed since the field's text was last set."""
    if any(event.matches(keys) for keys in _HISTORY_KEYS):
        return not isinstance(field, QLineEdit) or field.isModified()
    return any(event.matches(keys) for keys in _CLIPBOARD_KEYS)
