"""The model being edited, and the one undoable route by which it changes."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from epigui.model.model import Model

UNDO_LIMIT = 1000


class Document(QObject):
    changed = Signal()
    opened = Signal()
    """Another model has taken the old one's place, with a history of its own."""

    def __init__(self, model: Model, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.model = model
        self.path: Path | None = None
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_LIMIT)
        self._gesture: object | None = None

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    @property
    def in_gesture(self) -> bool:
        return self._gesture is not None

    def open(self, model: Model, path: Path | None) -> None:
        self.history.clear()
        self.model, self.path, self._gesture = model, path, None
        self.changed.emit()
        self.opened.emit()

    def edit(self, changes: Mapping[str, object], description: str) -> None:
        """Raises InputError, and changes nothing, if the result would not be a valid model."""
        self.become(self.model.replace(changes), description)

    def become(self, model: Model, description: str) -> None:
        if model != self.model:
            self.history.push(_Change(self, model, description, self._gesture))

    def begin_gesture(self) -> None:
        """Edits from here to `end_gesture` are undone as one."""
        self._gesture = object()

    def end_gesture(self) -> None:
        self._gesture = None

    def _show(self, model: Model) -> None:
        self.model = model
        self.changed.emit()


class _Change(QUndoCommand):
    def __init__(self, document: Document, after: Model, description: str, gesture: object | None) -> None:
        super().__init__(description)
        self._document, self._before, self._after, self._gesture = document, document.model, after, gesture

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
