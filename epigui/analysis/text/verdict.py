"""What will happen, in a sentence or two. `conclusions` decides it, and this only finds the words."""

import math
from collections.abc import Sequence
from typing import assert_never

from epigui.analysis.conclusions import claims
from epigui.analysis.conclusions.fates import judged
from epigui.analysis.engine.ending import Ending
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.projection_sentences import run_in_words
from epigui.analysis.text.strain_names import strain_phrase
from epigui.model.model import Model
from epigui.support.numbers import brief, duration, fitting_unit, percent

STILL_RUNNING = "Running on to see how it ends…"
STILL_PROJECTING = "Running the projection…"
_DEPENDS = "The outcome depends on the start"


def verdict(summary: Summary, ending: Ending | None = None) -> str:
    """Without its `ending`, it says only what the steady states already prove, and that there is more to come."""
    return worded(judged(summary, ending))


def worded(found: claims.Verdict) -> str:
    if found.fate is None:
        return STILL_PROJECTING if found.model.is_projected else STILL_RUNNING
    sentence = _fate(found.fate)
    if not found.is_final:
        return f"{sentence} {STILL_RUNNING}"
    if conditions := ", ".join(filter(None, (_from_when(found), _with_what(found)))):
        sentence = f"{conditions[0].upper()}{conditions[1:]}, {sentence[0].lower()}{sentence[1:]}"
    if not found.ends_after_the_plot or found.starts_after_the_plot:
        return sentence
    shown = _time_shown(found.model)
    if isinstance(found.fate, claims.DiesOut):
        return f"{sentence} It is not gone within {shown}."
    return f"{sentence} It gets there only after {shown}."


def _time_shown(model: Model) -> str:
    return f"the {model.clock.unit} shown"


def _from_when(found: claims.Verdict) -> str:
    if not found.after:
        return ""
    clock = found.model.clock
    moment = clock.moment(found.after)
    words = f"from {moment.removeprefix('year ') if clock.origin else moment} on"
    return f"{words} (after {_time_shown(found.model)})" if found.starts_after_the_plot else words


def _with_what(found: claims.Verdict) -> str:
    model = found.model
    causes = {
        "changes at the start": found.after == 0,
        "seasons": found.is_due_to_repeats and model.has_seasons,
        "timelines": found.is_due_to_repeats and model.disease_course.repeats,
        "campaigns": found.is_due_to_repeats and any(campaign.is_endless for campaign in model.campaigns),
    }
    names = [name for name, is_cause in causes.items() if is_cause]
    return f"with the {listed(names)}" if names else ""


def _fate(fate: claims.Fate) -> str:  # noqa: C901
    match fate:
        case claims.Continuum():
            return f"There is a continuum of steady states: the {fate.index} depends on the start."
        case claims.Prospect():
            return f"The disease {fate.kind}."
        case claims.AtThreshold():
            return f"The disease is at its threshold: the stability of the disease-free state is {fate.stability}."
        case claims.PopulationFate():
            return _population(fate)
        case claims.NeverInfected():
            advice = " The disease would spread if it came in." if fate.rare and fate.rare.grows else ""
            return f"Nobody is infected at the start, so nobody ever is.{advice}"
        case claims.DiesOut():
            return _dying_out(fate)
        case claims.Persists():
            return _with_strains(fate) if fate.strains else _persisting(fate)
        case claims.Unsettled():
            return _unsettled(fate)
        case claims.SingleOutbreak():
            return f"{_outbreak_course(fate)} {_outbreak_size(fate)}"
        case claims.InTheRun():
            return run_in_words(fate)
        case claims.BeyondAnalysis():
            return "The model after its last dated change cannot be analysed, so only the run shows what happens."
    assert_never(fate)


def _population(fate: claims.PopulationFate) -> str:
    match fate.kind, fate.rate:
        case "grows", float(rate):
            return f"The population grows without bound despite the disease, at {percent(rate)} a year in the long run."
        case "grows", _ if fate.grounds is claims.Grounds.COMPUTED:
            return "The population grows without bound."
        case "grows", _:
            return "The population grows without bound: the disease does not hold it in check."
        case "drifts", _:
            return "The population has no steady size."
        case "is killed off", _:
            return "The disease invades, and drives the population towards extinction."
        case _, float(rate):
            halving_time = duration(math.log(2) / -rate)
            return f"The population dies out. Even without the disease it would halve every {halving_time}."
    return "The population dies out."


def _dying_out(fate: claims.DiesOut) -> str:
    first = ", but an outbreak comes first" if fate.has_outbreak else ""
    match fate.otherwise:
        case claims.EndemicState(stable=True) | claims.LargeStart(persists=True):
            outcome = "flares up and then dies out" if fate.has_outbreak else "dies out"
            return f"{_DEPENDS}: this outbreak {outcome}, but a larger one can persist."
        case claims.EndemicState(stable=stable):
            word = "unstable" if stable is False else "not certified as stable or unstable"
            return f"From this start the disease dies out{first}. It also has a steady state, which is {word}."
        case claims.LargeStart():
            outbreak = " An outbreak comes first." if fate.has_outbreak else ""
            return f"The disease dies out, and would even if half of all people started infected.{outbreak}"
        case claims.RareInfection():
            return f"From this start the disease dies out{first}. From another it could invade."
        case claims.KeptOut(by_vaccination=by_vaccination):
            cause = "Vaccination keeps" if by_vaccination else "The controls keep"
            return f"{cause} the disease out{first or ': a small outbreak dies away'}."
    return f"The disease dies out{first}."


def _persisting(fate: claims.Persists) -> str:
    manner = _manner(fate.manner)
    match fate.otherwise, fate.effect:
        case claims.RareInfection(), _:
            return f"{_DEPENDS}: a small outbreak dies out, but this one persists {manner}."
        case claims.EndemicState(), _:
            return f"{_DEPENDS}. From this one the disease persists {manner}."
        case _, "infects everyone":
            return "In the end everyone is infected, and the population lives on."
        case _, "checks the population":
            return f"The disease holds the population in check {manner}."
    return f"The disease persists {manner}."


def _with_strains(fate: claims.Persists) -> str:
    opening = f"{_DEPENDS}. " if fate.otherwise else ""
    level = f"The disease persists {_manner(fate.manner)}."
    if not fate.lost_strains:
        return f"{opening}{'Both' if len(fate.strains) == 2 else 'All the'} strains coexist. {level}"
    if fate.invaders and isinstance(fate.manner, claims.Settles):
        present = _strains_and_verb(fate.strains, "is", "are")
        when = fate.model.clock.moment(fate.years)
        invaders = listed([strain_phrase(name) for name in fate.invaders.strains], "or")
        return (
            f"Only {present} left by {when}, at {percent(fate.manner.prevalence)} prevalence. "
            f"That may not last, since {invaders} could spread from a few cases."
        )
    present = _strains_and_verb(fate.strains, "persists", "persist")
    lost = _strains_and_verb(fate.lost_strains, "dies", "die")
    return f"{opening}Only {present}, and {lost} out. {level}"


def listed(names: Sequence[str], conjunction: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def _strains_and_verb(names: Sequence[str], singular: str, plural: str) -> str:
    strains = listed([strain_phrase(name) for name in names])
    return f"{strains} {singular if len(names) == 1 else plural}"


def _manner(manner: claims.Settles | claims.Cycles | claims.Irregular) -> str:
    """Follows "The disease persists"."""
    match manner:
        case claims.Irregular():
            return "in irregular epidemics: the smallest change to the start alters when they come"
        case claims.Cycles(is_driven=True):
            return f"in a cycle that repeats {every(manner.period)}, {_range(manner)}"
        case claims.Cycles():
            return f"but never settles: it repeats {every(manner.period, digits=2)}, {_range(manner)}"
    return _settling(manner)


def _settling(manner: claims.Settles) -> str:
    level = f"{percent(manner.prevalence)} prevalence"
    match manner:
        case claims.Settles(state=claims.EndemicState(stable=False)):
            return f"at {level}, but that steady state is unstable"
        case claims.Settles(state=claims.EndemicState(stable=None, stability=stability)):
            return f"and settles at {level}; the stability of that state is {stability}"
        case claims.Settles(is_flat=True):
            return f"and stays at {level}"
        case claims.Settles(wave_period=float(period)):
            return f"and settles in damped waves, {duration(period)} apart"
    return f"and settles at {level}"


def every(period: float, digits: int = 3) -> str:
    unit, length = fitting_unit(period)
    count = brief(period / length, digits)
    return f"every {unit}" if count == "1" else f"every {count} {unit}s"


def _range(cycle: claims.Cycles) -> str:
    """With as many digits as it takes to tell its ends apart."""
    for digits in range(2, 5):
        lowest = _level(cycle.lowest, digits)
        highest = _level(cycle.highest, digits)
        if lowest != highest:
            break
    return f"between {lowest} and {highest} prevalence"


def _level(prevalence: float, digits: int) -> str:
    return f"{brief(100 * prevalence, digits)}%" if prevalence >= 1e-9 else "almost 0"


def _unsettled(fate: claims.Unsettled) -> str:
    stopped = f"had not settled after {brief(fate.years)} years, which is as far as it was followed"
    if fate.rare and not fate.rare.grows:
        return f"A small outbreak dies out, but this one {stopped}."
    known = f" Its steady state at {percent(fate.state.prevalence)} prevalence is stable." if fate.state else ""
    return f"The disease persists, but {stopped}.{known}" if fate.must_persist else f"The run {stopped}.{known}"


def _outbreak_course(outbreak: claims.SingleOutbreak) -> str:
    clock = outbreak.model.clock
    opening = "The outbreak"
    if rate := outbreak.growth_rate:
        opening += f" first doubles {every(math.log(2) / rate, digits=2)}. It"
    match outbreak.shape:
        case "fades":
            return "The outbreak fades from the start."
        case "falls":
            return "Prevalence falls from the start."
        case "highest at the start":
            return f"Prevalence falls and rises again, but never above the {percent(outbreak.peak)} at the start."
        case "still rising":
            return f"{opening} has not peaked."
    return f"{opening} peaks at {percent(outbreak.peak)} prevalence {clock.when(outbreak.peak_time)}."


def _outbreak_size(outbreak: claims.SingleOutbreak) -> str:
    model = outbreak.model
    verb = "are" if outbreak.is_over else "have been"
    if outbreak.final_size <= 1:
        size = f"{percent(outbreak.final_size)} {verb} infected"
    else:
        size = f"there {verb} {brief(outbreak.final_size)} infections a person"
    if outbreak.is_over:
        return f"In all, {size}."
    return f"By {model.clock.moment(model.years)}, {size}, and it is not over."
