"""What a reader of the verdict, the steady states and the theorems should also know."""

import math
from typing import assert_never

from epigui.analysis.conclusions import claims
from epigui.analysis.conclusions.cautions import cautions
from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.run import NO_ENDEMIC_START
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.projection_sentences import year_of
from epigui.analysis.text.start_sentences import imbalance_with_advice
from epigui.analysis.text.verdict import every, listed
from epigui.analysis.text.year_sentences import dated, values_taken
from epigui.model.model import Model
from epigui.support.numbers import beside_one, brief, rounded

_LARGEST_EXPONENT = math.log(1e6)
"""A factor beyond this says less than a doubling time does."""
_FEWEST_TO_NAME = 0.01
"""People. A smaller number says nothing more to a reader."""


def caveats(summary: Summary, ending: Ending | None = None) -> list[str]:
    return [_sentence(caveat) for caveat in cautions(summary, ending)]


def folded_caveats(summary: Summary, ending: Ending | None) -> list[str]:
    """Without the one that the window always shows."""
    found = cautions(summary, ending)
    return [_sentence(caveat) for caveat in found if not isinstance(caveat, claims.UnbalancedStart)]


def _sentence(caveat: claims.Caveat) -> str:  # noqa: C901
    match caveat:
        case claims.NoEndemicStart():
            return NO_ENDEMIC_START
        case claims.UnbalancedStart():
            return imbalance_with_advice(caveat)
        case claims.UnstableStart():
            return "The run starts exactly at an unstable state, so it may stay level until it is nudged."
        case claims.MoreAtRisk():
            return _more_at_risk(caveat)
        case claims.RisesBelowThreshold(rates_change=True):
            return "R₀ understates this outbreak: transmission is higher at other times in the run, as R(t) shows."
        case claims.RisesBelowThreshold():
            return (
                "Prevalence rises although R₀ is not above 1, as it can with an outside source or unusual first cases."
            )
        case claims.FadeOut():
            return _fade_out(caveat)
        case claims.GrowthOverPeriod():
            return f"With the {listed(_things_in_time(caveat.model))}, a rare infection {_growth(caveat)}."
        case claims.RatesHeld():
            last = year_of(caveat.model, caveat.year)
            return f"The demography is given only up to {last}. From then on, births and rates are held as they were."
        case claims.LeftOut():
            return _no_steady_state(caveat) if caveat.model.is_projected else _left_out(caveat)
        case claims.MissingState():
            return "A steady state may be missing: the search stopped before it had accounted for them all."
    assert_never(caveat)


def _left_out(caveat: claims.LeftOut) -> str:
    results = "thresholds" if caveat.model.is_closed else "thresholds and steady states"
    if caveat.stated and caveat.stated.when:
        return f"The {results} {values_taken(caveat.stated)}."
    return f"The {results} are those of {_constant_model(caveat.model)}."


def _no_steady_state(caveat: claims.LeftOut) -> str:
    model = caveat.model
    if caveat.stated:
        taken = f"The thresholds {values_taken(caveat.stated)}. R(t) is that of the run’s own people."
    else:
        left_out = listed(["migration", *_things_in_time(model)], "or")
        taken = (
            "The thresholds and equilibria are those of the stable population with the rates of "
            f"{year_of(model, 0.0)}, without {left_out}."
        )
    return f"A projection has no steady state. {taken}"


def _more_at_risk(caveat: claims.MoreAtRisk) -> str:
    left_out = listed(caveat.compartments)
    at_first = beside_one(caveat.reproduction)
    return (
        f"R₀ understates this outbreak: it leaves out {left_out}, and R(t) starts at {at_first}. "
        f"If those people were never infected or vaccinated, tick Naive on {left_out} (structure.naive in the file)."
    )


def _fade_out(caveat: claims.FadeOut) -> str:
    fewest = f", down to {brief(caveat.fewest, 1)}" if caveat.fewest >= _FEWEST_TO_NAME else ""
    when = caveat.model.clock.moment(rounded(caveat.year, 2))
    return (
        f"Between epidemics fewer than one person is infected{fewest}, first in {when}. "
        "A real population of this size would lose the disease."
    )


def _growth(caveat: claims.GrowthOverPeriod) -> str:
    period = caveat.period if math.isfinite(caveat.period) else 1.0
    exponent = caveat.rate * period
    if abs(exponent) > _LARGEST_EXPONENT:
        change = "doubles" if exponent > 0 else "halves"
        return f"{change} {every(math.log(2) / abs(caveat.rate), digits=2)} on average"
    factor = f"is multiplied by {beside_one(math.exp(exponent))} {every(period)}"
    return factor if math.isfinite(caveat.period) else f"{factor} on average"


def _things_in_time(model: Model) -> list[str]:
    in_time = {
        "seasons": model.has_seasons,
        "dated changes": model.disease_course.changes,
        "timelines": model.disease_course.timelines,
        "campaigns": model.campaigns,
    }
    return [name for name, is_present in in_time.items() if is_present]


def _constant_model(model: Model, names_year: bool = True) -> str:
    parts = []
    if names_year and model.disease_course.over_years:
        parts.append(f"with the curves of {model.clock.moment(0.0)}")
    if left_out := _things_in_time(model):
        parts.append(f"without {listed(left_out, 'or')}")
    return f"the constant model, {' and '.join(parts)}" if parts else "the constant model"


def steady_states_heading(summary: Summary, subject: str = "Steady states") -> str:
    """The caveats may be folded, so it must say itself when the run need not head for these states."""
    left_out = _things_in_time(summary.model)
    if summary.stated and summary.stated.when:
        subject = dated(subject, summary.stated)
        left_out = [name for name in left_out if name in ("seasons", "campaigns")]
    return f"{subject} without {listed(left_out, 'or')}" if left_out else subject


def theorems_scope(summary: Summary) -> str:
    """To stand above the theorems. It is empty if they are about the model that runs."""
    model = summary.model
    if not model.varies_in_time:
        return ""
    when = summary.stated.when if summary.stated else ""
    scope = f"The theorems are about {_constant_model(model, names_year=not when)}, so this run can end otherwise."
    return f"{scope} They take the values {when}." if when else scope


def unproved(summary: Summary) -> str:
    if summary.coverage != "searched" or summary.model.is_projected:
        return ""
    return "The search found no sign of more steady states, but a further pair is not ruled out."
