"""Which format a model needs. A file is saved in the lowest, so that older versions can still open it."""

from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.programme.clock import START_YEAR, UNIT
from epigui.model.programme.doses import OUTCOMES, ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.specification import Specification
from epigui.model.structure.custom import CUSTOM, table_of
from epigui.model.structure.schema import FORCE, Structure

FORMAT = 2
_SECTIONS = (ROUTINE, TIMELINES, OUTCOMES, UNIT, START_YEAR)
# What format 1 allows in a custom model.
_KEYS = {"compartments", "infected", "infectious", "flows"}
_MOST_COMPARTMENTS, _MOST_FLOWS, _MOST_FACTORS = 12, 60, 6


def lowest_format(model: Specification) -> int:
    names_parameters = any(isinstance(each, Formula) and each.bindings for each in model.values.values())
    deaths = [peak for flow, peak in zip(model.structure.flows, model.peak_rates, strict=True) if flow.target is None]
    if names_parameters or model.layout or (any(deaths) and not model.is_free) or model.is_closed or model.layers:
        return 2
    if any(key.startswith(_SECTIONS) for key in model.values) or any(each.repeat for each in model.campaigns):
        return 2
    return 1 if model.kind != CUSTOM or _is_simple(model.structure) else 2


def _is_simple(structure: Structure) -> bool:
    table = table_of(structure)
    if table.keys() - _KEYS or len(structure.names) > _MOST_COMPARTMENTS or len(structure.flows) > _MOST_FLOWS:
        return False
    if not isinstance(table["infectious"], list) or not set(table["infectious"]) <= set(table["infected"]):
        return False
    trees = [formula.parse(flow.rate) for flow in structure.flows]
    return not any(flow.name for flow in structure.flows) and all(
        formula.is_product(tree)
        and len(tree.operands) <= _MOST_FACTORS
        and {*formula.names(tree)} <= {FORCE, *structure.keys}
        for tree in trees
    )
