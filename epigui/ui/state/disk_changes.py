"""Notices that something else has changed the document's file, and asks what is to be done."""

import hashlib
from enum import Enum
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QMessageBox, QWidget

from epigui.model.file.model_file import LARGEST_MEGABYTES
from epigui.support.errors import InputError
from epigui.support.files import read_bytes
from epigui.ui.widgets.controls import message_box

UNREADABLE = ""
"""The fingerprint of a file that is missing or cannot be read."""
_Role = QMessageBox.ButtonRole


class Remedy(Enum):
    COPY = "Save a &copy…"
    RELOAD = "&Reload"
    OVERWRITE = "&Overwrite"
    RECREATE = "&Save it again"


def fingerprint_of(path: Path | None) -> str:
    """Of the content, since a file's time can change without it, and can stay the same when it changes."""
    if path is None:
        return UNREADABLE
    try:
        return hashlib.sha256(read_bytes(path, LARGEST_MEGABYTES)).hexdigest()
    except InputError:
        return UNREADABLE


def name_for_a_copy(path: Path) -> Path:
    """Beside the file, and not yet taken."""
    endings = ("copy" if number == 1 else f"copy-{number}" for number in count(1))
    names = (path.with_name(f"{path.stem}-{ending}.toml") for ending in endings)
    return next(name for name in names if not name.exists())


def ask_for_remedy(parent: QWidget, path: Path) -> Remedy | None:
    """None if the user cancels. The first remedy is the default, and loses nobody's work."""
    if path.exists():
        text = (
            f"“{path.name}” has been changed by another window or program since you last opened or saved it.\n\n"
            "Save a copy to keep both versions. Reload shows the other version, and Undo brings yours back. "
            "Overwrite destroys the other version."
        )
        roles = {
            Remedy.COPY: _Role.AcceptRole,
            Remedy.RELOAD: _Role.ActionRole,
            Remedy.OVERWRITE: _Role.DestructiveRole,
        }
    else:
        text = f"“{path.name}” has been deleted, moved or renamed since you last opened or saved it."
        roles = {Remedy.RECREATE: _Role.AcceptRole, Remedy.COPY: _Role.ActionRole}
    box = message_box(parent, QMessageBox.Icon.Warning, "The file has changed", text)
    buttons = {remedy: box.addButton(remedy.value, role) for remedy, role in roles.items()}
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.setDefaultButton(next(iter(buttons.values())))
    box.exec()
    chosen = next((remedy for remedy, button in buttons.items() if button is box.clickedButton()), None)
    box.deleteLater()
    return chosen
