"""Which format a model needs. A file is saved in the lowest, so that older versions can still open it."""

from epigui.model.curves import formula
from epigui.model.curves.curve import Formula, OverYears
from epigui.model.programme.clock import START_YEAR, UNIT
from epigui.model.programme.counts import DOSES_GIVEN, OUTCOMES
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.specification import Specification
from epigui.model.structure.custom import CUSTOM, table_of
from epigui.model.structure.own import uses
from epigui.model.structure.published import BIRTHS
from epigui.model.structure.schema import FORCE, Flow, Structure

FORMAT = 3
_SECTIONS = (ROUTINE, TIMELINES, OUTCOMES, UNIT, START_YEAR)
# What format 1 allows in a custom model.
_KEYS = {"compartments", "infected", "infectious", "flows"}
_MOST_COMPARTMENTS = 12
_MOST_FLOWS = 60
_MOST_FACTORS = 6


def lowest_format(model: Specification) -> int:
    if model.starts_endemic or _uses_units(model) or _overrules_defaults(model.structure) or model.derived_names:
        return 3
    if model.is_open_ended or (model.mixing and not model.contact_matrix):
        return 3
    if not _has_plain_programme(model) or _is_dated(model):
        return 3
    if model.is_closed and BIRTHS.key not in model.values:
        return 3
    new_in_format_2 = (
        any(isinstance(value, Formula) and value.bindings for value in model.values.values()),
        any(key.startswith(_SECTIONS) for key in model.values),
        any(campaign.repeat for campaign in model.campaigns),
        model.layout,
        model.layers,
        model.is_closed,
        _is_fatal(model) and not model.is_free,
        model.kind == CUSTOM and not _is_simple(model.structure),
    )
    return 2 if any(new_in_format_2) else 1


def _is_dated(model: Specification) -> bool:
    has_curves_over_years = any(isinstance(value, OverYears) for value in model.values.values())
    return has_curves_over_years or model.is_projected or model.country is not None


def _has_plain_programme(model: Specification) -> bool:
    outcomes = model.outcomes.values()
    if model.counts_doses_given and any(DOSES_GIVEN in outcome.counts for outcome in outcomes):
        return False
    are_plain_shares = all(dose.is_plain_share for dose in model.routine + model.campaigns)
    return are_plain_shares and all(outcome.is_one_count for outcome in outcomes)


def _overrules_defaults(structure: Structure) -> bool:
    return bool(structure.naive) or any(flow.infection is not None for flow in structure.flows)


def _uses_units(model: Specification) -> bool:
    if any(model.units.values()):
        return True
    texts = [use.text for use in (*uses(model.structure), *model.programme_uses)]
    texts += [value.text for value in model.values.values() if isinstance(value, Formula)]
    own_names = {*model.structure.keys, *(force.name for force in model.structure.forces)}
    for text in texts:
        tree = formula.parse(text)
        if formula.has_quantity(tree) or formula.has_per(text) or not own_names.issuperset(formula.units_in(tree)):
            return True
    return False


def _is_fatal(model: Specification) -> bool:
    flows = zip(model.structure.flows, model.peak_rates, strict=True)
    return any(peak for flow, peak in flows if flow.target is None)


def _is_simple(structure: Structure) -> bool:
    table = table_of(structure)
    if table.keys() - _KEYS or len(structure.names) > _MOST_COMPARTMENTS or len(structure.flows) > _MOST_FLOWS:
        return False
    if not isinstance(table["infectious"], list) or not set(table["infectious"]) <= set(table["infected"]):
        return False
    return all(_is_simple_flow(flow, structure) for flow in structure.flows)


def _is_simple_flow(flow: Flow, structure: Structure) -> bool:
    """It has no name, and its rate is a short product of curves, parameters and the force."""
    tree = formula.parse(flow.rate)
    if flow.name or not formula.is_product(tree) or len(tree.operands) > _MOST_FACTORS:
        return False
    return set(formula.names(tree)) <= {FORCE, *structure.keys}
