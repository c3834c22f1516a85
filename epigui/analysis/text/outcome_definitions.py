"""What each outcome is made of, and what its numbers rest on, in words."""

from collections.abc import Iterable, Iterator

from epigui.analysis.edits.ready_outcomes import PLACEHOLDERS
from epigui.analysis.text.verdict import listed
from epigui.model.changing.discounts import own_discounts
from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, constant_value
from epigui.model.model import Model
from epigui.model.programme.counts import Term, count_label, count_noun, weighed_outcomes
from epigui.support.numbers import brief, percent


def outcome_facts(model: Model) -> Iterator[tuple[str, str]]:
    for name, outcome in model.outcomes.items():
        words = " + ".join(map(_term, outcome.terms))
        if outcome.discount:
            words += f", discounted at {percent(model.share(outcome.discount))} a year"
        yield count_label(name), words


def _term(term: Term) -> str:
    counted = f"person-years in {listed(term.time_in)}" if term.time_in else count_noun(term.count)
    if term.weight == "1":
        return counted
    tree = formula.parse(term.weight)
    is_one_factor = not tree.operands or formula.is_product(tree)
    return f"{counted} × {term.weight if is_one_factor else f'({term.weight})'}"


def about_discounts(model: Model, counts: Iterable[str]) -> str:
    """Those that the outcomes behind these counts state themselves."""
    nouns_by_rate: dict[float, list[str]] = {}
    for name, rate in own_discounts(model, counts).items():
        nouns_by_rate.setdefault(rate, []).append(count_noun(name))
    parts = [f"{percent(rate)} a year for {listed(nouns)}" for rate, nouns in nouns_by_rate.items()]
    return f"The discount is {listed(parts)}." if parts else ""


def about_placeholders(model: Model, counts: Iterable[str]) -> str:
    """Empty once the user has replaced each made-up value behind these counts."""
    outcomes = weighed_outcomes(model.outcomes, counts).values()
    named = {name for outcome in outcomes for term in outcome.terms for name in formula.names_in(term.weight)}
    left = [
        f"{model.quantities[key].label.lower()} {brief(value)}"
        for key, value in PLACEHOLDERS.items()
        if key.partition(".")[2] in named and _level(model.values.get(key)) == value
    ]
    if not left:
        return ""
    return f"{'Placeholders' if len(left) > 1 else 'A placeholder'}, to replace with your own: {listed(left)}."


def _level(value: object) -> object:
    return constant_value(value) if isinstance(value, Curve) else value
