"""The errors that users see, and help in wording them."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the field, line or cause."""


class LimitError(InputError):
    """A valid model cannot be solved within the stated limits. The message says what to change."""


class UnknownKey(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


def quoted(value: object, longest: int = 60) -> str:
    """The user's value on one short line."""
    text = " ".join(str(value).split())
    return f'"{text}"' if len(text) <= longest else f'"{text[:longest]}…"'


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or all of them when none is near."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word[:80].lower(), by_lower_case, n=1)
    if nearest:
        return f'Did you mean "{by_lower_case[nearest[0]]}"?'
    return f"Choose from: {', '.join(by_lower_case.values())}."


def only_known(what: str, given: Iterable[object], known: Collection[str]) -> None:
    """Refuses the first of `given` that is not known. `what` opens the message, as "The shape"."""
    for word in given:
        if not (isinstance(word, str) and word in known):
            raise InputError(f"{what} {quoted(word)} is unknown. {suggestion(str(word), known)}")


@contextmanager
def naming(key: str) -> Iterator[None]:
    """Puts the field's key before any complaint raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
