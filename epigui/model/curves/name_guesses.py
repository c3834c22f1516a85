"""What somebody meant by a name that a formula does not know."""

import re
from collections.abc import Collection

_AGE = ("age", "ages")
_AGE_UNLESS_NAMED = ("A", "x")
"""Beside the age a itself, these are more likely a height or a share."""
_TIME = ("t", "time")
_SHORTEST_TO_MISSPELL = 4
_INDEX = re.compile(r"_?\d+$|_.$")


def is_time(name: str) -> bool:
    return name in _TIME or name == "Time"


def meant(name: str, known: Collection[str], beside: Collection[str]) -> str:
    """What to write in its place, or nothing. `beside` are the other names in its formula.

    Enter accepts the guess, so a mere likeness is not enough: decay is not day, nor beta2 beta1.
    """
    if name.lower() in _AGE or (name in _AGE_UNLESS_NAMED and "a" not in beside):
        return "a" if "a" in known else ""
    if name == "e":
        return "exp(1)"
    return next((other for other in known if _is_misspelling(name, other)), "")


def with_name_replaced(text: str, name: str, by: str) -> str:
    return re.sub(rf"(?<![\w.]){re.escape(name)}\b", by, text)


def _is_misspelling(typed: str, known: str) -> bool:
    """In its capitals, in two letters swapped or one doubled, or in one letter of a longer name."""
    typed = typed.lower()
    known = known.lower()
    if typed == known:
        return len(known) > 1
    if _INDEX.sub("", typed) == _INDEX.sub("", known):
        return False
    if len(known) > 2 and known in _with_neighbours_swapped(typed):
        return True
    if len(known) > 2 and typed in _with_a_letter_doubled(known):
        return True
    if min(len(typed), len(known)) < _SHORTEST_TO_MISSPELL:
        return False
    shortened = _without_a_letter(typed)
    known_shortened = _without_a_letter(known)
    is_one_changed = any(one == other for one, other in zip(shortened, known_shortened, strict=False))
    return is_one_changed or known in shortened or typed in known_shortened


def _with_neighbours_swapped(word: str) -> list[str]:
    return [word[:place] + word[place + 1] + word[place] + word[place + 2 :] for place in range(len(word) - 1)]


def _with_a_letter_doubled(word: str) -> list[str]:
    return [word[: place + 1] + word[place:] for place in range(len(word))]


def _without_a_letter(word: str) -> list[str]:
    return [word[:place] + word[place + 1 :] for place in range(len(word))]
