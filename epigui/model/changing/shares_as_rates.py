"""Refuses a share that is typed where a rate is needed. Read as 0.6 a year, 60% would move only 45% in a year."""

import math

import numpy as np

from epigui.model.changing.vaccination import vaccination_of
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula, probe_ages
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.structure.schema import PER_YEAR
from epigui.support.errors import InputError
from epigui.support.numbers import exact, percent, rounded

_SHAPES = ("comparison", "exp")
"""These say at which ages a share applies, and give it no unit."""


def formulas_of_rates(model: Model) -> list[str]:
    texts = [flow.rate for flow in model.structure.flows if not flow.force]
    for key, quantity in model.quantities.items():
        curve = model.values[key]
        if quantity.unit == PER_YEAR and isinstance(curve, Formula):
            texts.append(curve.text)
    return texts


def refuse_share_for(model: Model, key: str, text: str) -> None:
    """`text` is typed for this curve or parameter."""
    if not (_is_share(formula.parse(text)) and _is_whole_rate(model, key)):
        return
    share = _highest(text, model.max_age)
    name = key.partition(".")[2]
    vaccine = vaccination_of(model)
    if vaccine and vaccine.key == key:
        event = "a campaign" if model.is_closed else "a routine dose"
        raise not_a_rate(share, instead=f"add {event} (Programme menu)")
    if name in ("fertility", "infectiousness", "susceptibility"):  # these take nobody out of a compartment
        raise InputError(f"{percent(share)} is a share, not a rate. Type a number, without the %.")
    raise not_a_rate(share)


def refuse_share_as_flow(model: Model, text: str) -> None:
    if _is_share(formula.parse(text)):
        share = _highest(text, model.max_age)
        raise not_a_rate(share, instead=f"give the time too, as in {percent(share)}/5 days")


def not_a_rate(share: float, instead: str = "") -> InputError:
    choices = [instead] if instead else []
    if 0 < share < 1:
        rate = rounded(-math.log1p(-share), 3)
        choices.append(f"type {exact(rate)}/year to reach {percent(share)} in a year")
    else:
        choices.append("type a rate, such as 2/year")
    advice = ", or ".join(choices)
    return InputError(f"{percent(share)} is a share, not a rate. {advice[0].upper()}{advice[1:]}.")


def _is_whole_rate(model: Model, key: str) -> bool:
    """A factor of a rate, such as p in p*recovery, can well be a share."""
    quantity = model.quantities[key]
    if not quantity.is_own:
        return quantity.unit == PER_YEAR
    rates = [text for text in formulas_of_rates(model) if quantity.name in formula.names_in(text)]
    return any(_is_share(formula.parse(with_name_replaced(text, quantity.name, "(1%)"))) for text in rates)


def _is_share(tree: formula.Node) -> bool:
    """As 60%, 1 - 60% and 60%*(a < 5) are. With a number, a name or a unit as a factor, it can be a rate."""
    if tree.kind != "arithmetic":
        return tree.unit == formula.PERCENT
    others = [operand for operand in tree.operands if not _is_share(operand)]
    if len(others) == len(tree.operands):
        return False
    if tree.operators[0] in "+-":
        return all(other.kind == "number" and other.number == 1 for other in others)
    return set(tree.operators) == {"*"} and all(other.kind in _SHAPES for other in others)


def _highest(text: str, max_age: float) -> float:
    """Over all ages. Where that depends on other names, the first percentage stands for it."""
    curve = Formula(text)
    if set(formula.names(curve.tree)) <= set(formula.BUILT_IN):
        return float(np.nan_to_num(curve(probe_ages((curve,), max_age))).max())
    node = curve.tree
    while node.operands:
        node = next(filter(_is_share, node.operands))
    return node.number / 100
