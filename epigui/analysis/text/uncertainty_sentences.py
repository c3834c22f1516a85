"""What the draws from uncertain ranges say, in words."""

from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.draws import DrawnPart
from epigui.analysis.studies.ranges import labels
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.fit_sentences import interval_text
from epigui.analysis.text.outcome_sentences import people
from epigui.analysis.text.wording import THRESHOLDS, in_words, quantity_name
from epigui.model.programme.doses import count_label
from epigui.support.numbers import brief


def threshold_facts(found: Uncertainty, digits: int = 3) -> list[tuple[str, str]]:
    shown = {name: ends for name, ends in found.intervals.items() if name != "vertical"}
    shown = {name: ends for name, ends in shown.items() if name != "Rv" or ends != shown.get("R0")}
    return [(quantity_name(name), interval_text(ends, digits)) for name, ends in shown.items()]


def deciding_symbol(found: Uncertainty) -> str:
    """R₀, where Rᵥ is no different."""
    name, intervals = invasion_threshold(found.model), found.intervals
    return THRESHOLDS["R0" if name == "Rv" and intervals.get("Rv") == intervals.get("R0") else name][0]


def chance_fact(found: Uncertainty) -> list[tuple[str, str]]:
    """None of the draws is not quite the same as no chance."""
    if (chance := found.chance_below_one) is None:
        return []
    least = 100 / len(found.of("thresholds").draws)
    words = {0.0: f"under {brief(least, 1)}%", 1.0: f"over {brief(100 - least, 4)}%"}.get(chance)
    return [
        (f"Chance that {deciding_symbol(found)} < 1", words or f"{brief(100 * chance, 2 if chance < 0.99 else 4)}%")
    ]


def ranking_facts(found: Uncertainty) -> list[tuple[str, float]]:
    names = dict(zip(found.values, labels(found.model, found.ranges), strict=True))
    return [(names[name], value) for name, value in found.ranking.items()]


def count_text(interval: tuple[float, float] | None) -> str:
    return f"{people(interval[0])} to {people(interval[1])}" if interval else ""


def count_facts(found: Uncertainty) -> list[tuple[str, str]]:
    facts = [(count_label(name), count_text(ends)) for name, ends in found.totals.items() if any(ends)]
    return facts + [
        (f"{count_label(name)} averted", count_text(ends)) for name, ends in found.averted.items() if any(ends)
    ]


def failures(found: Uncertainty) -> str:
    if not found.failures:
        return ""
    left_out = f"{found.failures} of {found.ranges.draws} draws failed and are left out, so the intervals may mislead."
    return f"{left_out} {in_words(found.model, found.problem)}"


def caution(found: Uncertainty, part: DrawnPart) -> str:
    """For a plot that has bands from this part."""
    results, total = found.of(part), found.ranges.draws
    parts = [f"Sampling for the bands: {len(results.draws)} of {total} draws"] * (len(results.draws) < total)
    return "; ".join([*parts, *[f"{len(results.problems)} of {total} draws failed"] * bool(results.problems)])
