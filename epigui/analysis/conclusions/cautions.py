"""Decides what a reader of the verdict and the thresholds should also know."""

import math

from epigui.analysis.conclusions.against_the_plot import outbreak_grows
from epigui.analysis.conclusions.claims import (
    Caveat,
    FadeOut,
    Grounds,
    GrowthOverPeriod,
    LeftOut,
    MissingState,
    MoreAtRisk,
    NoEndemicStart,
    RatesHeld,
    RisesBelowThreshold,
    UnbalancedStart,
    UnstableStart,
)
from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.peaks import troughs_below_one
from epigui.analysis.steady.start_balance import Imbalance
from epigui.analysis.steady.summary import Summary
from epigui.model.changing.stated_year import PROJECTED_NAMES
from epigui.model.model import Model
from epigui.model.structure.naive import entered_by_infection


def cautions(summary: Summary, ending: Ending | None = None) -> list[Caveat]:
    found: list[Caveat | None] = []
    if ending:
        found.append(_more_at_risk(ending) or _rises_below_threshold(summary, ending))
        found.append(unbalanced_start(ending.model, ending.imbalance))
        found += [_of_the_start(ending), _fade_out(ending), _growth_over_period(ending.final)]
        found += [_fade_out_in_the_run(summary, ending), rates_held(ending.model)]
    if summary.model.varies_in_time:
        found.append(LeftOut(summary.model, Grounds.PROVED, summary.stated))
    if summary.coverage == "incomplete":
        found.append(MissingState(summary.model, Grounds.COMPUTED))
    return [caveat for caveat in found if caveat]


def unbalanced_start(model: Model, imbalance: Imbalance | None) -> UnbalancedStart | None:
    return UnbalancedStart(model, Grounds.COMPUTED, imbalance.factor, imbalance.cause) if imbalance else None


def rates_held(model: Model) -> RatesHeld | None:
    listed = model.course.only(PROJECTED_NAMES).listed_years
    # A single year makes a constant, unless it is all that was left of a country's figures.
    if not model.is_projected or (len(listed) == 1 and not model.country) or model.years <= listed[-1]:
        return None
    return RatesHeld(model, Grounds.PROVED, float(listed[-1]))


def _of_the_start(ending: Ending) -> NoEndemicStart | UnstableStart | None:
    model = ending.model
    if ending.lacks_endemic_start:
        return NoEndemicStart(model, Grounds.COMPUTED)
    final = ending.final
    if not model.starts_endemic or model.has_start or model.varies_in_time or final is None or final.system is None:
        return None
    # Only the shares are the state's, so the run is in balance only if the disease leaves the people as they are.
    if final.system.conserves_people and final.states[-1].stable is False:
        return UnstableStart(model, Grounds.COMPUTED)
    return None


def _more_at_risk(ending: Ending) -> MoreAtRisk | None:
    model = ending.model
    if ending.start_above_naive is None:
        return None
    entered = entered_by_infection(model.structure)
    at_risk = [name for name in entered if entered[name] and name not in model.naive]
    first = model.structure.names[0]  # it holds whoever is in no other
    peopled = tuple(name for name in at_risk if name == first or model.peak(f"initial.{name}"))
    return MoreAtRisk(model, Grounds.COMPUTED, ending.start_above_naive, peopled) if peopled else None


def _rises_below_threshold(summary: Summary, ending: Ending) -> RisesBelowThreshold | None:
    model = ending.model
    reproduction = summary.threshold("R0")
    if reproduction is None or reproduction > 1 or not outbreak_grows(ending):
        return None
    return RisesBelowThreshold(model, Grounds.SEEN, rates_change=bool(model.disease_course) or model.has_seasons)


def _fade_out(ending: Ending) -> FadeOut | None:
    approach = ending.long_run.approach
    if approach is None or approach.fade_out_year is None:
        return None
    return FadeOut(ending.model, Grounds.SEEN, approach.fade_out_year, approach.fewest)


def _fade_out_in_the_run(summary: Summary, ending: Ending) -> FadeOut | None:
    run = ending.run
    if run is None or summary.system is None or summary.system.lowered.is_imported:
        return None
    infected = run.prevalence * run.population
    troughs = troughs_below_one(infected)
    if not len(troughs):
        return None
    return FadeOut(ending.model, Grounds.SEEN, float(run.time[troughs[0]]), float(infected[troughs].min()))


def _growth_over_period(final: Summary | None) -> GrowthOverPeriod | None:
    if final is None or final.period is None or final.seasonal_growth is None:
        return None
    if not math.isfinite(final.seasonal_growth):  # only its sign is known
        return None
    return GrowthOverPeriod(final.model, Grounds.COMPUTED, final.seasonal_growth, final.period)
