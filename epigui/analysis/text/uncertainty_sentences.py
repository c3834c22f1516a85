"""What the draws from uncertain ranges say, in words."""

import math

from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.coarse_draws import CHECKS
from epigui.analysis.studies.draws import DrawnPart
from epigui.analysis.studies.ranges import FEWEST_DRAWS, labels
from epigui.analysis.studies.sampler import FIRST_FEW
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.fit_sentences import interval_text
from epigui.analysis.text.outcome_sentences import counted_over, people
from epigui.analysis.text.wording import in_words, quantity_name, threshold_symbol
from epigui.analysis.text.year_sentences import dated
from epigui.model.programme.counts import averted_word, count_label
from epigui.support.numbers import brief, percent

_PART_NAMES: dict[DrawnPart, str] = {
    "thresholds": "thresholds",
    "fit": "fitted curves",
    "counts": "counts",
    "run": "runs",
}


def threshold_facts(uncertainty: Uncertainty, digits: int = 3) -> list[tuple[str, str]]:
    hidden = ("vertical", "Rv") if _is_rv_r0(uncertainty) else ("vertical",)
    return [
        (dated(quantity_name(name), uncertainty.task.stated), interval_text(ends, digits))
        for name, ends in uncertainty.intervals.items()
        if name not in hidden
    ]


def deciding_symbol(uncertainty: Uncertainty) -> str:
    """R₀, where Rᵥ is no different."""
    name = invasion_threshold(uncertainty.model)
    return threshold_symbol("R0" if name == "Rv" and _is_rv_r0(uncertainty) else name)


def _is_rv_r0(uncertainty: Uncertainty) -> bool:
    intervals = uncertainty.intervals
    return intervals.get("Rv") == intervals.get("R0")


def chance_fact(uncertainty: Uncertainty) -> list[tuple[str, str]]:
    """None of the draws is not quite the same as no chance."""
    chance = uncertainty.chance_below_one
    if chance is None:
        return []
    one_draw = 100 / len(uncertainty.of("thresholds").draws)
    if chance == 0:
        words = f"under {brief(one_draw, 1)}%"
    elif chance == 1:
        words = f"over {brief(100 - one_draw, 4)}%"
    else:
        digits = 2 if chance < 0.99 else 4
        words = f"{brief(100 * chance, digits)}%"
    return [(dated(f"Chance that {deciding_symbol(uncertainty)} < 1", uncertainty.task.stated), words)]


def ranking_facts(uncertainty: Uncertainty) -> list[tuple[str, float]]:
    names = dict(zip(uncertainty.values, labels(uncertainty.model, uncertainty.ranges), strict=True))
    return [(names[name], value) for name, value in uncertainty.ranking.items()]


def count_text(interval: tuple[float, float] | None) -> str:
    return f"{people(interval[0])} to {people(interval[1])}" if interval else ""


def count_facts(uncertainty: Uncertainty) -> list[tuple[str, str]]:
    shown = uncertainty.model.readers_counts
    totals = [(count_label(name), ends) for name, ends in uncertainty.totals.items() if name in shown]
    averted = [(f"{count_label(name)} {averted_word(name)}", ends) for name, ends in uncertainty.averted.items()]
    return [(label, count_text(ends)) for label, ends in totals + averted if any(ends)]


def terms_of_counts(uncertainty: Uncertainty) -> str:
    """Over which years the intervals of the counts are, and against what."""
    if not uncertainty.totals:
        return ""
    comparison = uncertainty.task.comparison
    against = f", and those averted are against “{uncertainty.baseline}”" if uncertainty.baseline else ""
    rate = comparison.basis.discount
    discounted = f" Discounted at {percent(rate)} a year." if rate else ""
    return f"The counts are {counted_over(comparison)}{against}.{discounted}"


def failures(uncertainty: Uncertainty) -> str:
    if not uncertainty.failures:
        return ""
    failed = f"{uncertainty.failures} of {uncertainty.ranges.draws} draws failed"
    return (
        f"{failed} and are left out, so the intervals may mislead. {in_words(uncertainty.model, uncertainty.problem)}"
    )


def numerical_error(uncertainty: Uncertainty) -> str:
    """In a few words. Empty unless some draws are on a coarse grid that has been checked."""
    errors = uncertainty.coarse_errors
    if not errors:
        return ""
    of_totals = f"{_rounded_up(errors['totals'])} in totals and " if errors["totals"] else ""
    if errors["of_band"]:
        return f"{of_totals}{_rounded_up(errors['of_band'])} of a band’s width in curves"
    return f"{of_totals}{_rounded_up(errors['of_peak'])} of the peak in curves"


def _rounded_up(share: float) -> str:
    step = 0.001 if share < 0.01 else 0.01
    return percent(max(math.ceil(share / step), 1) * step)


def error_in_brief(uncertainty: Uncertainty) -> str:
    if _is_rough(uncertainty):
        return "These first draws are rough: their error is not yet known."
    error = numerical_error(uncertainty)
    return f"A draw errs by about {error}." if error else ""


def _is_rough(uncertainty: Uncertainty) -> bool:
    return any(results.is_unchecked and results.draws for results in uncertainty.parts.values())


def how_solved(uncertainty: Uncertainty) -> str:
    """Empty if every draw meets the tolerance by itself."""
    if _is_rough(uncertainty):
        return "The draws so far are on a coarse grid whose error is not yet known."
    if error := numerical_error(uncertainty):
        return (
            f"The draws are solved on a coarse grid, and corrected by {CHECKS} that are also solved finely. "
            f"Judged from those, a draw errs by about {error}."
        )
    return ""


def progress_facts(uncertainty: Uncertainty) -> list[tuple[str, str]]:
    """How far each part has come. Empty once all are finished."""
    if uncertainty.fraction == 1:
        return []
    return [
        (f"Draws of {_PART_NAMES[part]}", f"{len(results.draws)} of {uncertainty.ranges.draws}")
        for part, results in uncertainty.parts.items()
    ]


def counter(uncertainty: Uncertainty, is_running: bool) -> str:
    """The window's one count of the draws. The thresholds have it while they run ahead of the rest."""
    total = uncertainty.ranges.draws
    finished = uncertainty.finished()
    of_thresholds = uncertainty.finished(["thresholds"])
    if is_running and FIRST_FEW <= finished < of_thresholds < total:
        return f"Thresholds: {of_thresholds:,} of {total:,}"
    return f"{total:,} draws" if finished == total else f"{finished:,} of {total:,} draws"


def basis(uncertainty: Uncertainty) -> str:
    """What the intervals rest on, and what is left out for lack of draws."""
    if uncertainty.fraction == 1:
        return f"95% ranges, and the intervals from {uncertainty.ranges.draws} draws."
    words = "95% ranges, and the intervals from the draws that were finished, which are counted below."
    lacking = [_PART_NAMES[part] for part, results in uncertainty.parts.items() if len(results.draws) < FEWEST_DRAWS]
    if lacking:
        words += f" Left out, for having fewer than {FEWEST_DRAWS} draws: the intervals of {', '.join(lacking)}."
    return words


def uncounted_caution(uncertainty: Uncertainty, part: DrawnPart, shown: str) -> str:
    """As `caution`, for the window, which counts the draws in one place only."""
    results = uncertainty.of(part)
    if len(results.draws) < FEWEST_DRAWS:
        return f"Too few draws for {shown} yet"
    if results.problems:
        return "Some draws failed"
    if results.is_unchecked:
        return f"Rough {shown} from the first draws"
    return f"{shown.capitalize()} from the draws so far"


def caution(uncertainty: Uncertainty, part: DrawnPart, shown: str = "bands") -> str:
    """For a plot that shows something from this part. It holds whether or not more draws are on their way."""
    results = uncertainty.of(part)
    total = uncertainty.ranges.draws
    remarks = []
    if len(results.draws) < FEWEST_DRAWS:
        remarks.append(f"Too few draws for {shown}: {len(results.draws)} of {total}")
    elif len(results.draws) < total:
        remarks.append(f"{shown.capitalize()} from {len(results.draws)} of {total} draws")
    if results.is_unchecked and len(results.draws) >= FEWEST_DRAWS:
        remarks.append("their error is not yet known")
    if results.problems:
        remarks.append(f"{len(results.problems)} of {total} draws failed")
    return "; ".join(remarks)
