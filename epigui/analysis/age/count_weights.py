"""Every count as a sum of plain events, each with a weight and a rate of discount."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.counts import DOSES_GIVEN, Term
from epigui.model.structure.schema import CHILDBEARING
from epigui.support.arrays import Array
from epigui.support.numbers import exact

# Events go by the name of their count. These two have names that no count of the user's can have.
INJECTIONS = "every dose given"


def time_in(compartment: str) -> str:
    return f"time in {compartment}"


class Weight(NamedTuple):
    name: str
    """Of the count."""
    events: str
    value: Array | float
    discount: float | None = None
    """As a continuous rate. None unless an outcome states one."""


def weights_of(
    model: Model, weigh: Callable[[str], Array], fertility_scale: float, events: Collection[str] | None = None
) -> list[Weight]:
    """Of these `events`, or else of all. The list has the same entries whatever the values.

    `weigh` gives the values of a formula. The people to whom the events happen have `fertility_scale` times the
    children that the curve of fertility says.
    """

    def plain(name: str, of: str) -> list[Weight]:
        return [Weight(name, of, 1.0)] if events is None or of in events else []

    by_count = {name: plain(name, name) for name in model.counts}
    if model.counts_doses_given:
        by_count[DOSES_GIVEN] = plain(DOSES_GIVEN, INJECTIONS)

    def of_term(name: str, term: Term, discount: float | None) -> Iterator[Weight]:
        if term.time_in:
            weighed = [weight for compartment in term.time_in for weight in plain(name, time_in(compartment))]
        else:
            weighed = by_count[term.count]
        if not weighed:
            return
        text = term.weight
        if CHILDBEARING in model.derived_names:
            text = with_name_replaced(text, CHILDBEARING, by=f"({exact(fertility_scale)}*fertility)")
        value = weigh(text)
        for inner in weighed:
            both = inner.discount if discount is None else discount + (inner.discount or 0.0)
            yield Weight(name, inner.events, inner.value * value, both)

    for name, outcome in model.outcomes.items():
        discount = math.log1p(model.share(outcome.discount)) if outcome.discount else None
        by_count[name] = [weight for term in outcome.terms for weight in of_term(name, term, discount)]
    return [weight for weights in by_count.values() for weight in weights]
