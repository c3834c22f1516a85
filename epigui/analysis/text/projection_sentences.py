"""What happens in the run of a projection, in words: one sentence for the disease, and one for the people."""

import math

from epigui.analysis.conclusions.claims import InTheRun, Lull, Trend, Waves
from epigui.model.model import Model
from epigui.support.numbers import brief, duration, rounded

_SAME_PREVALENCE = 1.1
_SAME_AVERAGE = 1.25
"""Waves differ in size, so a smaller change of their average does not show."""
_LARGE_NUMBERS = ((1e9, "billion"), (1e6, "million"))


def run_in_words(claim: InTheRun) -> str:
    return f"{_disease(claim)} {_population(claim.model, claim.people)}"


def year_of(model: Model, years: float) -> str:
    """Such as "2031", the calendar year in which that moment falls. With no calendar it is "year 6.4"."""
    clock = model.clock
    if clock.origin:
        return str(math.floor(clock.shown(years) + 1e-6))
    return clock.moment(years if years in (0, model.years) else rounded(years, 2))


def headcount(people: float) -> str:
    about = rounded(people, 3)
    for size, name in _LARGE_NUMBERS:
        if size <= about < 1e12:
            return f"{brief(about / size)} {name}"
    return brief(about)


def _in(model: Model, years: float) -> str:
    return f"{'on' if model.clock.unit == 'days' else 'in'} {year_of(model, years)}"


def _share(prevalence: float) -> str:
    return f"{brief(100 * prevalence, 2)}%" if prevalence >= 1e-9 else "almost 0"


def _disease(claim: InTheRun) -> str:
    match claim.disease:
        case Lull() as lull:
            return _lull(claim.model, lull)
        case Waves() as waves:
            return _waves(waves)
        case Trend() as trend:
            return _prevalence(claim.model, trend)
    return "Nobody is infected in this run."


def _lull(model: Model, lull: Lull) -> str:
    vanishes = f"all but vanishes from {year_of(model, lull.start)}"
    if lull.until is not None:
        returns = "comes back at a low level" if lull.stays_low else "comes back"
        return f"The disease {vanishes}, and {returns} {_in(model, lull.until)}."
    if lull.peak:
        vanishes = f"peaks {_in(model, lull.peak.year)}, {vanishes}"
    end = year_of(model, model.years)
    if lull.is_growing_again:
        return f"The disease {vanishes}, and is still rare but growing again by {end}."
    return f"The disease {vanishes}, and is not back by {end}."


def _waves(waves: Waves) -> str:
    if waves.is_chaotic:
        manner = "in irregular waves"
    elif waves.die_down:
        manner = "in waves that die down"
    else:
        manner = f"in waves about {duration(waves.spacing)} apart" if waves.spacing else "in waves"
    return f"The disease comes {manner}, and its average prevalence {_change(waves.early, waves.late, _SAME_AVERAGE)}."


def _prevalence(model: Model, trend: Trend) -> str:
    turn = trend.turn
    if turn is None:
        return f"Prevalence {_change(trend.first, trend.last, _SAME_PREVALENCE)}."
    verb = "peaks at" if turn.level > trend.first else "falls to"
    at_the_end = f"{_share(trend.last)} {_in(model, model.years)}"
    return f"Prevalence {verb} {_share(turn.level)} {_in(model, turn.year)}, and is {at_the_end}."


def _change(first: float, last: float, same: float) -> str:
    if max(first, last) <= same * min(first, last):
        return f"stays near {_share((first + last) / 2)}"
    return f"{'rises' if last > first else 'falls'} from {_share(first)} to {_share(last)}"


def _population(model: Model, people: Trend) -> str:
    first = headcount(people.first)
    last = headcount(people.last)
    at_the_start = f"{first} {_in(model, 0.0)}"
    at_the_end = f"{last} {_in(model, model.years)}"
    if turn := people.turn:
        extreme = "a peak" if turn.level > people.first else "a low"
        on_the_way = f"{extreme} of {headcount(turn.level)} {_in(model, turn.year)}"
        return f"The population goes from {at_the_start} to {at_the_end}, with {on_the_way}."
    if first == last:
        return f"The population stays near {first} from {year_of(model, 0.0)} to {year_of(model, model.years)}."
    return f"The population {'grows' if people.last > people.first else 'shrinks'} from {at_the_start} to {at_the_end}."
