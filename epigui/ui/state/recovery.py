"""Keeps a copy of unsaved work, and finds the copies that a crash left behind."""

import json
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from epigui.model.file.model_file import LARGEST_MEGABYTES
from epigui.support.errors import InputError
from epigui.support.files import read_bytes, write_text
from epigui.ui.state import settings
from epigui.ui.state.disk_changes import UNREADABLE
from epigui.ui.state.document import Document
from epigui.work.parts import Work
from epigui.work.work_file import from_text, to_text

MILLISECONDS_BETWEEN_COPIES = 1500


@dataclass(frozen=True)
class Leftover:
    copy: Path
    work: Work
    original: Path | None
    fingerprint: str
    """Of the original, as the lost window knew it."""

    @property
    def name(self) -> str:
        if title := self.work.model.title:
            return title[:200]
        return self.original.name if self.original else "an untitled model"


class Recovery(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._folder = settings.folder() / "unsaved"
        self._copy = self._folder / f"{secrets.token_hex(6)}.json"
        self._lock = _lock_for(self._copy)
        # Not restarted by further edits, so that a long drag is copied too.
        self._timer = QTimer(self, singleShot=True, interval=MILLISECONDS_BETWEEN_COPIES)
        self._timer.timeout.connect(self.keep)
        for signal in (document.changed, document.rearranged, document.moved):
            signal.connect(self._schedule)
        document.saved.connect(self.keep)

    def keep(self) -> None:
        document = self._document
        with suppress(OSError, InputError):
            if not document.is_modified:
                self._copy.unlink(missing_ok=True)
                return
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            content = {
                "path": str(document.path or ""),
                "fingerprint": document.fingerprint,
                "model": to_text(document.work),
            }
            write_text(self._copy, json.dumps(content))

    def discard(self) -> None:
        self._timer.stop()
        with suppress(OSError):
            self._copy.unlink(missing_ok=True)
        self._lock.unlock()

    def leftovers(self) -> Iterator[Leftover]:
        """Copies whose window is no longer running."""
        for copy in sorted(self._folder.glob("[!.]*.json")):
            if copy != self._copy and _is_abandoned(copy):
                with suppress(ValueError, KeyError, TypeError):
                    yield _read_leftover(copy)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()


def _is_abandoned(copy: Path) -> bool:
    lock = _lock_for(copy)
    if not lock.tryLock(0):
        return False
    lock.unlock()
    return True


def _read_leftover(copy: Path) -> Leftover:
    content = json.loads(read_bytes(copy, 2 * LARGEST_MEGABYTES))
    original = Path(content["path"]) if content["path"] else None
    return Leftover(copy, from_text(content["model"]), original, content.get("fingerprint", UNREADABLE))


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has gone
    return lock
