"""The model being edited and its pins, and the one undoable route by which they change."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from epigui.model.model import Model
from epigui.support.errors import InputError

UNDO_LIMIT = 2000
MOST_PINS = 8


@dataclass(frozen=True)
class Pin:
    name: str
    model: Model


_State = tuple[Model, tuple[Pin, ...]]


class Document(QObject):
    changed = Signal()
    opened = Signal()
    """Another model has taken the old one's place, with a history of its own."""
    saved = Signal()

    def __init__(self, model: Model, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.model = model
        self.pins: tuple[Pin, ...] = ()
        self.path: Path | None = None
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_LIMIT)
        self._on_disk: Model | None = model
        self._gesture: object | None = None

    @property
    def is_modified(self) -> bool:
        return self.model != self._on_disk

    def open(self, model: Model, path: Path | None, is_saved: bool = True) -> None:
        self.history.clear()
        self.model, self.pins, self.path, self._gesture = model, (), path, None
        self._on_disk = model if is_saved else None
        self.changed.emit()
        self.opened.emit()

    def mark_saved(self, path: Path | None) -> None:
        self.path, self._on_disk = path, self.model
        self.saved.emit()

    def edit(self, changes: Mapping[str, object], description: str) -> None:
        """Raises InputError, and changes nothing, if the result would not be a valid model."""
        self.become(self.model.replace(changes), description)

    def become(self, model: Model, description: str) -> None:
        self._change((model, self.pins), description)

    def set_pins(self, pins: tuple[Pin, ...], description: str) -> None:
        if len(pins) > MOST_PINS:
            raise InputError(f"At most {MOST_PINS} scenarios can be pinned. Remove some first.")
        self._change((self.model, pins), description)

    def begin_gesture(self) -> None:
        """Edits from here to `end_gesture` are undone as one."""
        self._gesture = object()

    def end_gesture(self) -> None:
        self._gesture = None

    def _change(self, state: _State, description: str) -> None:
        if state != (self.model, self.pins):
            self.history.push(_Change(self, state, description, self._gesture))

    def _show(self, state: _State) -> None:
        self.model, self.pins = state
        self.changed.emit()


class _Change(QUndoCommand):
    def __init__(self, document: Document, after: _State, description: str, gesture: object | None) -> None:
        super().__init__(description)
        self._document, self._gesture = document, gesture
        self._before, self._after = (document.model, document.pins), after

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or self._gesture is None or other._gesture is not self._gesture:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document._show(self._after)

    def undo(self) -> None:
        self._document._show(self._before)
