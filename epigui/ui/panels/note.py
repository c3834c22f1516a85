"""The model's note. It can be closed, and closes by itself once the model is no longer the one it describes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from epigui.ui.solving.live_results import inputs
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import button, label, link
from epigui.ui.widgets.layouts import STRETCH, column, framed, row

_LONGEST = 1200


class Note(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._described = document.model
        self._is_fresh = True
        self.words = label(wrap=True, scale=0.92)
        self.close_button = button("Close the note", lambda: document.move(is_note_closed=True), icon="close")
        self.close_button.setProperty("role", "link")
        self.reopen = link("Show the note", lambda: document.move(is_note_closed=False))
        inside = row(self.words, self.close_button, spacing=0, grow=self.words)
        inside.setContentsMargins(8, 6, 2, 8)
        inside.setAlignment(self.close_button, Qt.AlignmentFlag.AlignTop)
        self._box = framed(inside, "note")
        self.setLayout(column(self._box, row(self.reopen, STRETCH), spacing=0))
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._follow)
        document.gesture_ended.connect(self._follow)
        document.moved.connect(self._show)
        self._show()

    def _start_afresh(self) -> None:
        self._described = self._document.model
        self._is_fresh = True

    def _follow(self) -> None:
        model = self._document.model
        if model.notes != self._described.notes:
            self._start_afresh()
            self._document.move(is_note_closed=False)
        elif self._should_close():
            self._is_fresh = False
            self._document.move(is_note_closed=True)
        self._show()

    def _should_close(self) -> bool:
        """Only once, and not under a drawing hand, which is watching the numbers below."""
        model = self._document.model
        if not self._is_fresh or not model.notes or self._document.is_in_gesture:
            return False
        return inputs(model) != inputs(self._described)

    def _show(self) -> None:
        notes = self._document.model.notes
        is_closed = self._document.work.place.is_note_closed
        self.words.setText(notes if len(notes) < _LONGEST else f"{notes[:_LONGEST]}…")
        self._box.setVisible(bool(notes) and not is_closed)
        self.reopen.setVisible(bool(notes) and is_closed)
