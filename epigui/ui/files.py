"""Opening and saving the document."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from epigui.model.file import load, save
from epigui.support.errors import InputError
from epigui.ui.document import Document
from epigui.ui.widgets import complain

_MODELS = "EpiGUI models (*.toml)"


def ask_where_to_save(parent: QWidget, title: str, suggested: Path, filters: list[str]) -> Path | None:
    """Each filter ends in its pattern, as "(*.svg)", which supplies the suffix when the user types none."""
    dialog = QFileDialog(parent, title, str(suggested))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(filters)

    def follow_filter(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.rpartition("*.")[2].rstrip(")"))

    dialog.filterSelected.connect(follow_filter)
    follow_filter(filters[0])
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


class Files:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window, self._document = window, document

    @property
    def stem(self) -> Path:
        """A place and name, less its suffix, for files made from the document."""
        path = self._document.path
        return path.with_suffix("") if path else Path(self._document.model.kind)

    def ask_to_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self.stem.parent), f"{_MODELS};;All files (*)")
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        try:
            self._document.open(load(path), path.resolve())
        except InputError as error:
            complain(self._window, str(error))

    def save(self) -> bool:
        return self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = ask_where_to_save(self._window, "Save", Path(f"{self.stem}.toml"), [_MODELS])
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        try:
            save(self._document.model, path)
        except InputError as error:
            complain(self._window, str(error))
            return False
        self._document.path = path
        self._document.history.setClean()
        self._document.history.cleanChanged.emit(True)
        return True
