"""The work being edited, and the one undoable route by which it changes."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from epigui.analysis.edits.drafts import Draft
from epigui.analysis.engine.comparison import Basis, Comparison, read_basis
from epigui.analysis.fitting.usual_positives import following_the_model
from epigui.model.file.origins import truthfully_titled
from epigui.model.model import Model
from epigui.model.values import TEXT_KEYS
from epigui.support.errors import InputError
from epigui.ui.state.disk_changes import UNREADABLE, fingerprint_of
from epigui.work.parts import MOST_PINS, Arrangement, ExportSettings, Pin, Work, distinctly_named

UNDO_LIMIT = 2000
_ARRANGEMENT = {"views", "export"}
"""The parts of the work whose change calls for no solving."""
_LOOKING = object()
"""The gesture of all changes of view, so that a run of them is undone as one."""


class Document(QObject):
    changed = Signal()
    """The model, the pins, the data, the ranges, the comparison or the year of the thresholds."""
    rearranged = Signal()
    """Any part of the work but those."""
    opened = Signal()
    """Other work has taken the old one's place, with a history of its own."""
    moved = Signal()
    """The user's place in the work."""
    saved = Signal()
    gesture_ended = Signal()

    def __init__(self, work: Work, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.work = work
        self.path: Path | None = None
        self.fingerprint = UNREADABLE
        """Of the file, as it was when last opened or saved here."""
        self.draft = Draft(work.model)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_LIMIT)
        self._on_disk: Work | None = work
        self._gesture: object | None = None
        self._before_gesture = work
        self._ended: tuple[object, Model] | None = None
        """The last gesture, and the model that it left."""

    @property
    def model(self) -> Model:
        return self.work.model

    @property
    def pins(self) -> tuple[Pin, ...]:
        return self.work.pins

    @property
    def views(self) -> Arrangement:
        return self.work.views

    @property
    def is_modified(self) -> bool:
        """Looking around and exporting are not work that anyone would be asked to save, though a save keeps both."""
        if self._on_disk is None:
            return True
        return replace(self.work, views=self._on_disk.views, export=self._on_disk.export) != self._on_disk

    @property
    def is_in_gesture(self) -> bool:
        return self._gesture is not None

    def open(self, work: Work, path: Path | None, is_saved: bool = True) -> None:
        self.history.clear()
        self.work = work
        self.draft = Draft(work.model)
        self.path = path
        self.fingerprint = fingerprint_of(path)
        self._gesture = None
        self._ended = None
        self._on_disk = work if is_saved else None
        self.changed.emit()
        self.work = work  # with its own place, whatever the parts of the window made of that change
        self.opened.emit()
        self.rearranged.emit()
        self.moved.emit()

    def mark_saved(self, path: Path | None) -> None:
        self.path = path
        self.fingerprint = fingerprint_of(path)
        self._on_disk = self.work
        self.saved.emit()

    def edit(self, changes: Mapping[str, object], description: str) -> None:
        """Raises InputError, and changes nothing, if the result would not be a valid model."""
        model = self.model.replace(changes)
        if changes.keys() <= set(TEXT_KEYS):  # the user's own words, even if they are an example's
            self._push(description, {"model": model})
        else:
            self.become(model, description)

    def become(
        self,
        model: Model,
        description: str,
        views: Arrangement | None = None,
        basis: Basis | None = None,
        pins: tuple[Pin, ...] | None = None,
    ) -> None:
        model = self.draft.continued(self.model, model)
        views = (views or self.views).following(self.model, model)
        ranges = self.work.ranges.following(self.model, model)
        data = following_the_model(self.work.data, self.model, model)
        basis = basis or self.work.basis
        self.change(
            description, model=model, views=views, data=data, ranges=ranges, basis=basis, pins=pins or self.pins
        )

    def set_pins(self, pins: tuple[Pin, ...], description: str) -> None:
        if len(pins) > MOST_PINS:
            raise InputError(f"At most {MOST_PINS} scenarios can be pinned. Remove some first.")
        pins = distinctly_named(pins, before=self.pins)
        names = [pin.name for pin in pins]
        basis = self.work.basis.following([pin.name for pin in self.pins], names)
        self.change(description, pins=pins, basis=basis)

    def compare(self, description: str, **basis: Any) -> None:
        """With another baseline, horizon or discount, or by another kind of count."""
        table = self.work.basis.to_data() | basis
        self.change(description, basis=read_basis(table, [pin.name for pin in self.pins]))

    def take_comparison(self, comparison: Comparison, description: str) -> None:
        """Its model and its basis, as one step of undo."""
        self.become(comparison.model, description, basis=comparison.basis)

    def change(self, description: str, **parts: Any) -> None:
        if "model" in parts:
            parts["model"] = truthfully_titled(self.model, parts["model"])
        self._push(description, parts)

    def _push(self, description: str, parts: Mapping[str, Any]) -> None:
        changed = {name: value for name, value in parts.items() if value != getattr(self.work, name)}
        if changed:
            self.history.push(_Change(self, changed, description, self._gesture))

    def restore(self, work: Work, description: str) -> None:
        """Takes all of other work but the user's place in it, as one step of undo."""
        parts = {part.name: getattr(work, part.name) for part in fields(work) if part.name != "place"}
        self.change(description, **parts)

    def arrange(self, views: Arrangement) -> None:
        """Looking at what an undo did must not cost the redo, so the history is then left alone."""
        if views == self.views:
            return
        if self.history.canRedo():
            self._show({"views": views})
        else:
            self.history.push(_Change(self, {"views": views}, "change of view", self._gesture or _LOOKING))

    def keep_export_settings(self, settings: ExportSettings) -> None:
        """Exporting what an undo did must not cost the redo either."""
        if self.history.canRedo():
            self._show({"export": settings})
        else:
            self.change("export settings", export=settings)

    def move(self, **place: Any) -> None:
        moved = replace(self.work.place, **place)
        if moved != self.work.place:
            self.work = replace(self.work, place=moved)
            self.moved.emit()

    def begin_gesture(self) -> None:
        """Edits from here to `end_gesture` are undone as one."""
        self._gesture = object()
        self._before_gesture = self.work

    def take_back_gesture(self) -> None:
        """Leaves no trace of the gesture so far, even in the history. It must still be ended."""
        if self.is_in_gesture:
            self.restore(self._before_gesture, "")

    def resume_gesture(self) -> Model | None:
        """Goes on with the last one, and returns the model from before it. None if the model has changed since."""
        if self._ended is None or self._ended[1] is not self.model:
            return None
        self._gesture = self._ended[0]
        return self._before_gesture.model

    def end_gesture(self) -> None:
        if self.is_in_gesture:
            self._ended = (self._gesture, self.model)
        self._gesture = None
        self.gesture_ended.emit()

    def _show(self, parts: Mapping[str, Any]) -> None:
        year = self.work.year
        self.work = replace(self.work, **parts)
        if parts.keys() - _ARRANGEMENT or self.work.year != year:
            self.changed.emit()
        if parts.keys() & _ARRANGEMENT:
            self.rearranged.emit()


class _Change(QUndoCommand):
    """It holds only the parts that it changes, so that undoing an edit leaves the views where they now are."""

    def __init__(self, document: Document, after: dict[str, Any], description: str, gesture: object | None) -> None:
        super().__init__(description)
        self._document = document
        self._gesture = gesture
        self._before = {name: getattr(document.work, name) for name in after}
        self._after = after

    def id(self) -> int:
        """Qt offers to merge only commands that share an id."""
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or self._gesture is None or other._gesture is not self._gesture:
            return False
        self._before = other._before | self._before
        self._after = self._after | other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document._show(self._after)

    def undo(self) -> None:
        self._document._show(self._before)
