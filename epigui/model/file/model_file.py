"""The model file: TOML, formats 1 to 3."""

from collections.abc import Iterator, Mapping
from typing import Any

from epigui.model.formats import FORMAT
from epigui.model.model import Model, build, require_model
from epigui.model.plain import without_arrays
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import CHANGES
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import CUSTOM, structure_from
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import MAX_AGE, STRUCTURES
from epigui.model.toml_text import assignments, inline, read_toml
from epigui.model.values import SECTIONS, TEXT_KEYS
from epigui.support.errors import InputError, naming, only_known, quoted, suggestion
from epigui.support.files import FilePath, decode, read_bytes, write_text

LARGEST_MEGABYTES = 8
WORK = "work"
"""The section for all that the window keeps beside the model."""
_WHOLE = (*TEXT_KEYS, MIXING, ROUTINE, CHANGES, CAMPAIGNS, LAYOUT)
"""Keys whose value is read in one piece, whereas each entry of the SECTIONS is a value of its own."""
_KINDS = (*STRUCTURES, CUSTOM)


def read_model(path: FilePath) -> Model:
    content = read_bytes(path, LARGEST_MEGABYTES)
    with naming(str(path)):
        return from_text(decode(content))


def save(model: Model, path: FilePath) -> None:
    """Writes a model file. An existing file is replaced whole or not at all.

    Args:
        model: Any model.
        path: Usually ending in .toml.

    Example:
        >>> epigui.save(model, "copy.toml")
    """
    write_text(path, to_text(require_model(model)))


def from_text(text: str) -> Model:
    return from_table(read_toml(text))


def from_dict(table: Mapping[str, Any]) -> Model:
    """A model from nested dictionaries, laid out as the model file is.

    Args:
        table: As `Model.to_dict` gives it. "format" can be left out, a key can be whole, as in "curves.recovery", and
            a curve can be arrays, as in `Model.replace`. Ages are in years and rates are per year.

    Example:
        >>> table = model.to_dict()
        >>> table["curves"]["recovery"] = ([0, 50], [0.5, 0.25])
        >>> epigui.from_dict(table)
    """
    if not isinstance(table, Mapping):
        raise InputError("A dictionary is needed, such as model.to_dict() gives.")
    sections = {key: dict(value) for key, value in table.items() if key in SECTIONS and isinstance(value, Mapping)}
    others = {key: value for key, value in table.items() if key not in sections}
    values = dict(_flattened(sections)) | others
    return from_table({"format": FORMAT, **without_arrays(values, MAX_AGE.default)})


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
    table = model.to_dict()
    table["format"] = max(table["format"], least_format)
    lines = assignments({key: table.pop(key) for key in ("format", "model", *TEXT_KEYS) if key in table})
    for name, section in table.items():
        if isinstance(section, list):
            for event in section:
                lines += ["", f"[[{name}]]", *assignments(event)]
        else:
            lines += ["", f"[{name}]", *_section_lines(name, section)]
    return "\n".join(lines) + "\n"


def _section_lines(name: str, section: dict[str, Any]) -> Iterator[str]:
    for key, value in section.items():
        if (name, key) == (MIXING, "layers"):
            for layer, rows in value.items():
                yield from _one_row_to_a_line(f"layers.{layer}", rows)
        elif (name, key) in ((MIXING, "contacts"), (MIXING, "waifw"), ("structure", "flows")):
            yield from _one_row_to_a_line(key, value)
        elif isinstance(value, dict) and {"years", "ages"} <= value.keys():  # a curve over the years
            yield from (f"{key}.{part} = {inline(entry)}" for part, entry in value.items() if part != "values")
            yield from _one_row_to_a_line(f"{key}.values", value["values"])
        else:
            yield f"{key} = {inline(value)}"


def _one_row_to_a_line(key: str, rows: list[object]) -> list[str]:
    return [f"{key} = [", *(f"  {inline(row)}," for row in rows), "]"]


def _flattened(document: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for key, value in document.items():
        if key in SECTIONS:
            if not isinstance(value, dict):
                raise InputError(f"{key} must be a section, headed [{key}].")
            yield from ((f"{key}.{name}", entry) for name, entry in value.items())
        elif isinstance(value, dict) and key.partition(".")[0] not in (*SECTIONS, *_WHOLE):
            advice = suggestion(key, (*SECTIONS, MIXING, "structure"))
            raise InputError(f"The section {quoted(key)} is unknown. {advice}")
        else:
            yield key, value
