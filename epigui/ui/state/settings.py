"""What the program remembers between launches. Nothing stored here can stop one."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from PySide6.QtCore import QByteArray

from epigui.support.errors import InputError
from epigui.support.files import read_bytes, write_text

Value = TypeVar("Value", str, list[str])


def folder() -> Path:
    return Path(os.environ.get("EPIGUI_SETTINGS") or platformdirs.user_config_dir("epigui", appauthor=False))


def recall(name: str, default: Value) -> Value:
    value = _stored().get(name)
    if isinstance(value, type(default)) and all(isinstance(item, str) for item in value):
        return value
    return default


def remember(**values: str | list[str]) -> None:
    with suppress(OSError, InputError):
        folder().mkdir(parents=True, exist_ok=True)
        write_text(folder() / "settings.json", json.dumps(_stored() | values, indent=1))


def recall_bytes(name: str) -> QByteArray:
    return QByteArray.fromHex(recall(name, "").encode(errors="replace"))


def remember_bytes(name: str, state: QByteArray) -> None:
    as_hex = bytes(state.toHex().data()).decode()
    remember(**{name: as_hex})


def _stored() -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        stored = json.loads(read_bytes(folder() / "settings.json", 1))
        if isinstance(stored, dict):
            return stored
    return {}
