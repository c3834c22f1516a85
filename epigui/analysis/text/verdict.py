"""What will happen, in one sentence. It rests on the computation alone, so it holds for any model."""

import math
from collections.abc import Sequence

from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.long_run import LongRun
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.model.changing.vaccination import vaccination_of
from epigui.model.model import Model
from epigui.support.numbers import beside_one, brief, duration, percent, rounded

STILL_RUNNING = "Running on to see how it ends…"


def verdict(summary: Summary, ending: Ending | None = None) -> str:
    """Without its `ending`, it says only what the steady states already prove, and that there is more to come."""
    if ending is None:
        return _so_far(summary)
    if ending.outbreak:
        return _outbreak(ending.outbreak, ending.model)
    if ending.final is None:
        return "The model after its last dated change cannot be analysed, so only the run shows what happens."
    sentence = _in_the_end(ending.final, ending.long_run)
    year = ending.model.course.settles_in
    if year is None:
        return sentence
    when = f"After the last dated change, in {ending.model.clock.moment(year)}" if year else "As changed"
    return f"{when}, {sentence[0].lower()}{sentence[1:]}"


def _outbreak(outbreak: Outbreak, model: Model) -> str:
    if not outbreak.peak:
        return "Nobody is infected at the start, so nobody ever is."
    size = _outbreak_size(outbreak, model)
    if not outbreak.peak_time:
        return f"The outbreak fades from the start. {size}"
    clock = model.clock
    rate = outbreak.growth_rate
    opening = "The outbreak"
    if rate and rate > 0:
        speed = f"{brief(rate / clock.per_year)} a {clock.one}"
        opening += f" first grows at {speed}, doubling in {duration(math.log(2) / rate)}. It"
    if outbreak.peak_time >= model.years:
        return f"{opening} has not peaked. {size}"
    return f"{opening} peaks at {percent(outbreak.peak)} prevalence {clock.when(outbreak.peak_time)}. {size}"


def _outbreak_size(outbreak: Outbreak, model: Model) -> str:
    if outbreak.final_size <= 1:
        size = f"{percent(outbreak.final_size)} are infected"
    else:
        size = f"there are {brief(outbreak.final_size)} infections a person"
    if outbreak.is_over:
        return f"In all, {size}."
    return f"By {model.clock.moment(model.years)}, {size}, and it is not over."


def _so_far(summary: Summary) -> str:
    model = summary.model
    reproduction = summary.threshold(model.reproduction_number)
    certain = "" if model.course else _whatever_the_start(summary)
    if certain:
        return certain
    if model.course or model.is_periodic or model.is_closed or reproduction is None:
        return STILL_RUNNING
    if not any(state.kind == "endemic" for state in summary.states):
        return f"The disease {'invades' if reproduction > 1 else 'cannot persist'}. {STILL_RUNNING}"
    return f"The disease can persist. {STILL_RUNNING}"


def _whatever_the_start(summary: Summary) -> str:
    """Empty if it takes a run to tell."""
    rate = summary.growth_rate
    if summary.families:
        return f"There is a continuum of steady states: the {summary.families[0].index} depends on the start."
    if not summary.has_only_extinction or (rate is None and summary.model.mixing):
        return ""
    if rate is None:
        return "The population dies out."
    if rate > 0:
        return f"The population outgrows the disease, without bound, at {percent(rate)} a year in the long run."
    if rate == 0:
        return "The population has no steady size."
    return f"The population dies out even without the disease, halving every {duration(math.log(2) / -rate)}."


def _in_the_end(final: Summary, end: LongRun) -> str:
    if end.approach and not end.approach.is_infected and not final.families:
        advice = " The disease would spread if it came in." if final.can_invade else ""
        return f"Nobody is infected at the start, so nobody ever is.{advice}"
    if sentence := _whatever_the_start(final):
        return sentence
    if end.kind == "growth":
        return "The population grows without bound: the disease does not hold it in check."
    if end.kind == "extinction":
        return "The disease invades, and drives the population towards extinction."
    if end.kind == "unsettled":
        return _unsettled(final, end)
    if not end.highest:
        return _dying_out(final, end)
    if end.strains:
        return _with_strains(final, end)
    return _persisting(final, end)


def _persisting(final: Summary, end: LongRun) -> str:
    manner = _manner_of_persisting(final, end)
    if final.can_invade is False:
        return f"The outcome depends on the start: a small outbreak dies out, but this one persists {manner}."
    has_rival = any(state is not end.state for state in _stable_endemic(final))
    if has_rival and not final.model.is_periodic:
        return f"The outcome depends on the start. From this one the disease persists {manner}."
    if end.state and end.state.kind == "susceptible-free":
        return "In the end everyone is infected, and the population lives on."
    if final.model.is_free and final.demography:
        return f"The disease holds the population in check {manner}."
    return f"The disease persists {manner}."


def _with_strains(final: Summary, end: LongRun) -> str:
    assert final.system is not None
    absent = [name for name in final.system.strains if name not in end.strains]
    has_rival = len(_stable_endemic(final)) > 1 and not final.model.is_periodic
    opening = "The outcome depends on the start. " if final.can_invade is False or has_rival else ""
    level = f"The disease persists {_manner_of_persisting(final, end)}."
    if not absent:
        return f"{opening}{'Both' if len(end.strains) == 2 else 'All the'} strains coexist. {level}"
    present = f"Only {_listed(end.strains)} {_verb_for(end.strains, 'persist')}"
    invasion_numbers = end.state.invasion_numbers if end.state else {}
    invaders = [name for name, number in invasion_numbers.items() if number > 1]
    if invaders:
        return f"{present}, at {percent(end.highest or 0)} prevalence. But {_listed(invaders)} could invade."
    return f"{opening}{present}, and {_listed(absent)} {_verb_for(absent, 'die')} out. {level}"


def _listed(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _verb_for(names: Sequence[str], verb: str) -> str:
    return f"{verb}s" if len(names) == 1 else verb


def _stable_endemic(summary: Summary) -> list[SteadyState]:
    return [state for state in summary.states if state.prevalence and state.stable]


def _manner_of_persisting(final: Summary, end: LongRun) -> str:
    """Follows "The disease persists"."""
    if end.kind == "irregular":
        return "and in the end its epidemics are irregular: nearby starts part ways"
    if end.kind == "cycle":
        every = "year" if end.period == 1 else duration(end.period or 0)
        cycle = f"repeats every {every}, between {_level(end.lowest)} and {_level(end.highest)} prevalence"
        return f"in a cycle that {cycle}" if final.model.is_periodic else f"but never settles: it {cycle}"
    state = end.state
    level = f"{percent(end.highest or 0)} prevalence"
    if state is None or state.stability is None:
        return f"and settles at {level}"
    if state.stable is False:
        return f"at {level}, but that steady state is unstable"
    if state.stable is None:
        return f"and settles at {level}; the stability of that state is {state.stability.word}"
    if end.approach and end.approach.is_flat:
        return f"and stays at {level}"
    if state.wave_period:
        return f"and settles in damped waves, {duration(state.wave_period)} apart"
    return f"and settles at {level}"


def _dying_out(final: Summary, end: LongRun) -> str:
    has_outbreak = end.approach is not None and end.approach.has_outbreak
    first = ", but an outbreak comes first" if has_outbreak else ""
    endemic = [state for state in final.states if state.prevalence]
    if _stable_endemic(final):
        outcome = "flares up and then dies out" if has_outbreak else "dies out"
        return f"The outcome depends on the start: this outbreak {outcome}, but a larger one can persist."
    if final.can_invade:
        return f"From this start the disease dies out{first}. From another it could invade."
    if endemic and not final.model.is_periodic:
        word = "unstable" if all(state.stable is False for state in endemic) else "not certified as stable or unstable"
        return f"From this start the disease dies out{first}. It also has a steady state, which is {word}."
    if _is_kept_out(final):
        cause = "Vaccination keeps" if _is_vaccinated(final.model) else "The controls keep"
        return f"{cause} the disease out{first or ': a small outbreak dies away'}."
    return f"The disease dies out{first}."


def _is_kept_out(summary: Summary) -> bool:
    """Whether it is the controls that stop it."""
    r0 = summary.threshold("R0") or 0
    rv = summary.threshold("Rv") or 1
    return rv < 1 < r0


def _is_vaccinated(model: Model) -> bool:
    """A control that works as vaccination does may be something else, so its name must say so."""
    control = vaccination_of(model)
    return bool(model.routine) or (control is not None and "vaccin" in control.name)


def _unsettled(final: Summary, end: LongRun) -> str:
    stopped = f"had not settled by year {brief(end.years)}, where the work limit came"
    healthy = final.disease_free and final.disease_free.stability
    if healthy and final.can_invade is None and not final.model.is_periodic:
        return f"The disease is at its threshold: the stability of the disease-free state is {healthy.word}."
    if final.can_invade is False:
        return f"A small outbreak dies out, but this one {stopped}."
    stable = _stable_endemic(final)
    known = ""
    if len(stable) == 1 and not final.model.is_periodic:
        known = f" Its steady state at {percent(stable[0].prevalence or 0)} prevalence is stable."
    if final.model.is_free or (healthy and final.can_invade is None):
        return f"The run {stopped}.{known}"
    return f"The disease persists, but {stopped}.{known}"


def _level(prevalence: float | None) -> str:
    return f"{brief(100 * prevalence, 2)}%" if prevalence and prevalence >= 1e-9 else "almost 0"


def caveats(summary: Summary, ending: Ending | None = None) -> list[str]:
    """What a reader of the verdict and the thresholds should also know."""
    sentences = []
    if ending:
        sentences += [_fade_out(ending), _seasonal_growth(summary.model, ending)]
    if summary.model.varies_in_time:
        sentences.append(_left_out(summary.model))
    if summary.coverage == "incomplete":
        sentences.append(
            "A steady state may be missing: the search reached its limit before the states' indices added up."
        )
    return [sentence for sentence in sentences if sentence]


def _fade_out(ending: Ending) -> str:
    approach = ending.long_run.approach
    if approach is None or approach.fade_out_year is None:
        return ""
    fewest = f", down to {brief(approach.fewest, 1)}" if approach.fewest > 1e-250 else ""
    when = ending.model.clock.moment(rounded(approach.fade_out_year, 2))
    return (
        f"Between epidemics fewer than one person is infected{fewest}, first in {when}. "
        "A real population of this size would lose the disease."
    )


def _seasonal_growth(model: Model, ending: Ending) -> str:
    final = ending.final
    if final is None or final.seasonal_growth is None or not math.isfinite(final.seasonal_growth):
        return ""
    cause = "With what repeats" if model.course.repeats or final.model.campaigns else "With the seasons"
    return f"{cause}, a rare infection is multiplied by {beside_one(math.exp(final.seasonal_growth))} each year."


def _left_out(model: Model) -> str:
    in_time = {
        "seasons": model.has_seasons,
        "dated changes": model.changes,
        "timelines": model.course.timelines,
        "campaigns": model.campaigns,
    }
    listed = " or ".join(name for name, is_present in in_time.items() if is_present)
    results = "thresholds" if model.is_closed else "thresholds and steady states"
    return f"The {results} are of the model as drawn, without {listed}."


def unproved(summary: Summary) -> str:
    if summary.coverage != "searched":
        return ""
    if summary.model.is_free:
        return "A further pair of steady states is not ruled out."
    return "Their indices add up, but a further pair of steady states is not ruled out."
