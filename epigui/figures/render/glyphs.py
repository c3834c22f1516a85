"""Fonts for users' text in scripts that the main font lacks, and a warning where no font has them."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

MAIN_FONT = "DejaVu Sans"
_UNSUITABLE = ("Last Resort", "STIX", "cm", "DejaVu", "Noto Color", "Apple Color")
_MOST_NAMED = 8
_LISTENER: ContextVar[list[str] | None] = ContextVar("missing glyphs", default=None)


@contextmanager
def missing_glyphs() -> Iterator[list[str]]:
    """Collects the complaint, which would otherwise be a Python warning."""
    token = _LISTENER.set(found := list[str]())
    try:
        yield found
    finally:
        _LISTENER.reset(token)


def font_settings(text: str) -> dict[str, Any]:
    """matplotlib's settings for a figure that has this text."""
    chosen: list[Any] = []
    missing: list[str] = []
    for letter in sorted({each for each in text if not each.isascii() and unicodedata.category(each) != "Cf"}):
        if not any(_has(path, letter) for path in (_main_path(), *(each.fname for each in chosen))):
            if found := next((each for each in _candidates() if _has(each.fname, letter)), None):
                chosen.append(found)
            else:
                missing.append(letter)
    if missing:
        _complain(missing)
    # Type 42 is a wrapper for TrueType outlines only. Type 3 takes any.
    is_truetype = not any(_is_cff(each.fname) for each in chosen)
    return {"font.family": [MAIN_FONT, *(each.name for each in chosen)], "pdf.fonttype": 42 if is_truetype else 3}


def _complain(missing: list[str]) -> None:
    letters = " ".join(missing[:_MOST_NAMED]) + " …" * (len(missing) > _MOST_NAMED)
    script = unicodedata.name(missing[0], "these").split()[0].capitalize()
    message = f"No installed font has {letters} ({script}), so the figure shows boxes. Install one, such as Noto Sans."
    if (listener := _LISTENER.get()) is None:
        warnings.warn(message, stacklevel=2)
    elif message not in listener:
        listener.append(message)


@cache
def _main_path() -> str:
    from matplotlib.font_manager import findfont

    return str(findfont(MAIN_FONT))


@cache
def _candidates() -> list[Any]:
    """Upright faces, plain sans-serif ones first. Those installed since matplotlib last looked are added."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in set(findSystemFonts()) - {each.fname for each in fontManager.ttflist}:
        with suppress(Exception):
            fontManager.addfont(path)
    usable = [each for each in fontManager.ttflist if each.style == "normal" and not each.name.startswith(_UNSUITABLE)]
    return sorted(
        usable, key=lambda each: (each.weight != 400, "Sans" not in each.name, "Mono" in each.name, each.name)
    )


def _has(path: str, letter: str) -> bool:
    return ord(letter) in _letters(path)


@cache
def _letters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):
        return frozenset()


def _is_cff(path: str) -> bool:
    from fontTools.ttLib import TTFont

    with TTFont(path, fontNumber=0, lazy=True) as font:
        return "glyf" not in font
