"""TOML, read with a hint at the usual mistakes, and written compactly."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from typing import Any

import tomli_w

from epigui.model.curves.curve import as_number
from epigui.support.errors import InputError
from epigui.support.numbers import exact

# The TOML reader takes quadratic time over a key of very many parts.
_ENDLESS_KEY = re.compile(r"""(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.M)


def read_toml(text: str) -> dict[str, Any]:
    try:
        if not _ENDLESS_KEY.search(text):
            return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"This is not valid TOML: {str(error)[:200]}.{_hint(text, str(error))}") from None
    except ValueError:
        raise InputError("A number in the file has too many digits.") from None
    except RecursionError:
        pass
    raise InputError("The file's brackets or keys are nested too deeply for a model file.")


def _hint(text: str, complaint: str) -> str:
    place = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if odd := re.search("[“”‘’„«»]|[^\\S \t\r]|[\u200b\ufeff]", line):
        name = unicodedata.name(odd[0], "control character").lower().replace("no-break", "non-breaking")
        advice = 'Use straight quotes (") in place of curly ones' if "quotation" in name else "Use a plain space"
        return f" The line has a {name} (U+{ord(odd[0]):04X}) at column {odd.start() + 1}. {advice}."
    if re.search(r"=\s*\d+,\d", line):
        return " Write decimals with a point."
    if re.match(r"\s*\w+\s*=[^\"'\[{]*[a(*/^]", line):
        return " Put text and formulas in quotes."
    return ""


def inline(value: object) -> str:
    """Text, numbers, lists and tables as TOML, each on one line. TOML has no None, so an empty list stands for it."""
    if isinstance(value, str | bool):
        return tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")
    if isinstance(value, Mapping):
        return f"{{ {', '.join(assignments(value))} }}"
    if isinstance(value, list | tuple | None):
        return f"[{', '.join(map(inline, value or ()))}]"
    return exact(as_number(value))


def assignments(table: Mapping[str, object]) -> list[str]:
    return [f"{_key(key)} = {inline(value)}" for key, value in table.items()]


def _key(key: str) -> str:
    """In quotes if TOML needs them."""
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def block(text: str) -> str:
    """Text of several lines, as it is where TOML allows."""
    return inline(text) if "'''" in text or not text.endswith("\n") else f"'''\n{text}'''"
