"""How many people a table's rates are per."""

import re

from epigui.support.numbers import brief
from epigui.tables.labels.cells import words
from epigui.tables.layout.series import FoundSeries
from epigui.tables.request import Request

_PER = re.compile(r"\b(?:per|pour|por|je|pro) (1 ?0[0 ]*0|10|thousand|mille|mil)\b|(‰)")


def stated_per(series: FoundSeries, request: Request, notes: list[str], is_plausible: bool) -> float | None:
    """None if nothing says.

    A title or a footnote may be about something else, so it is not heeded for values that are plausible as they are.
    """
    per = request.per
    if per is None:
        texts = list(reversed(series.all_labels))
        if not is_plausible:
            texts.append(series.context)
        per = next(filter(None, map(per_in, texts)), None)
    if per is not None and per != 1:
        notes.append(f"The values are per {brief(per)}, and were divided by that.")
    return per


def per_in(text: str) -> float | None:
    match = _PER.search(words(text))
    if not match:
        return None
    is_in_digits = match[1] and match[1].startswith("1")
    return float(match[1].replace(" ", "")) if is_in_digits else 1000.0
