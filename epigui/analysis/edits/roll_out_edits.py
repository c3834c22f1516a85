"""Edits of a roll-out: a new one, its pace, and its order of priority."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.new_doses import new_campaign
from epigui.analysis.edits.programmes import names_in
from epigui.analysis.edits.ready_outcomes import with_fatality
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS, AgeRange, Campaign
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import WaifwMatrix
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.model.with_units import (
    DURATION,
    RATE,
    Unit,
    number_as_rate,
    power_of_time,
    rate_as_typed,
    typed_rate,
    written_unit,
)
from epigui.support.errors import InputError, naming
from epigui.support.numbers import exact, looks_like_number, nice_step, parse_number, rounded
from epigui.support.units import IN_YEARS

FATALITY = "curves.fatality"
RISING_FATALITY = "0.00002*2^(min(a, 100)/10)"
_USUAL_CUTS = (20.0, 65.0)
_HUMAN_LIFE = 40.0
"""With a lower oldest age, the cuts are in proportion to it."""
_LONGEST_ROLL_OUT = 200 * IN_YEARS["days"]
"""That of a new one. A country seldom reaches more than 1% of its people in a day."""
_Plan = tuple[tuple[AgeRange, ...], str]
"""The ranges of a campaign, and its pace."""
_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2}(?:[, \u202f\u00a0]\d{3})+(?![\d,])")


def with_new_roll_out(model: Model) -> Model:
    """For everyone, the oldest first. In an outbreak, the first begins with the run."""
    campaign = new_campaign(model)
    if not any(other.pace for other in model.campaigns):
        year = 0.0 if model.is_closed else new_campaign(model.without(CAMPAIGNS)).year
        campaign = replace(campaign, year=year, ranges=((0.0, PAST_EVERY_AGE),))
        campaign = replace(campaign, ranges=_oldest_first(model, campaign.ranges[0]), pace=_usual_pace(model, campaign))
    elif not campaign.pace:
        last = next(other for other in reversed(model.campaigns) if other.pace)
        campaign = replace(campaign, ranges=last.ranges, pace=last.pace)
    return model.replace({CAMPAIGNS: (*model.campaigns, campaign)})


def with_pace(model: Model, campaign: Campaign, has_pace: bool) -> Model:
    """The same people are reached. So without a pace, ranges with a gap between them become separate campaigns."""
    if has_pace == bool(campaign.pace):
        return model
    if has_pace:
        ranges = _oldest_first(model, campaign.ranges[0])
        return _with_plans(model, campaign, [(ranges, _usual_pace(model, campaign))])
    return _with_plans(model, campaign, [((ages,), "") for ages in _joined(campaign.ranges)])


def with_order(model: Model, campaign: Campaign, ranges: Sequence[AgeRange]) -> Model:
    return _with_plans(model, campaign, [(tuple(ranges), campaign.pace)])


def with_rising_fatality(model: Model) -> Model:
    """A flat one would rank the orders just as infections do. A fatality of the model's own is kept."""
    counted = with_fatality(model)
    return counted if "fatality" in model.structure.keys else counted.replace({FATALITY: RISING_FATALITY})


class ShownPace(NamedTuple):
    text: str
    """A number or a formula, in the unit."""
    unit: Unit
    parameter: str = ""
    """The one that holds the number, if any."""


def shown_pace(model: Model, campaign: Campaign) -> ShownPace:
    """In the unit that it was written in, or else in that of the clock."""
    tree = formula.parse(campaign.pace)
    names = names_in(model, campaign.pace)
    has_unit = power_of_time(tree, model.units) == RATE
    unit = Unit(written_unit(Formula(campaign.pace), model.units) if has_unit else model.clock.one, RATE)
    parameter = names[0] if len(names) == 1 and formula.is_proportional(tree, names[0]) else ""
    if names and not parameter:
        return ShownPace(rate_as_typed(campaign.pace, unit, model.units), unit)
    doses = rounded(unit.shown(model.share(campaign.pace)), 8)
    return ShownPace(f"{doses:,.0f}" if doses.is_integer() else exact(doses), unit, parameter)


def with_typed_pace(model: Model, campaign: Campaign, typed: str) -> Model:
    """It is in the unit on show, unless it names its own. A number goes to the parameter that holds the pace."""
    shown = shown_pace(model, campaign)
    # Nobody gives 50.000 doses, so here a comma before three digits can only part thousands.
    text = _THOUSANDS.sub(lambda number: re.sub(r"\D", "", number[0]), typed.strip())
    with naming(f"Doses a {shown.unit.name}"):
        if not text:
            raise InputError("type a number, such as 50,000.")
        if looks_like_number(text):
            doses = parse_number(text)
            if doses < 0:
                raise InputError("the number cannot be negative.")
            pace = _pace_of(model, doses, shown.unit)
        elif power_of_time(formula.parse(text), model.units) == DURATION:
            raise InputError("that is a length of time. Type a number of doses, such as 50,000 or 350,000/week.")
        else:
            pace = typed_rate(text, shown.unit, model.units)
    is_number = not set(formula.names_in(pace)) - formula.UNITS.keys() and not names_in(model, pace)
    if shown.parameter and is_number:
        key = f"parameters.{shown.parameter}"
        at_one = Model.assembled(model.structure, {**model.values, key: 1.0}).share(campaign.pace)
        if at_one:
            return model.replace({key: rounded(model.share(pace) / at_one, 14)})
    return _with_plans(model, campaign, [(campaign.ranges, pace)])


def with_pace_named(model: Model, campaign: Campaign, name: str) -> Model:
    """A new parameter holds the present pace, so that it can be swept, fitted or given a timeline."""
    value = shown_pace(model, campaign).unit.text(model.share(campaign.pace))
    campaigns = _planned(model, campaign, [(campaign.ranges, name)])
    return model.replace({CAMPAIGNS: campaigns, f"parameters.{name}": value})


def _with_plans(model: Model, campaign: Campaign, plans: list[_Plan]) -> Model:
    return model.replace({CAMPAIGNS: _planned(model, campaign, plans)})


def _planned(model: Model, campaign: Campaign, plans: list[_Plan]) -> list[Campaign]:
    """An injection that is listed for several compartments changes in them all."""
    campaigns = []
    for other in model.campaigns:
        if other.injection == campaign.injection:
            campaigns += [replace(other, ranges=ranges, pace=pace) for ranges, pace in plans]
        else:
            campaigns.append(other)
    return campaigns


def _oldest_first(model: Model, ages: AgeRange) -> tuple[AgeRange, ...]:
    """Cut into the old, adults and the young, at the nearest edges of a matrix's groups."""
    youngest, oldest = ages
    scale = 1.0 if model.max_age >= _HUMAN_LIFE else model.max_age / 100
    cuts = [rounded(scale * cut, 2) for cut in _USUAL_CUTS]
    if isinstance(model.mixing, ContactMatrix | WaifwMatrix) and len(model.mixing.ages) > 1:
        edges = model.mixing.ages[1:]
        cuts = [min(edges, key=lambda edge: abs(edge - cut)) for cut in cuts]
    inside = sorted({float(cut) for cut in cuts if youngest < cut < min(oldest, model.max_age)})
    return tuple(pairwise([youngest, *inside, oldest]))[::-1]


def _joined(ranges: Sequence[AgeRange]) -> list[AgeRange]:
    joined: list[AgeRange] = []
    for youngest, oldest in sorted(ranges):
        if joined and joined[-1][1] == youngest:
            youngest, _ = joined.pop()
        joined.append((youngest, oldest))
    return joined


def _usual_pace(model: Model, campaign: Campaign) -> str:
    """A round number, at which it takes some months, and no more than half of the run."""
    system = AgeSystem(model, model_mesh(model))
    youngest, oldest = campaign.ranges[0]
    ages = system.mesh.ages
    people = model.births * float(system.people[(ages >= youngest) & (ages < oldest)].sum())
    unit = Unit(model.clock.one, RATE)
    doses = unit.shown(people / min(_LONGEST_ROLL_OUT, model.years / 2))
    return _pace_of(model, rounded(nice_step(0.9 * doses), 1) if 0 < doses < math.inf else 1.0, unit)


def _pace_of(model: Model, doses: float, unit: Unit) -> str:
    rate = number_as_rate(doses, unit, model.units)
    if isinstance(rate, Formula):
        return rate.text
    # It says its unit if the clock has another, so that it is shown as it was typed.
    return exact(doses) if unit.name == model.clock.one else f"{exact(doses)}/1 {unit.name}"
