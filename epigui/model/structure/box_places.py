"""Where the user has put the boxes of the flow diagram."""

from collections.abc import Mapping

from epigui.model.curves.curve import as_number
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError, only_known
from epigui.support.frozen import FrozenMap

LAYOUT = "layout"
_FARTHEST = 1000
Place = tuple[float, float]
Layout = FrozenMap[Place]


def as_layout(value: object, structure: Structure) -> Layout:
    if not isinstance(value, Mapping):
        raise InputError("a section with a place for each compartment is needed, such as S = [0, 0].")
    only_known("the compartment", value, structure.names)
    places = {}
    for name, place in value.items():
        numbers = list(map(as_number, place)) if isinstance(place, list | tuple) else []
        if len(numbers) != 2 or max(map(abs, numbers)) > _FARTHEST:
            raise InputError(f"{name} needs a column and a row, each from −{_FARTHEST} to {_FARTHEST}.")
        places[name] = numbers[0], numbers[1]
    return FrozenMap(places)
