"""Tells a column of numbers that labels series, such as a quintile or a region's code, from a column of values."""

import re
from collections import defaultdict
from collections.abc import Sequence

_MEASURED = re.compile(
    r"pos|neg|test|total|size|result|status|outcome|case|death|pop|birth|rate|value|prev|cover|%|"
    r"people|persons|\b(?:n|x|y|k|counts?|n?[a-z]x)\b"
)


def is_stratum(name: str, cells: Sequence[str], along: Sequence[str]) -> bool:
    """Whether each of its few numbers comes with most of the ages or years, which `along` gives line by line."""
    if _MEASURED.search(name):
        return False
    spans = defaultdict(set)
    for cell, place in zip(cells, along, strict=True):
        spans[cell].add(place)
    fewest = max(len(set(along)) / 2, 2)
    return len(spans) > 1 and all(len(span) >= fewest for span in spans.values())
