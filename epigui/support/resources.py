"""Where the user's cache is, and the shipped files: inside the package once installed, beside it in a checkout."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent


def resource(name: str) -> Path:
    return _shipped("resources") / name


def manual_folder() -> Path:
    return _shipped("docs")


def cache_folder() -> Path:
    return Path(os.environ.get("EPIGUI_CACHE") or platformdirs.user_cache_dir("epigui", appauthor=False))


def _shipped(folder: str) -> Path:
    installed = _PACKAGE / f"_{folder}"
    return installed if installed.is_dir() else _PACKAGE.parent / folder
