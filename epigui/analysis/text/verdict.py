"""What will happen, in one sentence. It rests on the computation alone, so it holds for any model."""

import math

from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.model.catalogue import SEASON
from epigui.support.numbers import duration, percent


def verdict(summary: Summary) -> str:
    living = [state for state in summary.states if state.population > 0]
    infected = [state for state in living if state.prevalence]
    if summary.families:
        return f"There is a continuum of steady states: the {summary.families[0].index} depends on the start."
    if not living:
        return _without_a_steady_population(summary)
    if not infected:
        return _with_only_health(summary, living[0])
    opening = "The disease persists"
    if summary.model.is_free and summary.demography:
        opening = "The disease holds the population in check"
    if any(state.stability is None for state in living):
        return (
            f"{opening}."
            if (summary.threshold("Rv") or summary.threshold("R0") or 2) > 1
            else "The disease can persist."
        )
    stable = [state for state in living if state.stable]
    if len(stable) > 1:
        return "The outcome depends on the start: " + (
            "a small outbreak dies out, but a large one persists."
            if not stable[0].prevalence
            else "more than one endemic state is stable."
        )
    if stable and not stable[0].prevalence:
        return "A small outbreak dies out, though the disease has a steady state that is not stable."
    return _with_infection(opening, stable[0] if stable else infected[-1])


def _with_infection(opening: str, state: SteadyState) -> str:
    assert state.stability is not None
    period, wave_period = state.stability.period, state.stability.wave_period
    if state.stable is None:
        return f"{opening}; the stability of its steady state is {state.stability.word}."
    if not state.stable:
        waves = f": waves grow from its steady state, {duration(period)} apart at first" if period else ""
        return f"{opening} but never settles{waves}."
    if state.kind == "susceptible-free":
        return "In the end everyone is infected, and the population lives on."
    if wave_period:
        return f"{opening} and settles in damped waves, {duration(wave_period)} apart."
    return f"{opening} and settles at {percent(state.prevalence or 0)} prevalence."


def _with_only_health(summary: Summary, state: SteadyState) -> str:
    reproduction = summary.threshold(summary.model.structure.reproduction_number)
    if state.stability is not None and state.stable is None:
        return f"The disease is at its threshold: the stability of the disease-free state is {state.stability.word}."
    if state.stable is False or (state.stable is None and (reproduction or 0) > 1):
        return "The disease invades, and drives the population towards extinction."
    if (summary.threshold("R0") or 0) > 1:
        return "Vaccination keeps the disease out: a small outbreak dies away."
    return "The disease dies out."


def _without_a_steady_population(summary: Summary) -> str:
    rate = summary.growth_rate
    if summary.model.mixing and summary.demography and (summary.demography.growth_rate or 0) > 0:
        return "With a contact matrix a free population has no steady size; the run shows whether it grows."
    if rate is not None and rate > 0:
        return f"The population outgrows the disease, without bound, at {percent(rate)} a year in the long run."
    if rate is None or rate == 0:
        return "The population dies out." if rate is None else "The population has no steady size."
    return f"The population dies out even without the disease, halving every {duration(math.log(2) / -rate)}."


def caveats(summary: Summary) -> list[str]:
    """What the analysis does not cover."""
    model, found = summary.model, []
    if model.varies_in_time:
        left_out = {
            "seasons": model.values.get(SEASON.key),
            "dated changes": model.changes,
            "campaigns": model.campaigns,
        }
        listed = " or ".join(name for name, present in left_out.items() if present)
        found.append(f"The analysis is of the constant model as drawn, without {listed}. The run includes them.")
    if model.mixing and not model.is_free:
        found.append(
            "With a contact matrix the search for steady states is not exhaustive: it follows one pattern of forces."
        )
    return found
