"""The title of the table of scenarios, and the notes beneath it."""

from collections.abc import Iterator, Mapping, Sequence

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.studies.cost_effectiveness import Step
from epigui.analysis.studies.scenario_table import ScenarioTable
from epigui.analysis.text.country_sentences import country_and_year, country_line
from epigui.analysis.text.outcome_definitions import about_placeholders
from epigui.analysis.text.outcome_sentences import counted_over, discount_of, lives_cut_short, other_people
from epigui.model.changing.stated_year import stated_year
from epigui.model.model import Model
from epigui.model.programme.counts import count_label, count_noun
from epigui.support.numbers import percent


def table_title(compared: Compared, name: str) -> str:
    over = counted_over(compared.comparison)
    against = compared.baseline_for(name)
    return f"{count_label(name)} averted {over}, against “{against}”" if against else f"{count_label(name)} {over}"


def table_notes(table: ScenarioTable, names: Sequence[str], steps: Mapping[str, Step]) -> str:
    """Of the counts with these names. The first is the main one."""
    compared = table.compared
    unlike = other_people(compared, {row.name: table.counts_of(row.whose) for row in table.rows})
    notes = [
        *_countries(compared.comparison),
        unlike,
        *on_other_calendars(compared.comparison),
        lives_cut_short(compared.comparison),
        discounts_of(compared.comparison, names),
    ]
    if any(row.counts[name].total_interval for row in table.rows for name in names if name in row.counts):
        notes.append("In brackets: 95% intervals.")
    notes += _about_reproduction(compared.comparison)
    notes += _about_costs(steps)
    notes.append(about_placeholders(compared.model, names))
    notes += (f"“{name}” could not be counted: {problem}" for name, problem in compared.problems.items())
    if not compared.comparison.baseline:
        notes.append("Pin this scenario and change it, to see what the change averts.")
    elif table.baseline and not compared.baseline_for(names[0]):
        notes.append(f"“{table.baseline}” has no such count to compare with.")
    return " ".join(filter(None, notes))


def on_other_calendars(comparison: Comparison) -> list[str]:
    """Each scenario is counted from its own start, so the years in the title are not those of such a pin."""
    start = comparison.model.start_year
    return [
        f"“{name}” is counted from its own start, in {pinned.start_year:g}."
        for name, pinned in comparison.pins
        if start and pinned.start_year not in (0, start)
    ]


def discounts_of(comparison: Comparison, names: Sequence[str]) -> str:
    """It names the counts only if they are not all discounted alike."""
    nouns_by_sentence: dict[str, list[str]] = {}
    for name in names:
        nouns_by_sentence.setdefault(discount_of(comparison, name), []).append(count_noun(name))
    if len(nouns_by_sentence) == 1:
        return next(iter(nouns_by_sentence))
    return " ".join(
        f"{sentence.removesuffix('.')}: {', '.join(nouns)}."
        for sentence, nouns in nouns_by_sentence.items()
        if sentence
    )


def own_discounts(model: Model) -> str:
    """Of the outcomes that the comparison's discount does not reach. Empty if there are none."""
    rates = [
        f"{count_noun(name)} ({percent(model.share(outcome.discount))})"
        for name, outcome in model.outcomes.items()
        if outcome.discount
    ]
    return f"These keep their own rate: {', '.join(rates)}." if rates else ""


def _countries(comparison: Comparison) -> Iterator[str]:
    """A table that is pasted elsewhere has nothing else to say whose people it counts."""
    model = comparison.model
    if model.country:
        yield f"{country_line(model)}."
    for name, pinned in comparison.pins:
        if pinned.country and pinned.country != model.country:
            yield f"“{name}” is for {country_and_year(pinned)}."


def _about_reproduction(comparison: Comparison) -> Iterator[str]:
    """Unless a year is chosen, each scenario's is for the year of its own last change."""
    moment = stated_year(comparison.model, comparison.year).moment
    facts = [f"is for {moment}"] if moment else []
    if any(model.campaigns for model in (comparison.model, *comparison.others.values())):
        facts.append("leaves out campaigns")
    if facts:
        yield f"The reproduction number {' and '.join(facts)}."
    for name, pinned in comparison.pins:
        its_moment = stated_year(pinned, comparison.year).moment
        if its_moment not in ("", moment):
            yield f"The reproduction number of “{name}” is for {its_moment}."


def _about_costs(steps: Mapping[str, Step]) -> Iterator[str]:
    standings = {step.standing for step in steps.values()}
    if len(steps) > 2:
        yield "“Each further one” is over the next cheaper scenario that is not dominated."
    if "extendedly dominated" in standings:
        yield "Extended: a dearer scenario averts each further one for less."
