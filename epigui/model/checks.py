"""What must hold between the values of a model with ages."""

import math
from collections.abc import Iterable

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import probe_ages
from epigui.model.curves.value_limits import above_whole
from epigui.model.programme.campaigns import count_breaks
from epigui.model.programme.clock import START_YEAR
from epigui.model.programme.formula_uses import campaign_uses
from epigui.model.programme.timelines import CHANGES, MOST_BREAKS, TIMELINES
from epigui.model.specification import Specification
from epigui.model.structure import binding, published
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.mixing import MIXING, check_mixing
from epigui.model.structure.own import Use
from epigui.model.structure.published import OPEN_ENDED
from epigui.support.errors import InputError, naming
from epigui.support.numbers import rounded

_FIRST_CALENDAR_YEAR = 1500


def check(model: Specification) -> None:
    try:
        _check_formulas(model)
    except InputError as error:
        raise _share_to_blame(model, error) or error from None
    if model.has_start and model.peak(published.START.key) == 0:
        raise InputError(f"{published.START.key} is zero at every age: nobody is alive.")
    _check_initial_shares(model)
    _check_listed_years(model)
    if model.is_projected:
        _check_projection(model)
    if model.is_open_ended:
        _check_open_group(model)
    has_formulas = model.kind == CUSTOM or any(parameter.is_own for parameter in model.structure.parameters)
    _check_course(model, has_formulas or bool(model.routine))
    _check_campaigns_in_time(model)
    _check_discounts(model)
    if has_formulas:
        with naming("With the controls at zero"):
            _check_formulas(model.without_controls())
    if not (model.is_free or model.is_closed) and model.peak("curves.fertility") == 0:
        raise InputError(f"curves.fertility is zero at every age, so the population cannot be {model.mode}.")


def _check_listed_years(model: Specification) -> None:
    """Calendar years would leave the first row in force for the whole run, in silence."""
    for name, value in model.course.over_years:
        if value.years[0] >= _FIRST_CALENDAR_YEAR and value.years[0] > model.years:
            key = model.structure.keys.get(name, name)
            raise InputError(
                f"{key}: years count from the start of the run, and this one ends before year {value.years[0]:g}. "
                f"Subtract {START_YEAR} from each."
            )


def _check_projection(model: Specification) -> None:
    if not model.is_frequency_dependent:
        raise InputError(
            f"A projected population changes its size, so it needs {MIXING}.frequency_dependent = true, "
            f"or {MIXING}.contacts."
        )
    if not checked_peak(model.as_listed_for(0.0).curve("curves.fertility"), model.max_age):
        raise InputError("curves.fertility is zero at every age in year 0, so there are no mothers for the births.")


def _check_open_group(model: Specification) -> None:
    oldest = f"{model.max_age:g}"
    if not model.last_mortality > 0:
        raise InputError(f"{OPEN_ENDED}: curves.mortality must be above 0 at age {oldest}, or nobody would leave.")
    events = [("A campaign starts", youngest) for held in model.campaigns for youngest, _ in held.ranges]
    events += [("A routine dose is given", dose.age) for dose in model.routine]
    for event, age in events:
        if not model.has_people_from(age):
            raise InputError(f"{event} at age {age:g}, but ages {oldest}+ are one group. Raise the oldest age.")


def _share_to_blame(model: Specification, error: InputError) -> InputError | None:
    """With p at 160%, 1 - p is negative, and it is p that needs mending."""
    if "it is negative" not in str(error):
        return None
    for key, quantity in model.quantities.items():
        if quantity.is_share and not quantity.is_curve and model.number(key) > 1:
            return InputError(f"{key}: it is {model.number(key):.6g}. {above_whole(model.number(key))}")
    return None


def _check_course(model: Specification, has_formulas: bool) -> None:
    course = model.course
    keys = model.structure.keys
    if count_breaks(course, model.campaigns, model.years) > MOST_BREAKS:
        advice = "Shorten run.years, or bring a campaign's until forward."
        raise InputError(f"Timelines and campaigns repeat more than {MOST_BREAKS} times. {advice}")
    for year in course.telling_years:
        factors = course.at(year)
        with naming(_place_in_the_course(model, year)):
            for name, factor in factors.items():
                if name in keys:
                    _check_factor(model, keys[name], factor)
            varies_layers = any(name not in keys for name in factors)
            if has_formulas or varies_layers:
                _check_formulas(model.frozen_at(year))


def _place_in_the_course(model: Specification, year: float) -> str:
    if any(change.year == year for change in model.changes):
        return f"{CHANGES}: from year {year:g}"
    moment = model.clock.moment(year)
    return f"{TIMELINES}: in {moment}" if model.course.timelines else f"In {moment}"


def _check_campaigns_in_time(model: Specification) -> None:
    """In the year in which each is first held. A run checks the later ones as it meets them."""
    if model.course:
        for campaign in model.campaigns:
            if not campaign.is_plain_share:
                _check_uses(model.frozen_at(campaign.year), campaign_uses([campaign], model.clock))


def _check_discounts(model: Specification) -> None:
    for name, outcome in model.outcomes.items():
        if outcome.discount and model.course.only(formula.names_in(outcome.discount)):
            raise InputError(f"The discount of {name} is one rate for the whole run, so it cannot change in time.")


def _check_factor(model: Specification, key: str, factor: float) -> None:
    highest = model.quantities[key].highest
    if factor * model.peak(key) > highest:
        raise InputError(f"{key} would pass {highest:g}.")


def _check_formulas(model: Specification) -> None:
    for key, quantity in model.quantities.items():
        if quantity.is_curve:
            with naming(key):
                checked_peak(model.curve(key), model.max_age, quantity.highest)
    if model.kind == CUSTOM:
        binding.check_formulas(model.structure, model.values, model.max_age)
    check_mixing(model.mixing, model.max_age)
    _check_uses(model, model.programme_uses)


def _check_uses(model: Specification, uses: Iterable[Use]) -> None:
    for use in uses:
        with naming(use.where):
            peak = binding.peak(model.formula(use.text), model.max_age) if use.by_age else _amount(model, use.text)
            if use.is_share and peak > 1 + 1e-12:
                raise InputError(f"it is {peak:.6g}. {above_whole(rounded(peak, 6))}")


def _amount(model: Specification, text: str) -> float:
    """The value of a formula in parameters. It has no age for a message to name."""
    value = model.share(text)
    if not math.isfinite(value):
        raise InputError("it is undefined: look for a division by zero or a huge power.")
    if value < 0:
        raise InputError(f"it is negative ({value:.3g}).")
    return value


def _check_initial_shares(model: Specification) -> None:
    keys = [quantity.key for quantity in published.initial_quantities(model.structure)]
    if sum(model.peak(key) for key in keys) <= 1:
        return
    curves = tuple(model.curve(key) for key in keys)
    ages = probe_ages(curves, model.max_age)
    total = sum((curve(ages) for curve in curves), np.zeros_like(ages))
    if total.max() > 1 + 1e-9:
        where = ages[total.argmax()]
        raise InputError(f"{' and '.join(keys)} add up to {total.max():.6g} at age {where:g}; the most is 1.")
