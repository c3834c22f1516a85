"""Counts, and what a programme averts, in words."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from epigui.analysis.age.count_weights import weights_of
from epigui.analysis.conclusions.against_the_plot import outbreak_grows
from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import THIS_SCENARIO, Comparison
from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.averted import Averted
from epigui.analysis.results.outcomes import PER, Outbreak, Outcomes
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.cohort_names import cohort_names
from epigui.analysis.text.outcome_definitions import about_placeholders
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.clock import Clock
from epigui.model.programme.counts import DEATHS, INFECTIONS, OF_DOSES, averted_word, count_label, count_noun, is_cost
from epigui.model.structure.schema import LIFE_LEFT
from epigui.support.arrays import Array
from epigui.support.numbers import brief, percent, rounded

_SAME_PEOPLE = 0.02
_NO_BASELINE = "Pin this scenario and change it, to see what the change averts."


def people(count: float) -> str:
    """To three figures, since that is about what a run's tolerance vouches for."""
    if 999_500_000 <= abs(count) < 1e13:
        return f"{brief(count / 1e9)} billion"
    if abs(count) >= 999_500:
        return f"{brief(count / 1e6)} million"
    return brief(rounded(count, 3))


def band_names(starts: Array) -> list[str]:
    """In completed years, as 5–14 and 65+."""
    return [*(_band_name(start, end) for start, end in pairwise(starts.round(9).tolist())), f"{brief(starts[-1])}+"]


def _band_name(start: float, end: float) -> str:
    """A band of broken years says that it stops short of its end, as 0.5–<2 does."""
    if start % 1 or end % 1:
        return f"{brief(start)}–<{brief(end)}"
    return brief(start) if end == start + 1 else f"{brief(start)}–{brief(end - 1)}"


def bands_of(model: Model, outcomes: Outcomes, born_until: float | None = None) -> list[str]:
    """The names of its ages, or of its years of birth."""
    return band_names(outcomes.ages) if outcomes.born is None else cohort_names(model, outcomes.born, born_until)


def shown_counts(model: Model, outcomes: Outcomes) -> list[str]:
    """Without deaths or doses where there are none."""
    return [name for name in model.readers_counts if name not in (DEATHS, *OF_DOSES) or outcomes.counts[name].any()]


def main_count(compared: Compared) -> str:
    """The model's first outcome that is not a cost, or else its deaths, or else its infections."""
    if of_health := [name for name in compared.model.outcomes if not is_cost(name)]:
        return of_health[0]
    return DEATHS if compared.outcomes.counts[DEATHS].any() else INFECTIONS


def headline(compared: Compared, name: str, draws: Uncertainty | None = None) -> str:
    against = compared.baseline_for(name)
    ends = draws.count_interval(name, against) if draws else None
    noun = count_noun(name)
    by = counted_over(compared.comparison)
    if not against:
        return f"{people(compared.outcomes.totals[name].sum())} {noun} {by}{_within(ends)}"
    averted = Averted.of(compared.outcomes, compared.others[against], name)
    difference = abs(averted.total)
    if difference <= averted.noise:
        is_wide = ends is not None and ends[1] - ends[0] > averted.noise
        return f"No difference in {noun} {by}{_within(ends if is_wide else None)}"
    if averted.total > 0:
        words = f"fewer {noun}" if name in OF_DOSES else f"{noun} averted"
        if is_cost(name):
            words = f"saved in {noun}"
    else:
        words = f"more in {noun}" if is_cost(name) else f"more {noun}"
        if ends:  # they are of the number averted
            ends = (-ends[1], -ends[0])
    share = f" ({percent(difference / averted.baseline)})" if averted.baseline else ""
    return f"{people(difference)} {words} {by}{share}{_within(ends)}"


def counted_over(comparison: Comparison) -> str:
    """As in "by year 50", "by 2070" or "in those born from 2020 to 2049"."""
    clock = comparison.model.clock
    if not comparison.is_by_cohort:
        return _by(clock, comparison.horizon)
    born = f"in those born in the first {brief(comparison.horizon)} years"
    if clock.origin and float(comparison.horizon).is_integer():
        born = f"in those born from {clock.origin:g} to {clock.shown(comparison.horizon - 1):g}"
    return f"{_by(clock, comparison.model.years)} {born}" if comparison.cuts_lives_short else born


def by_the_end(model: Model) -> str:
    return _by(model.clock, model.years)


def _by(clock: Clock, years: float) -> str:
    words = f"by {clock.moment(years)}"
    return words.replace("year ", "") if clock.origin else words


def discount_of(comparison: Comparison, name: str) -> str:
    """As in "Discounted at 3% a year.", or nothing."""
    model = comparison.model
    stated = [weight.discount for weight in weights_of(model, lambda _: np.ones(1), 1.0) if weight.name == name]
    rates = {comparison.basis.discount if rate is None else round(math.expm1(rate), 12) for rate in stated}
    if len(rates) > 1:
        return f"Its terms are discounted at {' and '.join(map(percent, sorted(rates)))} a year."
    return f"Discounted at {percent(max(rates))} a year." if any(rates) else ""


def lives_cut_short(comparison: Comparison) -> str:
    if not comparison.cuts_lives_short:
        return ""
    ages = comparison.model.years - comparison.horizon, comparison.model.years
    oldest = min(ages[1], comparison.model.max_age)
    return (
        f"The run ends when they are aged {brief(ages[0])} to {brief(oldest)}, so the rest of their lives is left out."
    )


def other_people(compared: Compared, scenarios: Mapping[str, Outcomes]) -> str:
    """A warning of those that do not start with the baseline's population, as after a change of country."""
    baseline = compared.others.get(compared.comparison.baseline)
    if baseline is None:
        return ""
    usual = baseline.person_years[0].sum()
    unlike = [
        f"“{name}”"
        for name, counted in scenarios.items()
        if not math.isclose(counted.person_years[0].sum(), usual, rel_tol=_SAME_PEOPLE)
    ]
    if not unlike:
        return ""
    return f"The baseline has another population than {', '.join(unlike)}, which is part of the difference."


def _within(ends: tuple[float, float] | None) -> str:
    return f"; 95%: {people(ends[0])} to {people(ends[1])}" if ends else ""


def details(compared: Compared, name: str, starts: Array) -> str:
    model = compared.model
    outcome = model.outcomes.get(name)
    weights = [term.weight for term in outcome.terms] if outcome else []
    caveat = about_life_left(model) if any(LIFE_LEFT in formula.names_in(weight) for weight in weights) else ""
    made_up = about_placeholders(model, [name])
    unlike = other_people(compared, {THIS_SCENARIO: compared.outcomes})
    terms = unlike, discount_of(compared.comparison, name), lives_cut_short(compared.comparison)
    return " ".join(filter(None, (caveat, _against_baseline(compared, name, starts), *terms, made_up)))


def about_life_left(model: Model) -> str:
    """Empty unless an outcome takes it from a life table in which nobody dies."""
    if LIFE_LEFT not in model.derived_names or model.peak("curves.mortality") > 0:
        return ""
    return (
        f"With no mortality curve, years of life are counted up to the oldest age, {brief(model.max_age)}. "
        "Give a mortality curve to use life expectancy."
    )


def _against_baseline(compared: Compared, name: str, starts: Array) -> str:
    against = compared.baseline_for(name)
    problems = "".join(f" {pin} could not be counted: {problem}" for pin, problem in compared.problems.items())
    if not against:
        baseline = compared.comparison.baseline
        return problems.strip() or (f"“{baseline}” has no such count to compare with." if baseline else _NO_BASELINE)
    ours = compared.outcomes.in_bands(starts)
    averted = Averted.of(ours, compared.others[against].in_bands(starts), name)
    parts = [f"Against “{against}”."]
    if is_cost(name):  # it is no harm to spend, and doses do not avert money
        return parts[0] + problems
    if averted.doses_for_each and compared.model.counts_doses_given and name not in OF_DOSES:
        parts.append(f"It takes {people(averted.doses_for_each)} doses for each one averted.")
    if averted.is_harm.any() and name not in OF_DOSES:
        names = bands_of(compared.model, ours, compared.comparison.horizon)
        harmed = ", ".join(band for band, is_harm in zip(names, averted.is_harm, strict=True) if is_harm)
        among = "at ages" if ours.born is None else f"in those born in{'' if compared.model.start_year else ' years'}"
        parts.append(f"There are {people(-averted.by_band[averted.is_harm].sum())} more {among} {harmed}.")
    return " ".join(parts) + problems


def outcome_rows(model: Model, outcomes: Outcomes, born_until: float | None = None) -> list[list[str]]:
    """A table with a heading: each count by band, as numbers and as rates, and what is averted."""
    per = "per 100,000" if model.is_closed else "per 100,000 a year"
    rows = [["Age" if outcomes.born is None else "Born", *bands_of(model, outcomes, born_until), "All"]]
    for name in shown_counts(model, outcomes):
        totals = outcomes.totals[name]
        overall_rate = PER * totals.sum() / outcomes.denominators.sum()
        rows.append(_row(count_label(name), totals, totals.sum()))
        rows.append(_row(f"  {per}", outcomes.per_100k[name], overall_rate))
        if name in outcomes.averted and name not in OF_DOSES:
            averted = outcomes.averted[name]
            rows.append(_row(f"  {averted_word(name)}", averted, averted.sum()))
    return rows


def _row(label: str, by_band: Array, overall: float) -> list[str]:
    return [label, *map(people, by_band), people(overall)]


def _herd_immunity(model: Model, ending: Ending | None, reproduction: float) -> str:
    """Among groups, less will do if it goes to the right ones, as the outbreak's own immunity does."""
    if reproduction <= 1:
        if ending is None:  # only the run can tell
            return "…"
        return "not given by R₀" if outbreak_grows(ending) else "none needed"
    share = percent(1 - 1 / reproduction)
    return f"{share} of each group" if len(model.naive) > 1 else share


def outbreak_facts(model: Model, ending: Ending | None, reproduction: float | None) -> list[tuple[str, str]]:
    facts = []
    if reproduction is not None:
        facts.append(("Herd-immunity threshold", _herd_immunity(model, ending, reproduction)))
    if ending and (outbreak := ending.outbreak):
        if outbreak.growth_rate and outbreak.growth_rate > 0 and outbreak.peak:
            clock = model.clock
            facts.append(("Growth rate at the start", f"{brief(outbreak.growth_rate / clock.per_year)} a {clock.one}"))
        facts += _attack_rates(outbreak)
    return facts


def _attack_rates(outbreak: Outbreak) -> list[tuple[str, str]]:
    """Where people are infected more than once, they are no longer shares."""
    are_shares = outbreak.attack_rates.max() <= 1
    name = "Attack rate" if are_shares else "Infections a person"
    written = percent if are_shares else brief
    bands = zip(band_names(outbreak.ages), outbreak.attack_rates, strict=True)
    by_band = [(f"    aged {band}", written(rate)) for band, rate in bands]
    return [(name if outbreak.is_over else f"{name}, so far", written(outbreak.final_size)), *by_band]
