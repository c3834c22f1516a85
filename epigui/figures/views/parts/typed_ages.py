"""Age bands as people write them. A band is held as its youngest age and the birthday on which it ends."""

import re
from typing import NamedTuple

from epigui.figures.views.parts.view import Span
from epigui.model.model import Model
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.errors import InputError, quoted

_AGE = r"\d+(?:\.\d+)?|\.\d+"
_BAND = re.compile(rf"(?P<low>{_AGE})(?:-(?P<under><)?(?P<high>{_AGE})|\+)")


class _Written(NamedTuple):
    low: float
    high: float
    may_include_high: bool


def end_of_ages(model: Model) -> float:
    """Where a band such as 65+ ends. One that ends at the oldest age leaves out an open group."""
    return PAST_EVERY_AGE if model.is_open_ended else model.max_age


def bands_text(bands: tuple[Span, ...], max_age: float) -> str:
    """As `typed_bands` reads it. The < tells a reader of completed years that the last age is left out."""
    return ", ".join(f"{low:g}+" if high >= max_age else f"{low:g}–<{high:g}" for low, high in bands)


def typed_bands(text: str, max_age: float) -> list[Span]:
    """Both "0-4, 5-14, 15+" and "0-5, 5-15, 15+" give the same three bands. There are none for all ages."""
    joined = re.sub(r"\s*(?:[-–—]|to)\s*", "-", text.strip().lower())
    joined = re.sub(r"(?:<|under)\s*", "<", joined)
    written = [_written(word, max_age) for word in re.findall(r"[^\s,;]+", "" if joined == "all" else joined)]
    return [(band.low, band.high + 1 if _includes_high(band, written) else band.high) for band in written]


def _written(word: str, max_age: float) -> _Written:
    match = _BAND.fullmatch(f"0-{word}" if word.startswith("<") else word)
    if not match:
        raise InputError(f"{quoted(word)} is not a band. Write them as 0-4, 5-14, 65+.")
    low = float(match["low"])
    if not match["high"]:
        return _Written(low, max_age, may_include_high=False)
    high = float(match["high"])
    return _Written(low, high, may_include_high=high.is_integer() and low <= high and not match["under"])


def _includes_high(band: _Written, written: list[_Written]) -> bool:
    """Whether it is in completed years. The band after it tells, or else the rest of the list, or else custom."""
    starts = {other.low for other in written if other is not band}
    if not band.may_include_high or band.high in starts:
        return False
    every_start = starts | {band.low}
    ends = {other.high for other in written if other.may_include_high}
    if any(end + 1 in every_start for end in ends - every_start) or band.high + 1 in starts:
        return True
    return ends.isdisjoint(every_start) and band.high % 5 == 4  # as 0-4 and 15-49 do
