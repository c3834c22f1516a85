"""Tries a roll-out in every order of priority, and ranks the orders by any count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import NamedTuple

from epigui.analysis.engine.solving import solved
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.solve_request import QUICK, CountGrid, Keep
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS, AgeRange, Campaign
from epigui.model.programme.counts import DEATHS, INFECTIONS
from epigui.support.errors import InputError
from epigui.support.frozen import FrozenMap

MOST_TO_ORDER = 5
_ROUNDING = 1e-9
Order = tuple[AgeRange, ...]


@dataclass(frozen=True, eq=False)
class TriedOrder:
    order: Order
    """Empty for no roll-out."""
    totals: dict[str, float]
    """Of each count, over the whole run."""
    error: float
    """Relative to each total."""

    def is_level_with(self, other: "TriedOrder", count: str) -> bool:
        """Whether they differ by less than their errors."""
        ours = self.totals[count]
        theirs = other.totals[count]
        return abs(ours - theirs) <= (self.error + _ROUNDING) * abs(ours) + other.error * abs(theirs)


class RankedOrder(NamedTuple):
    order: Order
    rank: int
    """From 1. Orders that tie share it."""
    is_tied: bool
    total: float
    averted: float
    """Against no roll-out. It is 0 if that is within the error."""


@dataclass(frozen=True, eq=False)
class PriorityOrders:
    model: Model
    campaign: Campaign
    baseline: TriedOrder
    """Without this roll-out, and with the rest of the programme."""
    tried: tuple[TriedOrder, ...]

    @property
    def order_count(self) -> int:
        return math.factorial(len(self.campaign.ranges))

    @property
    def fraction(self) -> float:
        return len(self.tried) / self.order_count

    def ranked(self, count: str) -> list[RankedOrder]:
        """The fewest first. In a tie the present order comes first, since there is no reason to leave it."""
        ties: list[list[TriedOrder]] = []
        for tried in sorted(self.tried, key=lambda tried: tried.totals[count]):
            if ties and tried.is_level_with(ties[-1][0], count):
                ties[-1].append(tried)
            else:
                ties.append([tried])
        ranked: list[RankedOrder] = []
        for tie in ties:
            rank = len(ranked) + 1
            for tried in sorted(tie, key=lambda tried: tried.order != self.campaign.ranges):
                total = tried.totals[count]
                averted = 0.0 if tried.is_level_with(self.baseline, count) else self.baseline.totals[count] - total
                ranked.append(RankedOrder(tried.order, rank, is_tied=len(tie) > 1, total=total, averted=averted))
        return ranked


def priority_orders(model: Model, campaign: Campaign) -> Iterator[PriorityOrders]:
    """With one more order each time, from the present one."""
    require_orders_to_try(model, campaign)
    orders: list[Order] = [(), *permutations(campaign.ranges)]
    results = in_order(partial(_tried, model, campaign), orders)
    study = PriorityOrders(model, campaign, baseline=next(results), tried=())
    for tried in results:
        study = replace(study, tried=(*study.tried, tried))
        yield study


def require_orders_to_try(model: Model, campaign: Campaign) -> None:
    count = len(campaign.ranges)
    if count == 1:
        raise InputError("One range of ages has only one order. Type several, such as 65+, 20-64, 0-19.")
    if count > MOST_TO_ORDER:
        raise InputError(
            f"{count} ranges of ages have {math.factorial(count):,} orders, which are too many to try. "
            f"Join some, to leave {MOST_TO_ORDER} at most."
        )
    if campaign.year >= model.years:
        raise InputError("The roll-out begins after the run ends. Start it earlier, or lengthen the run.")


def count_of_deaths(model: Model) -> str:
    """Empty if nothing in the model counts those that the disease causes."""
    for name in model.outcomes:
        if "death" in name.casefold():
            return name
    return DEATHS if any(flow.target is None for flow in model.structure.flows) else ""


def usual_count(model: Model) -> str:
    return count_of_deaths(model) or next(iter(model.outcomes), INFECTIONS)


def _tried(model: Model, campaign: Campaign, order: Order) -> TriedOrder:
    campaigns = []
    for other in model.campaigns:
        if other.injection != campaign.injection:
            campaigns.append(other)
        elif order:
            campaigns.append(replace(other, ranges=order))
    # Not `Model.replace`, which without the roll-out would drop its parameters from under their timelines.
    reordered = replace(model, values=FrozenMap({**model.values, CAMPAIGNS: tuple(campaigns)}))
    counts = solved(reordered, Keep(counts=CountGrid((0.0,), (0.0, model.years))), QUICK).outcomes
    return TriedOrder(order, {name: float(by_band.sum()) for name, by_band in counts.totals.items()}, counts.error)
