"""Opening and saving the document."""

import re
import sys
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from epigui.model.file.opening import is_figure
from epigui.support.errors import InputError
from epigui.ui.state import settings
from epigui.ui.state.disk_changes import Remedy, ask_for_remedy, fingerprint_of, name_for_a_copy
from epigui.ui.state.document import Document
from epigui.ui.state.recovery import Recovery
from epigui.ui.widgets.controls import complain, message_box
from epigui.work.work_file import example_work, read_work, save_work

_MODELS = "EpiGUI models (*.toml)"
_MOST_RECENT = 10
_Button = QMessageBox.StandardButton


def ask_where_to_save(parent: QWidget, title: str, suggested: Path, filters: list[str]) -> Path | None:
    """Each filter ends in its pattern, as "(*.svg)", which supplies the suffix when the user types none."""
    dialog = QFileDialog(parent, title, str(suggested))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(filters)

    def follow_filter(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.rpartition("*.")[2].rstrip(")"))

    dialog.filterSelected.connect(follow_filter)
    follow_filter(filters[0])
    if suggested.suffix[1:] != dialog.defaultSuffix():
        dialog.selectFile(f"{suggested.name}.{dialog.defaultSuffix()}")
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    wanted = dialog.defaultSuffix()
    dialog.deleteLater()
    if chosen is None or _has_suffix(chosen, filters):
        return chosen
    completed = Path(f"{chosen}.{wanted}")
    if completed.exists():  # the dialog asked about the other name
        return ask_where_to_save(parent, title, completed, filters)
    return completed


def _has_suffix(path: Path, filters: list[str]) -> bool:
    """Qt takes whatever follows a point for a suffix, as in "R0 2.5", and then adds none."""
    offered = re.findall(r"\*(\.\w+)", " ".join(filters))
    return path.suffix.lower() in offered or path.suffix[1:].isalpha()


class Files:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window = window
        self._document = document
        self.recovery = Recovery(document)

    @property
    def recent(self) -> list[str]:
        return settings.recall("recent", [])

    @property
    def stem(self) -> Path:
        """A place and name, less its suffix, for files made from the document."""
        if path := self._document.path:
            return path.with_suffix("")
        model = self._document.model
        words = re.findall(r"\w{1,20}", model.title.lower())[:4]
        name = "-".join(words) or model.kind
        return self._usual_folder() / name

    def _usual_folder(self) -> Path:
        if recent := self.recent:
            return Path(recent[0]).parent
        # A double-clicked app starts in a folder of its own, or of the system's.
        return Path.home() if getattr(sys, "frozen", False) else Path()

    def ask_to_open(self) -> None:
        filters = f"{_MODELS};;Figures (*.svg *.pdf *.png *.html);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self.stem.parent), filters)
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        try:
            read_work(path)  # a bad file is refused before anyone is asked to save
            if not self.may_discard():
                return
            work = read_work(path)  # the answer may have been to save over it
        except InputError as error:
            complain(self._window, str(error))
            return
        # A figure is never the document's own file: saving must not overwrite it.
        self._document.open(work, None if is_figure(path) else path.resolve())
        self._note_recent(path)

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._document.open(example_work(name), None)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        return self._ask_and_save("Save", Path(f"{self.stem}.toml"))

    def may_discard(self) -> bool:
        """Asks about unsaved changes, if there are any."""
        if not self._document.is_modified:
            return True
        buttons = _Button.Save | _Button.Discard | _Button.Cancel
        answer = self._ask("Unsaved changes", "Save the changes to your work?", buttons)
        if answer == _Button.Save:
            return self.save()
        return answer == _Button.Discard

    def offer_recovery(self) -> None:
        """Offers one copy after another, for as long as the user discards them."""
        for leftover in self.recovery.leftovers():
            text = f"EpiGUI did not close properly. Open your unsaved work on “{leftover.name}”?"
            answer = self._ask("Unsaved work", text, _Button.Open | _Button.Discard | _Button.Cancel)
            if answer == _Button.Open:
                self._document.open(leftover.work, leftover.original, is_saved=False)
                self._document.fingerprint = leftover.fingerprint
                self.recovery.keep()
            if answer != _Button.Cancel:
                with suppress(OSError):
                    leftover.copy.unlink()
            if answer != _Button.Discard:
                return

    def _ask(self, title: str, text: str, buttons: QMessageBox.StandardButton) -> int:
        box = message_box(self._window, QMessageBox.Icon.Question, title, text)
        box.setStandardButtons(buttons)
        answer = box.exec()
        box.deleteLater()
        return answer

    def _ask_and_save(self, title: str, suggested: Path) -> bool:
        path = ask_where_to_save(self._window, title, suggested, [_MODELS])
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        """Whether the work was saved. What something else has put in its file is never overwritten unasked."""
        document = self._document
        if path.resolve() != document.path or fingerprint_of(path) == document.fingerprint:
            return self._write(path)
        remedy = ask_for_remedy(self._window, path)
        if remedy in (Remedy.OVERWRITE, Remedy.RECREATE):
            return self._write(path)
        if remedy is Remedy.COPY:
            return self._ask_and_save("Save a copy", name_for_a_copy(path))
        if remedy is Remedy.RELOAD:
            self._reload(path)
        return False

    def _reload(self, path: Path) -> None:
        try:
            work = read_work(path)
        except InputError as error:
            complain(self._window, str(error))
            return
        self._document.restore(work, "reload")
        self._document.mark_saved(path.resolve())

    def _write(self, path: Path) -> bool:
        try:
            save_work(self._document.work, path)
        except InputError as error:
            complain(self._window, str(error))
            return False
        self._document.mark_saved(path.resolve())
        self._note_recent(path)
        return True

    def _note_recent(self, path: Path) -> None:
        newest_first = dict.fromkeys([str(path.resolve()), *self.recent])
        settings.remember(recent=list(newest_first)[:_MOST_RECENT])
