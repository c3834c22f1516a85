"""The model file: TOML, formats 1 and 2."""

from collections.abc import Iterator, Mapping
from typing import Any

from epigui.model.catalogue import STRUCTURES
from epigui.model.curves import Constant, Formula, Points
from epigui.model.custom import CUSTOM, structure_from, table_of
from epigui.model.formats import lowest_format
from epigui.model.layout import LAYOUT
from epigui.model.mixing import MIXING
from epigui.model.model import Model, build
from epigui.model.programme import OUTCOMES, ROUTINE, Outcome
from epigui.model.timeline import CAMPAIGNS, CHANGES, TIMELINES, Timeline
from epigui.model.toml import assignments, inline, read_toml
from epigui.model.values import TEXT_KEYS, Value
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.support.files import FilePath, decode, read_bytes, write_text

FORMAT = 2
LARGEST_MEGABYTES = 8
WORK = "work"
"""The section for all that the window keeps beside the model."""
_SECTIONS = ("population", "parameters", "curves", "initial", "season", TIMELINES, OUTCOMES, "run")
_KINDS = (*STRUCTURES, CUSTOM)


def read_model(path: FilePath) -> Model:
    content = read_bytes(path, LARGEST_MEGABYTES)
    with naming(str(path)):
        return from_text(decode(content))


def save(model: Model, path: FilePath) -> None:
    """Writes a model file. An existing file is replaced whole or not at all."""
    write_text(path, to_text(model))


def from_text(text: str) -> Model:
    return from_table(read_toml(text))


def from_table(table: Mapping[str, Any]) -> Model:
    document = {key: value for key, value in table.items() if key != WORK}
    version = document.pop("format", None)
    if type(version) is int and version > FORMAT:
        raise InputError(f"This file was written by a newer version of EpiGUI (format {version}). Update to open it.")
    if type(version) is not int or version < 1:
        raise InputError("format is missing or wrong. A model file starts with the line: format = 1")
    kind = document.pop("model", None)
    if kind is None:
        raise InputError(f"model is missing. Choose from: {', '.join(_KINDS)}.")
    only_known("model:", [kind], _KINDS)
    own = document.pop("structure", None)
    if own is not None and kind != CUSTOM:
        raise InputError(f'[structure] is for model = "{CUSTOM}" only.')
    values = dict(_flattened(document))
    return build(structure_from(own) if kind == CUSTOM else STRUCTURES[kind], values)


def to_text(model: Model, least_format: int = 1) -> str:
    lines = [f"format = {max(lowest_format(model), least_format)}", f"model = {_written(model.kind)}"]
    lines += [f"{key} = {_written(model.values[key])}" for key in TEXT_KEYS if model.values[key]]
    if model.kind == CUSTOM:
        table = table_of(model.structure)
        flows = [f"  {inline(flow)}," for flow in table.pop("flows")]
        lines += [
            "",
            "[structure]",
            *(f"{key} = {inline(names)}" for key, names in table.items()),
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
            lines += ["", f"[[{key}]]", *assignments(event.to_data())]
    if model.mixing:
        lines += ["", f"[{MIXING}]", f"ages = {inline(model.mixing.ages)}"]
        layers = {f"layers.{name}": rows for name, rows in model.mixing.layers}
        for key, rows in (layers or {"contacts": model.mixing.contacts}).items():
            lines += [f"{key} = [", *(f"  {inline(row)}," for row in rows), "]"]
    if model.layout:
        lines += ["", f"[{LAYOUT}]", *(f"{name} = {inline(place)}" for name, place in model.layout.items())]
    return "\n".join(lines) + "\n"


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


def _written(value: Value) -> str:
    if isinstance(value, Timeline | Outcome):
        return inline(value.to_data())
    if isinstance(value, Points):
        extras = {"interpolation": (value.interpolation, "linear"), "scale": (value.scale, 1)}
        given = {key: entry for key, (entry, default) in extras.items() if entry != default}
        return inline({"ages": value.ages, "values": value.values, **given})
    return inline(value.value if isinstance(value, Constant) else value.text if isinstance(value, Formula) else value)
