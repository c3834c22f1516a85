"""The model file: TOML, formats 1 and 2."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from typing import Any

import tomli_w

from epigui.model.catalogue import STRUCTURES
from epigui.model.curves import Constant, Formula, Points, as_number
from epigui.model.custom import CUSTOM, structure_from, table_of
from epigui.model.formats import lowest_format
from epigui.model.layout import LAYOUT
from epigui.model.mixing import MIXING
from epigui.model.model import Model, build
from epigui.model.programme import OUTCOMES, ROUTINE, Outcome
from epigui.model.timeline import CAMPAIGNS, CHANGES, TIMELINES, Timeline
from epigui.model.values import TEXT_KEYS, Value
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.support.files import FilePath, decode, read_bytes, write_text
from epigui.support.numbers import exact

FORMAT = 2
LARGEST_MEGABYTES = 2
_SECTIONS = ("population", "parameters", "curves", "initial", "season", TIMELINES, OUTCOMES, "run")
_KINDS = (*STRUCTURES, CUSTOM)
# The TOML reader takes quadratic time over a key of very many parts.
_ENDLESS_KEY = re.compile(r"""(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.M)


def read_model(path: FilePath) -> Model:
    content = read_bytes(path, LARGEST_MEGABYTES)
    with naming(str(path)):
        return from_text(decode(content))


def save(model: Model, path: FilePath) -> None:
    """Writes a model file. An existing file is replaced whole or not at all."""
    write_text(path, to_text(model))


def from_text(text: str) -> Model:
    document = _read_toml(text)
    version = document.pop("format", None)
    if type(version) is int and version > FORMAT:
        raise InputError(f"This file was written by a newer version of EpiGUI (format {version}). Update to open it.")
    if type(version) is not int or version < 1:
        raise InputError("format is missing or wrong. A model file starts with the line: format = 1")
    kind = document.pop("model", None)
    if kind is None:
        raise InputError(f"model is missing. Choose from: {', '.join(_KINDS)}.")
    only_known("model:", [kind], _KINDS)
    table = document.pop("structure", None)
    if table is not None and kind != CUSTOM:
        raise InputError(f'[structure] is for model = "{CUSTOM}" only.')
    values = dict(_flattened(document))
    return build(structure_from(table) if kind == CUSTOM else STRUCTURES[kind], values)


def to_text(model: Model) -> str:
    lines = [f"format = {lowest_format(model)}", f"model = {_written(model.kind)}"]
    lines += [f"{key} = {_written(model.values[key])}" for key in TEXT_KEYS if model.values[key]]
    if model.kind == CUSTOM:
        table = table_of(model.structure)
        flows = [f"  {_plain(flow)}," for flow in table.pop("flows")]
        lines += [
            "",
            "[structure]",
            *(f"{key} = {_plain(names)}" for key, names in table.items()),
            "flows = [",
            *flows,
            "]",
        ]
    for section in _SECTIONS:
        entries = {key.partition(".")[2]: value for key, value in model.values.items() if key.startswith(f"{section}.")}
        if entries and (section != "season" or any(entries.values())):
            lines += ["", f"[{section}]", *(f"{name} = {_written(value)}" for name, value in entries.items())]
    for key, events in ((ROUTINE, model.routine), (CHANGES, model.changes), (CAMPAIGNS, model.campaigns)):
        for event in events:
            lines += ["", f"[[{key}]]", *(f"{name} = {_plain(value)}" for name, value in event.to_data().items())]
    if model.mixing:
        lines += ["", f"[{MIXING}]", f"ages = {_plain(model.mixing.ages)}"]
        layers = {f"layers.{name}": rows for name, rows in model.mixing.layers}
        for key, rows in (layers or {"contacts": model.mixing.contacts}).items():
            lines += [f"{key} = [", *(f"  {_plain(row)}," for row in rows), "]"]
    if model.layout:
        lines += ["", f"[{LAYOUT}]", *(f"{name} = {_plain(place)}" for name, place in model.layout.items())]
    return "\n".join(lines) + "\n"


def _read_toml(text: str) -> dict[str, Any]:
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
    if found := re.search("[“”‘’„«»]|[^\\S \t\r]|[\u200b\ufeff]", line):
        name = unicodedata.name(found[0], "control character").lower().replace("no-break", "non-breaking")
        advice = 'Use straight quotes (") in place of curly ones' if "quotation" in name else "Use a plain space"
        return f" The line has a {name} (U+{ord(found[0]):04X}) at column {found.start() + 1}. {advice}."
    if re.search(r"=\s*\d+,\d", line):
        return " Write decimals with a point."
    if re.match(r"\s*\w+\s*=[^\"'\[{]*[a(*/^]", line):
        return " Put text and formulas in quotes."
    return ""


def _flattened(document: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for key, value in document.items():
        if key in _SECTIONS:
            if not isinstance(value, dict):
                raise InputError(f"{key} must be a section, headed [{key}].")
            yield from ((f"{key}.{name}", entry) for name, entry in value.items())
        elif isinstance(value, dict) and key not in (*TEXT_KEYS, MIXING, ROUTINE, CHANGES, CAMPAIGNS, LAYOUT):
            raise InputError(
                f"The section {quoted(key)} is unknown. {suggestion(key, (*_SECTIONS, MIXING, 'structure'))}"
            )
        else:
            yield key, value


def _plain(value: object) -> str:
    """Text, numbers, lists and tables as TOML, each on one line."""
    if isinstance(value, str):
        return tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_plain(entry)}' for key, entry in value.items())} }}"
    return f"[{', '.join(map(_plain, value))}]" if isinstance(value, list | tuple) else exact(as_number(value))


def _written(value: Value) -> str:
    if isinstance(value, Timeline | Outcome):
        return _plain(value.to_data())
    if isinstance(value, Points):
        extras = {"interpolation": (value.interpolation, "linear"), "scale": (value.scale, 1)}
        given = {key: entry for key, (entry, default) in extras.items() if entry != default}
        return _plain({"ages": value.ages, "values": value.values, **given})
    return _plain(value.value if isinstance(value, Constant) else value.text if isinstance(value, Formula) else value)
