"""Results in words, shared by the window, the command line and the report."""

import math
import re
from collections.abc import Sequence

from epigui.analysis.age.imported_controls import imported_by_controls
from epigui.analysis.age.lowering import can_reinfect
from epigui.analysis.fitting.catalytic import Fit
from epigui.analysis.results.demography import Demography
from epigui.analysis.results.long_run import LongRun
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.run import Progress, lost_timing
from epigui.analysis.results.states import Family, StateKind, SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.coverage_sentences import coverage_remarks, left_out_of_rv
from epigui.analysis.text.percentages import in_percent
from epigui.analysis.text.series_facts import time_facts
from epigui.analysis.text.strain_names import strain_label, strain_phrase
from epigui.analysis.text.theorems import Finding
from epigui.analysis.text.year_sentences import stable_population
from epigui.model.changing.discounts import is_discounted
from epigui.model.model import Model
from epigui.model.programme.counts import count_label
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.published import OPEN_ENDED
from epigui.model.structure.schema import FORCE, ThresholdName
from epigui.model.values import MODE
from epigui.support.numbers import beside_one, brief, complex_text, duration, percent, rounded
from epigui.tables.reading import CoverageReading, Reading
from epigui.tables.yearly_reading import YearlyReading

THRESHOLDS: dict[ThresholdName, tuple[str, str]] = {
    "R0": ("R₀", "Infections caused by one infection when nobody is immune"),
    "Rv": ("Rᵥ", "Infections caused by one infection, under vaccination"),
    "vertical": ("V", "Infected children of one infected newborn"),
    "R_alpha": ("R(α)", "Children of one infected newborn"),
    "R1": ("R₁", "Daughters of one susceptible woman, without crowding"),
    "R2": ("R₂", "Infected daughters of one infected woman, without crowding"),
    "R3": ("R₃", "Contact rate of men times the length of infection"),
}
ABOUT_ROOTS = (
    "A small disturbance grows or fades at rates called roots. The state is stable if the real part of every root is "
    "below zero. Roots are found to 1e-4 or better."
)
FULL_DIGITS = 7
"""As R prints a number, and so as textbooks do."""
_NO_VERTICAL = 1e-9
_PEOPLE_IN_A_RATE = 100_000
SKETCH = "Preview: a quick sketch while you draw"
UNCHECKED_PREVIEW = "Preview: error not yet known"
STATE_NAMES: dict[StateKind, str] = {
    "trivial": "Extinction",
    "disease-free": "Disease-free",
    "susceptible-free": "Everyone infected",
    "endemic": "Endemic",
}


def demography_facts(model: Model, demography: Demography, digits: int = 3) -> list[tuple[str, str]]:
    rate = demography.growth_rate
    growth = "undefined" if rate is None else f"{brief(100 * round(rate, 9), digits)}% a year"
    growth_label = "Growth rate" if model.is_free or model.is_stable else "Growth if left free"
    if model.is_projected:
        growth_label = "Stable growth rate"
    facts = [
        ("Life expectancy", f"{brief(demography.life_expectancy, digits)} years"),
        ("Net reproduction", brief(demography.net_reproduction, digits)),
        (growth_label, growth),
    ]
    if model.is_open_ended and not model.is_closed:
        facts.append((f"Newborns who reach {model.max_age:g}+", percent(demography.alive_at_max_age)))
    return facts


def stationarity(model: Model, demography: Demography, digits: int = 3) -> str:
    if model.mode != "stationary":
        return ""
    children = brief(demography.net_reproduction, digits)
    if children == "1":
        return "With this fertility, each person has one child in a lifetime, which keeps the population stationary."
    return (
        f"With this fertility, each person has {children} children in a lifetime. The population is held stationary "
        f"by dividing fertility by {children}, so only the shape of that curve matters."
    )


def force_label(name: str) -> str:
    return "Force λ" if name == FORCE else f"Force {name}"


def mean_age_label(*models: Model) -> str:
    """With reinfections the mean is far above the age at first infection, which is what a survey shows."""
    return "Mean age at (re)infection" if any(map(can_reinfect, models)) else "Mean age at infection"


def state_facts(model: Model, state: SteadyState, digits: int = 3, with_counts: bool = False) -> list[tuple[str, str]]:
    """A stable population grows or shrinks, so its state has no size that the run would share."""
    facts = []
    if state.prevalence:
        facts.append(("Prevalence", f"{brief(100 * state.prevalence, digits)}%"))
    if state.newborn_prevalence:
        facts.append(("Born infected", f"{brief(100 * state.newborn_prevalence, digits)}%"))
    if state.mean_age_at_infection is not None:
        facts.append((mean_age_label(model), f"{brief(state.mean_age_at_infection, digits)} years"))
    facts += [(force_label(name), f"{brief(force, digits)} a year") for name, force in state.forces.items() if force]
    for strain, number in state.invasion_numbers.items():
        facts.append((f"Invasion number, {strain_label(strain)}", beside_one(number, digits)))
    if with_counts:
        facts += _yearly_counts(model, state, digits)
    if state.population and not model.has_stable_shape:
        facts.append(("Population", brief(state.population, digits)))
    return facts


def _yearly_counts(model: Model, state: SteadyState, digits: int) -> list[tuple[str, str]]:
    def amount(count: float) -> str:
        if not model.has_stable_shape:
            return brief(rounded(count, digits), digits)
        rate = _PEOPLE_IN_A_RATE * count / state.population
        return f"{brief(rounded(rate, digits), digits)} per {_PEOPLE_IN_A_RATE:,}"

    counts = {name: count for name, count in state.counts.items() if count and name in model.readers_counts}
    return [(_yearly_label(model, name), amount(count)) for name, count in counts.items()]


def _yearly_label(model: Model, count: str) -> str:
    """A steady state has no date to discount from."""
    return f"{count_label(count)} a year{', undiscounted' if is_discounted(model, count) else ''}"


def in_words(model: Model, message: str) -> str:
    """A message with the window's names in place of the file's keys."""
    labels = {key: quantity.label for key, quantity in model.quantities.items()} | {MODE: "Size"}
    labels[OPEN_ENDED] = "Open last age group"
    message = re.sub(r"^structure\.(?=\w+:)", "", in_percent(model, message))
    message = re.sub(r"\b[a-z]+\.\w+", lambda match: labels.get(match[0], match[0]), message)
    return message[:1].upper() + message[1:]


def threshold_symbol(name: ThresholdName) -> str:
    symbol, _ = THRESHOLDS[name]
    return symbol


def threshold_meaning(model: Model, name: ThresholdName) -> str:
    """In a model of the user's own, the disease-free can be vaccinated or otherwise immune."""
    if name not in ("R0", "Rv") or not (model.kind == CUSTOM or model.is_closed):
        _, meaning = THRESHOLDS[name]
        return meaning
    among = f"when everyone is in {' or '.join(model.naive)}" if model.is_closed else "in the disease-free state"
    meaning = f"Infections caused by one infection {among}"
    if "Rv" not in model.thresholds:
        return meaning
    return f"{meaning}, without the controls" if name == "R0" else f"{meaning}, with the controls"


def accuracy(progress: Progress) -> str:
    if progress.is_sketch:
        return SKETCH
    if progress.run.trusted_until is not None:
        return lost_timing(progress.run)
    error = progress.run.error
    tolerance = brief(progress.model.tolerance)
    if progress.final:
        return f"Estimated error {brief(error, 1)} of the peak; tolerance {tolerance}"
    if math.isfinite(error):
        return f"Preview: error about {brief(error, 1)}, above the tolerance {tolerance}"
    return UNCHECKED_PREVIEW


def state_names(states: Sequence[SteadyState]) -> list[str]:
    """Numbered where several are of one kind."""
    names = [_state_name(state) for state in states]
    numbered = []
    for index, name in enumerate(names):
        number = names[: index + 1].count(name)
        numbered.append(f"{name} {number}" if names.count(name) > 1 else name)
    return numbered


def shown_states(summary: Summary) -> list[tuple[SteadyState, str]]:
    """With their names. A projection has none: those of its summary are the stable population's."""
    if summary.model.is_projected:
        return []
    return list(zip(summary.states, state_names(summary.states), strict=True))


def shown_families(summary: Summary) -> list[tuple[Family, SteadyState]]:
    """With the chosen member of each."""
    return [] if summary.model.is_projected else list(zip(summary.families, summary.members, strict=True))


def _state_name(state: SteadyState) -> str:
    if not state.strains:
        return STATE_NAMES[state.kind]
    return f"Only {', '.join(map(strain_phrase, state.strains))}" if state.invasion_numbers else "Coexistence"


def shown_thresholds(summary: Summary) -> dict[ThresholdName, Threshold]:
    """Those that say something. The children of an infected newborn matter only where births are free."""
    shown = dict(summary.thresholds)
    if not summary.model.is_free:
        shown.pop("R_alpha", None)
    if (summary.threshold("vertical") or 0.0) < _NO_VERTICAL:
        shown.pop("vertical", None)
    if _is_rv_r0(summary):
        del shown["Rv"]
    return shown


def _is_rv_r0(summary: Summary) -> bool:
    if "R0" not in summary.thresholds or "Rv" not in summary.thresholds:
        return False
    r0 = summary.threshold("R0")
    rv = summary.threshold("Rv")
    if r0 is None or rv is None:
        return r0 is None and rv is None
    return math.isclose(r0, rv, rel_tol=1e-9)


def threshold_rows(summary: Summary, digits: int) -> list[tuple[str, str, str]]:
    """Symbol, value and meaning."""
    rows = []
    for name, threshold in shown_thresholds(summary).items():
        value = "undefined" if threshold.value is None else brief(threshold.value, digits)
        rows.append((threshold_symbol(name), value, threshold_meaning(summary.model, name)))
    return rows


def threshold_remarks(summary: Summary, digits: int = 3) -> list[str]:
    # By subject, so that thresholds that are undefined for one reason share one remark.
    remarks = {}
    if summary.model.is_projected and summary.stated:
        remarks["projection"] = f"For {stable_population(summary.stated)}."
    for name, threshold in shown_thresholds(summary).items():
        symbol = threshold_symbol(name)
        if threshold.value is None:
            remarks[threshold.why_undefined] = f"{symbol} is undefined. {threshold.why_undefined}"
        elif threshold.through_births and name == "R0":
            horizontal = brief(threshold.value - threshold.through_births, digits)
            vertical = brief(threshold.through_births, digits)
            remarks[name] = f"{symbol} = {horizontal} horizontal + {vertical} vertical"
        if threshold.strains:
            each = [
                f"{strain_label(strain)} {beside_one(value, digits)}" for strain, value in threshold.strains.items()
            ]
            remarks[name] = f"{symbol} by strain: {', '.join(each)}"
    if summary.model.campaigns:
        remarks["campaigns"] = "The thresholds leave out the campaigns."
    return [*remarks.values(), *_remarks_on_controls(summary), *coverage_remarks(summary, digits)]


def _remarks_on_controls(summary: Summary) -> list[str]:
    model = summary.constant
    if summary.threshold("Rv") is not None and (moves := imported_by_controls(model)):
        return [left_out_of_rv(move) for move in moves]
    if _is_rv_r0(summary) and summary.threshold("R0") is not None and model.without_controls() != model:
        return ["Rᵥ = R₀: the controls do not lower it."]
    return []


def behaviour(stability: Stability) -> str:
    """What becomes of a small disturbance."""
    if stability.stable is not None:
        return _fading(stability) if stability.stable else _growing(stability)
    if not stability.is_certified:
        return f"Not certified: {stability.reason_stopped}."
    return "The leading root is zero within its error: the linear theory cannot decide."


def _growing(stability: Stability) -> str:
    root = stability.leading_root
    if root is None:
        return f"A disturbance grows; faster roots may have been missed ({stability.reason_stopped})."
    waves = f", in waves that start {duration(stability.wave.period)} apart" if stability.wave else ""
    return f"A disturbance doubles in {duration(math.log(2) / root.real)}{waves}."


def _fading(stability: Stability) -> str:
    if wave := stability.wave:
        damping_time = -1 / wave.rate.real if wave.rate.real < 0 else stability.damping_time
        damping = f"; damping time {duration(damping_time)}" if damping_time else ""
        return f"A small nudge gives waves {duration(wave.period)} apart{damping}."
    if stability.damping_time:
        return f"Damping time {duration(stability.damping_time)}."
    line = stability.counted_from
    assert line is not None
    return f"Damping time under {duration(-1 / line)}." if math.isfinite(line) else "Disturbances age away."


def root_count(stability: Stability, digits: int = 3) -> str:
    line = stability.counted_from
    if line is None:
        return f"The roots could not be counted: {stability.reason_stopped}."
    root = stability.leading_root
    leading = "" if root is None else f"Leading root {complex_text(root, digits)} a year. "
    if stability.period:
        leading += f"Its period is {brief(stability.period, FULL_DIGITS)} years. "
    if not math.isfinite(line):
        return f"{leading}There are {stability.count or 'no'} roots in all."
    if not stability.count:
        return f"No root has a real part above {brief(line)}."
    some = "One root has" if stability.count == 1 else f"{stability.count} roots have"
    return f"{leading}{some} a real part above {brief(line)}, and a separate count shows that none was missed."


def statement(finding: Finding) -> str:
    return f"Here {finding.hypotheses}. {finding.conclusion}"


def computed(finding: Finding) -> str:
    if not finding.computed:
        return "Computed: checking…"
    if finding.disagrees:
        return f"Computed: {finding.computed} This contradicts the paper."
    return f"Computed: {finding.computed}"


def reading_facts(reading: Reading, digits: int = 4) -> list[tuple[str, str]]:
    if isinstance(reading, CoverageReading):
        years = dict.fromkeys(str(year) for year in reading.years[[0, -1]])
        levels = dict.fromkeys(f"{brief(100 * share, digits)}%" for share in reading.implied.values())
        return [("Years", " to ".join(years)), ("Coverage", " to ".join(levels))]
    units = {"life_expectancy": " years", "total_fertility": " per woman"}
    if isinstance(reading, YearlyReading):
        (name,) = reading.each_year[0].implied
        change = " to ".join(brief(value, digits) for value in reading.implied.values())
        span = f"{reading.periods[0]} to {reading.periods[-1]}"
        return [("Years", span), (name.replace("_", " ").capitalize(), change + units[name])]
    return time_facts(reading) + [
        (name.replace("_", " ").capitalize(), brief(value, digits) + units.get(name, ""))
        for name, value in reading.implied.items()
    ]


def fit_facts(fit: Fit, digits: int = 3) -> list[tuple[str, str]]:
    facts = []
    if fit.shape == "farrington":
        facts.append(("Force", "(αa − γ)·exp(−βa) + γ"))
    for name, value, (low, high) in zip(fit.names, fit.parameters, fit.intervals, strict=True):
        upper = "∞" if high is None else brief(high)
        facts.append((name, f"{brief(value, digits)}  (95%: {brief(low)} to {upper})"))
    facts.append(("AIC (lower is better)", f"{fit.aic:.1f}"))
    return facts


def quantity_name(quantity: str) -> str:
    """Of something that can be mapped."""
    for name in THRESHOLDS:
        if name == quantity:
            return threshold_symbol(name)
    return quantity.capitalize().replace("_", " ").replace("over run", "over the run")


def long_run_facts(end: LongRun) -> str:
    kind = f"cycle of {duration(end.period)}" if end.period else end.kind
    levels = dict.fromkeys(percent(level) for level in (end.lowest, end.highest) if level is not None)
    return f"{kind}, prevalence {' to '.join(levels)}" if levels else kind
