"""What is typed for a dose or a campaign, as an edit of the model. Times are typed as the model's clock shows them."""

import math
from dataclasses import replace

from epigui.analysis.edits.dose_timing import Timing, timing_of, with_timing, yearly_coverage
from epigui.analysis.edits.programmes import (
    Given,
    ShareName,
    efficacy_apart,
    listing,
    names_in,
    parameter_of,
    with_changed,
    with_formula,
    with_injection_changed,
    with_share,
)
from epigui.model.changing.restructuring import NameKind, with_new_names
from epigui.model.changing.scales import Scale
from epigui.model.model import Model
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.model.structure.custom import as_formula
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.errors import InputError
from epigui.support.numbers import as_percentage, exact, looks_like_number, parse_number, parse_percentage, rounded

_IN_YEARS = Scale(1.0, "years")


def share_text(model: Model, text: str) -> str:
    """A number or a lone parameter is shown as a percentage, and any other formula as it is."""
    if looks_like_number(text) or names_in(model, text) == [text]:
        return as_percentage(rounded(model.share(text), 6))
    return text


def date_text(model: Model, years: float) -> str:
    return exact(round(model.clock.shown(years), 4))


def span_text(model: Model, years: float) -> str:
    """Empty for none."""
    return exact(rounded(model.clock.per_year * years, 6)) if years else ""


def with_typed_share(model: Model, entry: Given, which: ShareName, text: str, new: NameKind | None) -> Model:
    """A percentage or a formula. `new` is what a name that the model lacks becomes, and None raises UnknownName."""
    if not text:
        raise InputError("give a percentage, such as 90%.")
    if not looks_like_number(text.removesuffix("%")):
        return with_new_names(model, listing(model, entry, with_formula(entry, which, as_formula(text))), new)
    share = parse_percentage(text)
    if not 0 <= share <= 1:
        raise InputError(f"it is {as_percentage(share)}, and must be from 0% to 100%.")
    if isinstance(entry, Dose):
        return _with_dose_share(model, entry, which, share)
    return _with_percentage(model, entry, which, share)


def _with_dose_share(model: Model, dose: Dose, which: ShareName, share: float) -> Model:
    place = model.routine.index(dose)
    if apart := efficacy_apart(model, dose):  # or the efficacy within its share would count twice
        model = with_changed(model, dose, apart)
    if which == "coverage":
        model = with_one_coverage(model, model.routine[place])
    return _with_percentage(model, model.routine[place], which, share)


def _with_percentage(model: Model, entry: Given, which: ShareName, share: float) -> Model:
    if parameter_of(model, getattr(entry, which), which):
        return with_share(model, entry, which, share)
    return with_changed(model, entry, with_formula(entry, which, exact(share)))


def with_one_coverage(model: Model, dose: Dose) -> Model:
    """In place of a coverage for each year, the last that is above 0, from the first year in which it was given."""
    yearly = yearly_coverage(model, dose)
    if yearly is None:
        return model
    given = [(year, share) for year, share in yearly.items() if share] or [(min(yearly), 0.0)]
    place = model.routine.index(dose)
    model = with_timing(model, dose, Timing(max(given[0][0] - model.start_year, 0.0)))
    return with_share(model, model.routine[place], "coverage", given[-1][1])


def with_typed_first_year(model: Model, dose: Dose, text: str) -> Model:
    timing = timing_of(model, dose) or Timing()
    return with_timing(model, dose, timing._replace(first_year=_date(model, text) if text else 0.0))


def with_typed_phase_in(model: Model, dose: Dose, text: str) -> Model:
    timing = timing_of(model, dose) or Timing()
    return with_timing(model, dose, timing._replace(phase_in=_span(model, text)))


def with_typed_ages(model: Model, campaign: Campaign, youngest: str, oldest: str) -> Model:
    """With no oldest age, or a youngest such as 65+, the ages have no upper end."""
    low = typed_age(youngest.removesuffix("+") or "0")
    high = PAST_EVERY_AGE if youngest.endswith("+") or not oldest else typed_age(oldest)
    if low >= high:
        raise InputError(f"nobody is aged {low:g} to under {high:g}. Change the other age too.")
    return with_injection_changed(model, campaign, replace(campaign, ranges=((low, high),)))


def typed_age(text: str) -> float:
    return checked_age(_IN_YEARS.read(text))


def checked_age(years: float) -> float:
    if years < 0:
        raise InputError("an age cannot be negative.")
    return round(float(years), 9)


def with_typed_dates(model: Model, campaign: Campaign, first: str, every: str, until: str) -> Model:
    """A time whose text is as it was shown keeps all its digits."""
    year = campaign.year if first == date_text(model, campaign.year) else _date(model, first)
    repeat = campaign.repeat if every == span_text(model, campaign.repeat) else _span(model, every)
    last = math.inf
    if until and repeat:
        last = campaign.until if until == date_text(model, campaign.until) else _date(model, until)
    elif until and not campaign.repeat:
        raise InputError(f"it is held once. Say every how many {model.clock.unit} it repeats, too.")
    if last < year:
        raise InputError(f"it would end {model.clock.when(last)}, before it is first held {model.clock.when(year)}.")
    return with_injection_changed(model, campaign, replace(campaign, year=year, repeat=repeat, until=last))


def _date(model: Model, text: str) -> float:
    """It may be typed as "day 60", and where there is no calendar as "60 days" or "8 weeks"."""
    clock = model.clock
    text = text.removeprefix(f"{clock.one} ").strip()
    years = clock.years(parse_number(text)) if clock.origin or looks_like_number(text) else _length(model, text)
    if years < 0:
        raise InputError(f"{text} is before the run starts, {model.clock.when(0.0)}.")
    return rounded(years, 12) if model.clock.origin else years


def _span(model: Model, text: str) -> float:
    years = _length(model, text) if text else 0.0
    if years < 0:
        raise InputError("a length of time cannot be negative.")
    return years


def _length(model: Model, text: str) -> float:
    """It may name its own unit, as 6 months does."""
    return float(Scale(model.clock.per_year, model.clock.unit).read(text))
