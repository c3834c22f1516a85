"""Counts, and what a programme averts, in words."""

from typing import NamedTuple

import numpy as np

from epigui.analysis.engine.counting import Comparison
from epigui.analysis.results.outcomes import PER, Outbreak, Outcomes
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.model.model import Model
from epigui.model.programme.doses import DEATHS, DOSES, INFECTIONS, count_label
from epigui.support.arrays import Array
from epigui.support.numbers import brief, percent, rounded

_NO_BASELINE = "Pin this scenario and change it, to see what the change averts."


class Averted(NamedTuple):
    by_band: Array
    baseline: float
    further_doses: float
    noise: float
    """The two runs' errors together. A smaller difference means nothing."""

    @classmethod
    def of(cls, ours: Outcomes, theirs: Outcomes, name: str) -> "Averted":
        now, before = ours.totals, theirs.totals
        noise = (ours.error + 1e-9) * now[name].sum() + theirs.error * before[name].sum()
        return cls(before[name] - now[name], before[name].sum(), now[DOSES].sum() - before[DOSES].sum(), noise)

    @property
    def total(self) -> float:
        return float(self.by_band.sum())

    @property
    def is_harm(self) -> Array:
        return self.by_band < -self.noise


def people(count: float) -> str:
    """To three figures, since that is about what a run's tolerance vouches for."""
    millions = abs(count) >= 999_500
    return f"{brief(count / 1e6)} million" if millions else brief(rounded(count, 3))


def band_names(starts: Array) -> list[str]:
    ends = [f"–{brief(each)}" for each in starts[1:]]
    return [f"{brief(start)}{end}" for start, end in zip(starts, [*ends, "+"], strict=True)]


def shown_counts(model: Model, outcomes: Outcomes) -> list[str]:
    """Without deaths or doses where there are none."""
    return [name for name in model.counts if name not in (DEATHS, DOSES) or outcomes.counts[name].any()]


def main_count(found: Comparison) -> str:
    return next(iter(found.model.outcomes), DEATHS if found.outcomes.counts[DEATHS].any() else INFECTIONS)


def baseline_for(found: Comparison, name: str, against: str = "") -> str:
    """The one that is asked for, or else the last that has this count."""
    usable = [each for each, outcomes in found.baselines.items() if name in outcomes.counts]
    return against if against in usable else (usable or [""])[-1]


def headline(found: Comparison, name: str, against: str, draws: Uncertainty | None = None) -> str:
    ends = draws.count_interval(name, against) if draws else None
    model, noun = found.model, count_label(name).lower()
    by = f"by {model.clock.moment(model.years)}".replace("year ", "" if model.clock.origin else "year ")
    if not against:
        return f"{people(found.outcomes.totals[name].sum())} {noun} {by}{_within(ends)}"
    averted = Averted.of(found.outcomes, found.baselines[against], name)
    if abs(averted.total) <= averted.noise:
        return f"No difference in {noun} {by}{_within(ends if ends and ends[1] - ends[0] > averted.noise else None)}"
    share = f" ({percent(abs(averted.total) / averted.baseline)})" if averted.baseline else ""
    words = (
        f"{noun} averted"
        if averted.total > 0 and name != DOSES
        else f"{'fewer' if averted.total > 0 else 'more'} {noun}"
    )
    ends = (-ends[1], -ends[0]) if ends and averted.total < 0 else ends
    return f"{people(abs(averted.total))} {words} {by}{share}{_within(ends)}"


def _within(ends: tuple[float, float] | None) -> str:
    return f"; 95%: {people(ends[0])} to {people(ends[1])}" if ends else ""


def details(found: Comparison, name: str, against: str, starts: Array) -> str:
    problems = "".join(f" {pin} could not be counted: {problem}" for pin, problem in found.problems.items())
    if not against:
        return problems.strip() or _NO_BASELINE
    ours = found.outcomes.in_bands(starts)
    averted, parts = Averted.of(ours, found.baselines[against].in_bands(starts), name), [f"Against “{against}”."]
    if averted.total > averted.noise and averted.further_doses > 0 and name != DOSES:
        parts.append(f"It takes {people(averted.further_doses / averted.total)} doses for each one averted.")
    if averted.is_harm.any() and name != DOSES:
        harmed = [band for band, is_harm in zip(band_names(ours.ages), averted.is_harm, strict=True) if is_harm]
        parts.append(f"There are {people(-averted.by_band[averted.is_harm].sum())} more at ages {', '.join(harmed)}.")
    return " ".join(parts) + problems


def outcome_rows(model: Model, found: Outcomes) -> list[list[str]]:
    """A table with a heading: each count by band, as numbers and as rates, and what is averted."""
    per = "per 100,000" if model.is_closed else "per 100,000 a year"
    rows = [["Age", *band_names(found.ages), "All"]]
    for name in shown_counts(model, found):
        totals, label = found.totals[name], count_label(name)
        rates = np.append(found.per_100k[name], PER * totals.sum() / found.denominators.sum())
        rows += [[label, *map(people, [*totals, totals.sum()])], [f"  {per}", *map(people, rates)]]
        if name in found.averted and name != DOSES:
            rows.append(["  averted", *map(people, [*found.averted[name], found.averted[name].sum()])])
    return rows


def outbreak_facts(outbreak: Outbreak | None, reproduction: float | None) -> list[tuple[str, str]]:
    facts = []
    if reproduction is not None:
        facts.append(("Herd-immunity threshold", percent(1 - 1 / reproduction) if reproduction > 1 else "none needed"))
    if outbreak:
        facts.append(("Attack rate" + ", so far" * (not outbreak.is_over), percent(outbreak.final_size)))
        bands = zip(band_names(outbreak.ages), outbreak.attack_rates, strict=True)
        facts += [(f"    aged {band}", percent(rate)) for band, rate in bands]
    return facts
