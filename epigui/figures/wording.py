"""Results in words, shared by the window, the command line and the report."""

import math

from epigui.analysis.demography import Demography
from epigui.analysis.run import Progress
from epigui.analysis.states import SteadyState
from epigui.model.model import Model
from epigui.support.numbers import brief

THRESHOLDS = {
    "R0": ("R₀", "Infections caused by one infection when nobody is immune"),
    "Rv": ("Rᵥ", "Infections caused by one infection, under vaccination"),
    "vertical": ("V", "Infected children of one infected newborn"),
    "R_alpha": ("R(α)", "Children of one infected newborn"),
    "R1": ("R₁", "Daughters of one susceptible woman, without crowding"),
    "R2": ("R₂", "Infected daughters of one infected woman, without crowding"),
    "R3": ("R₃", "Contact rate of men times the length of infection"),
}
STATE_NAMES = {
    "trivial": "Extinction",
    "disease-free": "Disease-free",
    "susceptible-free": "Everyone infected",
    "endemic": "Endemic",
}


def demography_facts(model: Model, demography: Demography, digits: int = 3) -> list[tuple[str, str]]:
    growth = demography.growth_rate
    facts = [
        ("Life expectancy", f"{brief(demography.life_expectancy, digits)} years"),
        ("Net reproduction", brief(demography.net_reproduction, digits)),
        ("Growth rate", "undefined" if growth is None else f"{brief(100 * round(growth, 9), digits)}% a year"),
    ]
    if not model.is_free:
        facts.append(("Held stationary by", f"fertility ÷ {brief(demography.net_reproduction, digits)}"))
    return facts


def state_facts(state: SteadyState, digits: int = 3) -> list[tuple[str, str]]:
    facts = []
    if state.prevalence:
        facts.append(("Prevalence", f"{brief(100 * state.prevalence, digits)}%"))
    if state.newborn_prevalence:
        facts.append(("Born infected", f"{brief(100 * state.newborn_prevalence, digits)}%"))
    if state.mean_age_at_infection is not None:
        facts.append(("Mean age at infection", f"{brief(state.mean_age_at_infection, digits)} years"))
    if state.force:
        facts.append(("Force λ", f"{brief(state.force, digits)} a year"))
    if state.population:
        facts.append(("Population", brief(state.population, digits)))
    return facts


def accuracy(progress: Progress) -> str:
    error, tolerance = progress.run.error, brief(progress.model.tolerance)
    if progress.final:
        return f"Estimated error {brief(error, 1)} of the peak; tolerance {tolerance}"
    if math.isfinite(error):
        return f"Preview: error about {brief(error, 1)}, above the tolerance {tolerance}"
    return "Preview: error not yet known"
