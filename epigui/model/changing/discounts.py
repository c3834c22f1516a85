"""The discounts that a model's outcomes state themselves."""

from collections.abc import Iterable
from dataclasses import replace

from epigui.model.model import Model
from epigui.model.programme.counts import OUTCOMES, weighed_outcomes
from epigui.support.frozen import FrozenMap


def own_discounts(model: Model, counts: Iterable[str]) -> dict[str, float]:
    """By outcome, those above zero that these counts take in."""
    outcomes = weighed_outcomes(model.outcomes, counts)
    rates = {name: model.share(outcome.discount) for name, outcome in outcomes.items() if outcome.discount}
    return {name: rate for name, rate in rates.items() if rate}


def is_discounted(model: Model, count: str) -> bool:
    return bool(own_discounts(model, [count]))


def undiscounted(model: Model) -> Model:
    """It keeps the parameters that only the discounts name, so it is for solvers only."""
    outcomes = model.outcomes.items()
    plain = {f"{OUTCOMES}.{name}": replace(outcome, discount="") for name, outcome in outcomes if outcome.discount}
    return replace(model, values=FrozenMap({**model.values, **plain})) if plain else model
