"""Turns a model into one of another kind."""

from epigui.model.changing.restructuring import editable_copy
from epigui.model.file.examples import example
from epigui.model.model import Model, build
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.published import STRUCTURES
from epigui.model.values import MODE, TEXT_KEYS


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
