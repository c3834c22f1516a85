"""The models that ship with the program."""

import tomllib
from functools import cache

from epigui.model.catalogue import STRUCTURES
from epigui.model.custom import CUSTOM
from epigui.model.file import read_model
from epigui.model.model import Model, build
from epigui.model.restructuring import editable_copy
from epigui.model.values import MODE, TEXT_KEYS
from epigui.support.errors import only_known
from epigui.support.resources import resource

OPENING = "sirs"


def example(name: str) -> Model:
    """A model from the gallery. The command `epigui examples` lists them.

    Args:
        name: Such as "measles" or "sirs".

    Example:
        >>> epigui.example("measles")["curves.recovery"]
    """
    only_known("The example", [name], [each for names in gallery().values() for each in names])
    return _read(name)


@cache
def _read(name: str) -> Model:
    return read_model(resource(f"examples/{name}.toml"))


@cache
def gallery() -> dict[str, list[str]]:
    """The names of the examples, by heading."""
    return tomllib.loads(resource("gallery.toml").read_text(encoding="utf-8"))


def converted(model: Model, kind: str) -> Model:
    """A model of another kind: what the two share is kept, and the rest comes from that kind's own example."""
    if kind == CUSTOM:
        return editable_copy(model)
    starter = example(kind)
    if not (model.structure.has_ages and STRUCTURES[kind].has_ages):
        return starter
    shared = {*starter.values, "population.start", "mixing", "run.unit", "run.start_year"} - {MODE, *TEXT_KEYS}
    kept: dict[str, object] = {key: None for key in starter.values if key.startswith("initial.")}
    kept |= {key: value for key, value in model.values.items() if key in shared}
    kept |= {
        each.key: model.values[each.key]
        for each in model.structure.parameters
        if each.name not in starter.structure.keys
    }
    kept |= {MODE: "closed", "run.years": model.years} if model.is_closed else {}
    values = {key: value for key, value in {**starter.values, **kept}.items() if value is not None}
    return build(starter.structure, values | {"title": "", "notes": ""}, spare=values.keys() - starter.values.keys())
