"""How far a roll-out gets, and which order of priority is best, in words."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from epigui.analysis.age.roll_outs import roll_outs_of
from epigui.analysis.edits.roll_out_edits import FATALITY, RISING_FATALITY
from epigui.analysis.results.served_range import ServedRange
from epigui.analysis.studies.priority_orders import PriorityOrders, RankedOrder, count_of_deaths
from epigui.analysis.text.outcome_sentences import by_the_end, people
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.programme.counts import INFECTIONS, count_noun
from epigui.model.programme.repeats import SAME_MOMENT
from epigui.support.numbers import brief

_HARDLY = 1e-3
"""Of what the best order averts."""


def order_text(model: Model, order: Sequence[AgeRange], between: str = ", ") -> str:
    """As ages are typed. The < tells a reader of completed years that the last age is left out."""
    return between.join(f"{low:g}–<{high:g}" if model.has_people_from(high) else f"{low:g}+" for low, high in order)


def how_far(model: Model, campaign: Campaign, served: Sequence[ServedRange]) -> str:
    """Of its first round. Empty if the turns that were `served` do not tell, as those of an unfinished run may not."""
    if campaign.year >= model.years:
        return "It begins after the run ends."
    next_round = campaign.year + campaign.repeat if campaign.repeat else np.inf
    if next_round > campaign.until + SAME_MOMENT:
        next_round = np.inf
    turns = [turn for turn in served if turn.campaign == campaign and turn.start < next_round - SAME_MOMENT]
    roll_out = next((roll_out for roll_out in roll_outs_of(model) if roll_out.campaign == campaign), None)
    if not turns or roll_out is None:
        return ""
    last = turns[-1]
    coverage = roll_out.jumps[0].coverage.at(campaign.year)
    horizon = min(model.years, next_round)
    if last.end < horizon - SAME_MOMENT:
        if last.ages != campaign.ranges[-1]:
            return ""
        doses = people(coverage * sum(turn.people for turn in turns))
        subject = "The first round" if np.isfinite(next_round) else "It"
        return f"{subject} ends {_when(model, last.end)}, after {doses} doses."
    given = float(roll_out.supply.given(last.start, np.array([horizon]))[0])
    share = min(given / max(coverage * last.people, 1e-300), 1.0)
    moment = "the next round begins" if next_round < model.years else "the run ends"
    return f"When {moment}, it is {share:.0%} of the way through ages {order_text(model, [last.ages])}."


def _when(model: Model, year: float) -> str:
    """To a whole day, or to a tenth of a longer unit."""
    clock = model.clock
    if clock.unit == "days":
        return f"on day {clock.shown(year):.0f}"
    return f"in {clock.one} {clock.shown(year):.1f}"


def best_order(study: PriorityOrders, count: str) -> str:
    model = study.model
    ranked = study.ranked(count)
    best = ranked[0]
    noun = f"{count_noun(count)} {by_the_end(model)}"
    fewest = "Fewest" if study.fraction >= 1 else "So far, fewest"
    ties = sum(other.rank == 1 for other in ranked)
    if ties == len(ranked):
        return f"The order makes no difference to {noun}." if study.fraction >= 1 else ""
    others = f", tied with {ties - 1} more" if ties > 1 else ""
    first = f"{fewest} {noun}: {order_text(model, best.order, ', then ')}{others}."
    spread = ranked[-1].total - best.total
    if study.fraction >= 1 and spread < _HARDLY * best.averted:
        return f"{first} But the order hardly matters, since the worst has only {people(spread)} more."
    if best.order == study.campaign.ranges:
        return f"{first} That is the present order."
    present = next(other for other in ranked if other.order == study.campaign.ranges)
    return f"{first} That is {people(present.total - best.total)} fewer than in the present order."


def digits_to_tell_apart(ranked: Sequence[RankedOrder]) -> int:
    """So that orders of different ranks do not show the same total."""
    steps = [(better.total, worse.total) for better, worse in pairwise(ranked) if better.rank != worse.rank]
    digits = 3
    while digits < 6 and any(brief(low, digits) == brief(high, digits) for low, high in steps):
        digits += 1
    return digits


def ranking_caveat(model: Model, count: str) -> str:
    """What the reader might take the ranking to say, and it does not."""
    if not count_of_deaths(model):
        return "This model counts no deaths, and the best order for deaths may differ."
    outcome = model.outcomes.get(count)
    if outcome is None or not outcome.is_one_count or outcome.counts != [INFECTIONS]:
        return ""
    weight = outcome.terms[0].weight
    names = formula.names_in(weight)
    fatality = model.values.get(FATALITY)
    if "fatality" in names and isinstance(fatality, Formula) and fatality.text == RISING_FATALITY:
        return (
            "The fatality is made up: 0.002% at birth, doubling every 10 years of age. "
            "Draw or import your own, under Fatality in the list of curves."
        )
    holds_still = {*model.derived_names, *model.course.all_names}.isdisjoint(names)
    if holds_still and _is_flat(model, weight):
        return f"Its weight, {weight}, is the same at every age, so it ranks the orders just as infections do."
    return ""


def _is_flat(model: Model, weight: str) -> bool:
    weights = model.formula(weight)(np.linspace(0, model.max_age, 201))
    return bool(np.ptp(weights) == 0)
