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
    lacking_starts = {key for key in starter.values if key.startswith("initial.") and key not in model.values}
    values = {key: value for key, value in starter.values.items() if key not in lacking_starts}
    values |= {key: value for key, value in model.values.items() if key in shared}
    # The curves that are kept may name these.
    for parameter in model.structure.parameters:
        if parameter.name not in starter.structure.keys:
            values[parameter.key] = model.values[parameter.key]
    if model.is_closed:
        values[MODE] = "closed"
        values["run.years"] = model.years
    values |= dict.fromkeys(TEXT_KEYS, "")
    return build(starter.structure, values, spare=values.keys() - starter.values.keys())
