"""Decides the verdict. It rests on the computation alone, so it holds for any model."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from epigui.analysis.conclusions import steady_claims
from epigui.analysis.conclusions.against_the_plot import ends_after_the_plot, plotted_wave_period
from epigui.analysis.conclusions.claims import (
    BeyondAnalysis,
    Continuum,
    Cycles,
    DiesOut,
    EndemicState,
    Fate,
    Grounds,
    Irregular,
    KeptOut,
    LargeStart,
    NeverInfected,
    Persists,
    PopulationFate,
    RareInfection,
    Settles,
    SingleOutbreak,
    Unsettled,
    Verdict,
)
from epigui.analysis.conclusions.in_the_run import in_the_run
from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.long_run import LongRun
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.support.arrays import Array

_SEEN = 0.01
"""Of the peak: a smaller rise does not show in a plot."""


def judged(summary: Summary, ending: Ending | None = None) -> Verdict:
    """Without its `ending`, it holds only what the steady states already prove."""
    if ending is None:
        return _so_far(summary)
    model = ending.model
    if ending.outbreak and ending.outbreak_prevalence is not None:
        return Verdict(model, _outbreak(model, ending.outbreak, ending.outbreak_prevalence))
    if ending.run:
        return Verdict(model, in_the_run(model, ending.run))
    if ending.final is None:
        return Verdict(model, BeyondAnalysis(model, Grounds.COMPUTED))
    approach = ending.long_run.approach
    if approach and not approach.is_infected and not steady_claims.continuum(ending.final):
        return Verdict(model, NeverInfected(model, Grounds.PROVED, _rare_infection(ending.final)))
    fate = _in_the_end(ending.final, ending)
    return Verdict(
        model,
        fate,
        after=model.last_event if model.last_event >= model.years else model.disease_course.settles_in,
        ends_after_the_plot=_is_undated_end(fate) and ends_after_the_plot(ending.long_run),
        is_due_to_repeats=_is_due_to_repeats(fate, ending.final),
    )


def _is_undated_end(fate: Fate) -> bool:
    """A state that other strains could invade is given with the year in which it was reached."""
    return isinstance(fate, DiesOut) or (isinstance(fate, Persists) and fate.invaders is None)


def _is_due_to_repeats(fate: Fate, final: Summary) -> bool:
    """The steady states are those of the model without them."""
    if not final.model.is_periodic:
        return False
    if any(state.prevalence for state in final.states):
        return isinstance(fate, DiesOut) and not _only_a_larger_start_persists(final)
    return isinstance(fate, Persists) and final.disease_free is not None


def _only_a_larger_start_persists(final: Summary) -> bool:
    return final.disease_free is not None and final.disease_free.stable is True


def _so_far(summary: Summary) -> Verdict:
    model = summary.model
    if model.varies_in_time:  # until the ending comes, all in the summary is of the constant model
        return Verdict(model, None, is_final=False)
    certain = _whatever_the_start(summary)
    if isinstance(certain, PopulationFate) and certain.kind == "grows":
        # The rate is that with the disease, and only the run can tell whether anybody has it.
        return Verdict(model, replace(certain, rate=None), is_final=False)
    if certain:
        return Verdict(model, certain)
    return Verdict(model, steady_claims.prospect(summary), is_final=False)


def _whatever_the_start(final: Summary) -> Continuum | PopulationFate | None:
    """None if it takes a run to tell."""
    if continuum := steady_claims.continuum(final):
        return continuum
    if steady_claims.has_no_births(final):
        return PopulationFate(final.model, Grounds.COMPUTED, "dies out")
    rate = final.growth_rate
    if rate is None:
        return None
    if rate == 0:
        return PopulationFate(final.model, Grounds.COMPUTED, "drifts")
    return PopulationFate(final.model, Grounds.COMPUTED, "grows" if rate > 0 else "dies out", rate)


def _in_the_end(final: Summary, ending: Ending) -> Fate:
    end = ending.long_run
    if certain := _whatever_the_start(final):
        return certain
    if end.kind == "growth":
        return PopulationFate(final.model, Grounds.SEEN, "grows")
    if end.kind == "extinction":
        is_killed = steady_claims.grows_when_healthy(final)
        return PopulationFate(final.model, Grounds.SEEN, "is killed off" if is_killed else "dies out")
    if end.kind == "unsettled":
        return steady_claims.at_threshold(final) or _unsettled(final, end)
    if end.highest:
        return _persists(final, end)
    has_outbreak = end.approach is not None and end.approach.has_outbreak
    return DiesOut(final.model, Grounds.SEEN, has_outbreak, _other_starts(final, ending.persists_from_large_start))


def _rare_infection(final: Summary) -> RareInfection | None:
    return None if final.can_invade is None else RareInfection(final.model, Grounds.COMPUTED, final.can_invade)


def _other_starts(
    final: Summary, persists_from_large_start: bool | None
) -> EndemicState | LargeStart | RareInfection | KeptOut | None:
    """Of a disease that dies out from this one."""
    if stable := steady_claims.stable_states(final):
        return stable[-1]
    if final.can_invade:
        return _rare_infection(final)
    if persists_from_large_start is not None:
        return LargeStart(final.model, Grounds.SEEN, persists_from_large_start)
    if endemic := steady_claims.endemic_states(final):
        return next((state for state in endemic if state.stable is None), endemic[-1])
    return steady_claims.kept_out(final)


def _persists(final: Summary, end: LongRun) -> Persists:
    rivals = steady_claims.stable_states(final, apart_from=end.state)
    every_strain = final.system.strains if final.system and end.strains else ()
    return Persists(
        final.model,
        Grounds.SEEN,
        manner=_manner(final, end),
        otherwise=_rare_infection(final) if final.can_invade is False else next(iter(rivals), None),
        years=end.years,
        effect=_effect(final, end),
        strains=end.strains,
        lost_strains=tuple(name for name in every_strain if name not in end.strains),
        invaders=steady_claims.invaders(final, end.state),
    )


def _manner(final: Summary, end: LongRun) -> Settles | Cycles | Irregular:
    model = final.model
    highest = end.highest or 0.0
    if end.kind == "irregular":
        return Irregular(model, Grounds.SEEN)
    if end.kind == "cycle":
        return Cycles(model, Grounds.SEEN, end.period or 0.0, end.lowest or 0.0, highest, is_driven=model.is_periodic)
    state = steady_claims.endemic_state(final, end.state)
    if state is None or end.approach is None:
        return Settles(model, Grounds.SEEN, highest)
    return Settles(model, Grounds.SEEN, highest, state, end.approach.is_flat, plotted_wave_period(end))


def _effect(final: Summary, end: LongRun) -> Literal["infects everyone", "checks the population"] | None:
    if end.state and end.state.kind == "susceptible-free":
        return "infects everyone"
    return "checks the population" if final.model.is_free and final.demography else None


def _unsettled(final: Summary, end: LongRun) -> Unsettled:
    stable = steady_claims.stable_states(final)
    cannot_vanish = final.can_invade or final.disease_free is None
    return Unsettled(
        final.model,
        Grounds.SEEN,
        years=end.years,
        rare=_rare_infection(final),
        must_persist=cannot_vanish and not final.model.is_free,
        state=stable[0] if len(stable) == 1 else None,
    )


def _outbreak(model: Model, outbreak: Outbreak, prevalence: Array) -> SingleOutbreak | NeverInfected:
    if not outbreak.peak:
        return NeverInfected(model, Grounds.PROVED, rare=None)
    return SingleOutbreak(
        model,
        Grounds.SEEN,
        shape=_shape(model, outbreak, prevalence),
        growth_rate=outbreak.growth_rate if _doubles_at_its_rate(model, outbreak, prevalence) else None,
        peak=outbreak.peak,
        peak_time=outbreak.peak_time,
        final_size=outbreak.final_size,
        is_over=outbreak.is_over,
    )


def _shape(
    model: Model, outbreak: Outbreak, prevalence: Array
) -> Literal["fades", "falls", "highest at the start", "peaks", "still rising"]:
    if outbreak.peak_time:
        return "peaks" if outbreak.peak_time < model.years else "still rising"
    largest_rise = (prevalence - np.minimum.accumulate(prevalence)).max()
    if largest_rise > _SEEN * outbreak.peak:
        return "highest at the start"
    return "fades" if outbreak.is_over else "falls"


def _doubles_at_its_rate(model: Model, outbreak: Outbreak, prevalence: Array) -> bool:
    """The rate is that of the first moment, so it must not be cut short by a campaign, a change or the peak."""
    rate = outbreak.growth_rate
    if rate is None or rate <= 0 or outbreak.peak < 2 * prevalence[0]:
        return False
    doubling_time = math.log(2) / rate
    campaigns = [campaign.years(0.0, doubling_time) for campaign in model.campaigns]
    events = np.concatenate([model.disease_course.breaks(0.0, doubling_time), *campaigns])
    is_rolling_out = any(campaign.pace and campaign.year <= doubling_time for campaign in model.campaigns)
    return doubling_time <= outbreak.peak_time and not ((events > 0).any() or is_rolling_out)
