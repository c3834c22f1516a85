"""What a programme does that the thresholds must leave out."""

from functools import lru_cache

from epigui.analysis.age.lowering import outline
from epigui.model.model import Model

Move = tuple[str, str]
"""From one compartment to another."""


@lru_cache(maxsize=4)
def imported_by_controls(model: Model) -> tuple[Move, ...]:
    """The moves that are an outside source only because of the doses and controls.

    A vaccine that leads to a compartment with relapse is one: it makes people infectious though nobody else is.
    """
    uncontrolled = model.without_controls()
    if uncontrolled is model or not model.structure.has_ages:
        return ()
    anyway = _imports(uncontrolled)
    return tuple(move for move in _imports(model) if move not in anyway)


def _imports(model: Model) -> list[Move]:
    lowered = outline(model)
    names = [model.structure.names[compartment] for compartment in lowered.compartments]
    return list(dict.fromkeys((names[flow.source], names[flow.target]) for flow in lowered.flows if flow.is_import))
