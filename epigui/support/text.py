"""Users' text, made safe to show."""

_LONGEST_TEXT = 500
_KEPT = "\u202f\u200c\u200d"
"""A thin space, and the joiners that are part of Persian and Indian spelling."""


def clean(text: str) -> str:
    """On one line, without the control characters that would break an SVG."""
    printable = "".join(each if each.isprintable() or each in _KEPT else " " for each in str(text)[: _LONGEST_TEXT + 1])
    return printable if len(printable) <= _LONGEST_TEXT else f"{printable[:_LONGEST_TEXT]}…"
