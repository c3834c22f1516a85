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
    complaints: list[str] = []
    token = _LISTENER.set(complaints)
    try:
        yield complaints
    finally:
        _LISTENER.reset(token)


def font_settings(text: str) -> dict[str, Any]:
    """matplotlib's settings for a figure that has this text."""
    fallbacks: list[Any] = []
    missing: list[str] = []
    for letter in _unusual_letters(text):
        if _has(_main_path(), letter) or _first_with(letter, fallbacks):
            continue
        if font := _first_with(letter, _candidates()):
            fallbacks.append(font)
        else:
            missing.append(letter)
    if missing:
        _complain(missing)
    # Type 42 is a wrapper for TrueType outlines only. Type 3 takes any.
    is_truetype = not any(_is_cff(font.fname) for font in fallbacks)
    return {"font.family": [MAIN_FONT, *(font.name for font in fallbacks)], "pdf.fonttype": 42 if is_truetype else 3}


def _unusual_letters(text: str) -> list[str]:
    """Those beyond ASCII, but for the invisible ones that only format."""
    return sorted({letter for letter in text if not letter.isascii() and unicodedata.category(letter) != "Cf"})


def _first_with(letter: str, fonts: list[Any]) -> Any:
    return next((font for font in fonts if _has(font.fname, letter)), None)


def _complain(missing: list[str]) -> None:
    letters = " ".join(missing[:_MOST_NAMED])
    if len(missing) > _MOST_NAMED:
        letters += " …"
    script = unicodedata.name(missing[0], "these").split()[0].capitalize()
    message = f"No installed font has {letters} ({script}), so the figure shows boxes. Install one, such as Noto Sans."
    listener = _LISTENER.get()
    if listener is None:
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

    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(Exception):
            fontManager.addfont(path)
    usable = [font for font in fontManager.ttflist if font.style == "normal" and not font.name.startswith(_UNSUITABLE)]
    return sorted(
        usable, key=lambda font: (font.weight != 400, "Sans" not in font.name, "Mono" in font.name, font.name)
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
