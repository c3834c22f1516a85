"""Users' text, made safe to show."""

_LONGEST_TEXT = 500
_KEPT = "\u202f\u200c\u200d"
"""A thin space, and the joiners that are part of Persian and Indian spelling."""


def clean(text: str) -> str:
    """On one line, without the control characters that would break an SVG."""
    text = str(text)
    if len(text) > _LONGEST_TEXT:
        text = f"{text[:_LONGEST_TEXT]}…"
    return "".join(character if character.isprintable() or character in _KEPT else " " for character in text)
