"""What thresholds and steady states show. Each function gives nothing for a model that changes or repeats."""

from epigui.analysis.conclusions.claims import (
    AtThreshold,
    Continuum,
    EndemicState,
    Grounds,
    Invaders,
    KeptOut,
    Prospect,
)
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.model.changing.vaccination import vaccination_of
from epigui.model.model import Model


def continuum(summary: Summary) -> Continuum | None:
    if summary.model.varies_in_time or not summary.families:
        return None
    return Continuum(summary.model, Grounds.COMPUTED, summary.families[0].index)


def endemic_state(summary: Summary, state: SteadyState | None) -> EndemicState | None:
    if summary.model.varies_in_time or state is None or not state.prevalence:
        return None
    stability = state.stability.word if state.stability else "not certified"
    return EndemicState(summary.model, Grounds.COMPUTED, state.prevalence, state.stable, stability)


def endemic_states(summary: Summary, apart_from: SteadyState | None = None) -> list[EndemicState]:
    claims = [endemic_state(summary, state) for state in summary.states if state is not apart_from]
    return [claim for claim in claims if claim]


def stable_states(summary: Summary, apart_from: SteadyState | None = None) -> list[EndemicState]:
    return [state for state in endemic_states(summary, apart_from) if state.stable]


def prospect(summary: Summary) -> Prospect | None:
    model = summary.model
    reproduction = summary.threshold(model.reproduction_number)
    if model.varies_in_time or model.is_closed or reproduction is None:
        return None
    if any(state.prevalence for state in summary.states):
        return Prospect(model, Grounds.COMPUTED, "can persist")
    return Prospect(model, Grounds.COMPUTED, "invades" if reproduction > 1 else "cannot persist")


def kept_out(summary: Summary) -> KeptOut | None:
    without_controls = summary.threshold("R0") or 0
    with_controls = summary.threshold("Rv") or 1
    if summary.model.varies_in_time or not with_controls < 1 < without_controls:
        return None
    return KeptOut(summary.model, Grounds.COMPUTED, by_vaccination=_is_vaccinated(summary.model))


def _is_vaccinated(model: Model) -> bool:
    """A control that works as vaccination does may be something else, so its name must say so."""
    control = vaccination_of(model)
    return bool(model.routine) or (control is not None and "vaccin" in control.name)


def at_threshold(summary: Summary) -> AtThreshold | None:
    healthy = summary.disease_free
    if summary.model.varies_in_time or healthy is None or healthy.stability is None or healthy.stable is not None:
        return None
    return AtThreshold(summary.model, Grounds.COMPUTED, healthy.stability.word)


def invaders(summary: Summary, state: SteadyState | None) -> Invaders | None:
    if summary.model.varies_in_time or state is None:
        return None
    strains = tuple(name for name, number in state.invasion_numbers.items() if number > 1)
    return Invaders(summary.model, Grounds.COMPUTED, strains) if strains else None


def has_no_births(summary: Summary) -> bool:
    """Whether a free population has nothing but extinction, and not even a rate at which it gets there."""
    model = summary.model
    return (
        not model.varies_in_time
        and summary.has_only_extinction
        and summary.growth_rate is None
        and not model.is_frequency_dependent
    )


def grows_when_healthy(summary: Summary) -> bool:
    """Whether the population is known to last without the disease."""
    if summary.model.varies_in_time:
        return False
    return summary.demography.net_reproduction > 1 if summary.demography else summary.disease_free is not None
