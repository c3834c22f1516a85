"""Results in words, shared by the window, the command line and the report."""

import math
import re
from collections.abc import Sequence

from epigui.analysis.edits.programmes import coverage_parameter
from epigui.analysis.fitting.catalytic import Fit
from epigui.analysis.results.demography import Demography
from epigui.analysis.results.long_run import LongRun
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.run import Progress, lost_timing
from epigui.analysis.results.states import StateKind, SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.theorems import Finding
from epigui.model.model import Model
from epigui.model.programme.doses import count_label
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import FORCE, ThresholdName
from epigui.model.values import MODE
from epigui.support.numbers import beside_one, brief, complex_text, duration, percent, rounded
from epigui.tables.reading import Reading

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
    "below zero."
)
_NO_VERTICAL = 1e-9
SKETCH = "Preview: a quick sketch while you draw"
UNCHECKED_PREVIEW = "Preview: error not yet known"
STATE_NAMES: dict[StateKind, str] = {
    "trivial": "Extinction",
    "disease-free": "Disease-free",
    "susceptible-free": "Everyone infected",
    "endemic": "Endemic",
}


def demography_facts(model: Model, demography: Demography, digits: int = 3) -> list[tuple[str, str]]:
    growth = demography.growth_rate
    return [
        ("Life expectancy", f"{brief(demography.life_expectancy, digits)} years"),
        ("Net reproduction", brief(demography.net_reproduction, digits)),
        (
            "Growth rate" if model.is_free or model.is_stable else "Growth as drawn",
            "undefined" if growth is None else f"{brief(100 * round(growth, 9), digits)}% a year",
        ),
    ]


def stationarity(model: Model, demography: Demography, digits: int = 3) -> str:
    if model.mode != "stationary":
        return ""
    children = brief(demography.net_reproduction, digits)
    return (
        f"As drawn, each person has {children} children in a lifetime. The population is held stationary by dividing "
        f"fertility by {children}, so only the shape of that curve matters."
    )


def force_label(name: str) -> str:
    return "Force λ" if name == FORCE else f"Force {name}"


def state_facts(state: SteadyState, digits: int = 3, with_counts: bool = False) -> list[tuple[str, str]]:
    facts = []
    if state.prevalence:
        facts.append(("Prevalence", f"{brief(100 * state.prevalence, digits)}%"))
    if state.newborn_prevalence:
        facts.append(("Born infected", f"{brief(100 * state.newborn_prevalence, digits)}%"))
    if state.mean_age_at_infection is not None:
        facts.append(("Mean age at infection", f"{brief(state.mean_age_at_infection, digits)} years"))
    for name, force in state.forces.items():
        if force:
            facts.append((force_label(name), f"{brief(force, digits)} a year"))
    facts += [(f"Invasion number, {name}", beside_one(each, digits)) for name, each in state.invasion_numbers.items()]
    counts = state.counts.items() if with_counts else ()
    facts += [(f"{count_label(name)} a year", brief(rounded(count, digits), digits)) for name, count in counts if count]
    if state.population:
        facts.append(("Population", brief(state.population, digits)))
    return facts


def in_words(model: Model, message: str) -> str:
    """A message with the window's names in place of the file's keys."""
    labels = {key: quantity.label for key, quantity in model.quantities.items()} | {MODE: "Size"}
    message = re.sub(r"\b[a-z]+\.\w+", lambda key: labels.get(key[0], key[0]), message)
    return message[:1].upper() + message[1:]


def threshold_meaning(model: Model, name: ThresholdName) -> str:
    """In a model of the user's own, the disease-free can be vaccinated or otherwise immune."""
    if name in ("R0", "Rv") and (model.kind == CUSTOM or model.is_closed):
        controls = f", with{'out' * (name == 'R0')} the controls" * ("Rv" in model.thresholds)
        among = f"when everyone is in {model.structure.names[0]}" if model.is_closed else "in the disease-free state"
        return f"Infections caused by one infection {among}{controls}"
    return THRESHOLDS[name][1]


def accuracy(progress: Progress) -> str:
    if progress.fineness is not None:
        return SKETCH
    error, tolerance = progress.run.error, brief(progress.model.tolerance)
    if progress.run.trusted_until is not None:
        return lost_timing(progress.run)
    if progress.final:
        return f"Estimated error {brief(error, 1)} of the peak; tolerance {tolerance}"
    if math.isfinite(error):
        return f"Preview: error about {brief(error, 1)}, above the tolerance {tolerance}"
    return UNCHECKED_PREVIEW


def state_names(states: Sequence[SteadyState]) -> list[str]:
    """Numbered where several are of one kind."""
    names = [_state_name(state) for state in states]
    return [name + f" {names[: index + 1].count(name)}" * (names.count(name) > 1) for index, name in enumerate(names)]


def _state_name(state: SteadyState) -> str:
    if not state.strains:
        return STATE_NAMES[state.kind]
    return f"Only {', '.join(state.strains)}" if state.invasion_numbers else "Coexistence"


def shown_thresholds(summary: Summary) -> dict[ThresholdName, Threshold]:
    """Those that say something. The children of an infected newborn matter only where births are free."""
    is_idle = {
        "R_alpha": not summary.model.is_free,
        "vertical": (summary.threshold("vertical") or 0.0) < _NO_VERTICAL,
        "Rv": _is_rv_r0(summary),
    }
    return {name: each for name, each in summary.thresholds.items() if not is_idle.get(name)}


def _is_rv_r0(summary: Summary) -> bool:
    if not {"R0", "Rv"} <= summary.thresholds.keys():
        return False
    r0, rv = summary.threshold("R0"), summary.threshold("Rv")
    return r0 == rv if r0 is None or rv is None else math.isclose(r0, rv, rel_tol=1e-9)


def threshold_rows(summary: Summary, digits: int) -> list[tuple[str, str, str]]:
    """Symbol, value and meaning."""
    values = {
        name: "undefined" if v.value is None else brief(v.value, digits)
        for name, v in shown_thresholds(summary).items()
    }
    return [(THRESHOLDS[name][0], value, threshold_meaning(summary.model, name)) for name, value in values.items()]


def threshold_remarks(summary: Summary, digits: int = 3) -> list[str]:
    remarks = {}
    for name, each in shown_thresholds(summary).items():
        symbol = THRESHOLDS[name][0]
        if each.value is None:
            remarks[each.why_undefined] = f"{symbol} is undefined. {each.why_undefined}"
        elif each.through_births and name == "R0":
            horizontal, vertical = brief(each.value - each.through_births, digits), brief(each.through_births, digits)
            remarks[name] = f"{symbol} = {horizontal} horizontal + {vertical} vertical"
        if each.strains:
            listed = ", ".join(f"{strain} {beside_one(value, digits)}" for strain, value in each.strains.items())
            remarks[name] = f"{symbol} by strain: {listed}"
    if _is_rv_r0(summary) and summary.model.without_controls() != summary.model:
        remarks["Rv"] = "Rᵥ = R₀: the controls do not lower it."
    return [*remarks.values(), *coverage_remarks(summary, digits)]


def coverage_remarks(summary: Summary, digits: int = 3) -> list[str]:
    model, remarks = summary.model, []
    others = ", with the other doses as they are" * (len(model.doses) > 1)
    for dose, share in zip(model.doses, summary.critical_coverages, strict=False):
        if not share:
            start = (
                "No coverage at {} is enough for Rᵥ = 1"
                if share is None
                else "Rᵥ is below 1 even without the dose at {}"
            )
            remarks.append(f"{start.format(dose.when)}{others}.")
            continue
        name, now = coverage_parameter(model, dose), model.share(dose.share)
        needs = (
            f" It would take {name} = {brief(share / now * model.parameter(name))}."
            if now and name not in ("", dose.share)
            else ""
        )
        remarks.append(f"Critical coverage at {dose.when}: {brief(100 * share, digits)}% protected{others}.{needs}")
    return remarks


def behaviour(stability: Stability) -> str:
    """What becomes of a small disturbance."""
    root, line, wave = stability.leading_root, stability.counted_from, stability.wave
    if stability.stable is None:
        reason = f"Not certified: {stability.reason_stopped}." if not stability.is_certified else ""
        return reason or "The leading root is zero within its error: the linear theory cannot decide."
    if not stability.stable and root is None:
        return f"A disturbance grows; faster roots may have been missed ({stability.reason_stopped})."
    if root is not None and not stability.stable:
        waves = f", in waves that start {duration(wave.period)} apart" if wave else ""
        return f"A disturbance doubles in {duration(math.log(2) / root.real)}{waves}."
    if wave:
        fading = -1 / wave.rate.real if wave.rate.real < 0 else stability.damping_time
        return f"Waves {duration(wave.period)} apart" + (f"; damping time {duration(fading)}." if fading else ".")
    if stability.damping_time:
        return f"Damping time {duration(stability.damping_time)}."
    assert line is not None
    return f"Damping time under {duration(-1 / line)}." if math.isfinite(line) else "Disturbances age away."


def root_count(stability: Stability, digits: int = 3) -> str:
    root, line = stability.leading_root, stability.counted_from
    leading = "" if root is None else f"Leading root {complex_text(root, digits)} a year. "
    if line is None:
        return f"The roots could not be counted: {stability.reason_stopped}."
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
    return f"Computed: {finding.computed}" + (" This contradicts the paper." if finding.disagrees else "")


def reading_facts(reading: Reading, digits: int = 4) -> list[tuple[str, str]]:
    units = {"life_expectancy": " years", "total_fertility": " per woman"}
    return [
        (name.replace("_", " ").capitalize(), brief(value, digits) + units.get(name, ""))
        for name, value in reading.implied.items()
    ]


def fit_facts(fit: Fit, digits: int = 3) -> list[tuple[str, str]]:
    facts = [
        (name, f"{brief(value, digits)}  (95%: {brief(low)} to {'∞' if high is None else brief(high)})")
        for name, value, (low, high) in zip(fit.names, fit.parameters, fit.intervals, strict=True)
    ]
    formula = [("Force", "(αa − γ)·exp(−βa) + γ")] if fit.shape == "farrington" else []
    return [*formula, *facts, ("AIC (lower is better)", f"{fit.aic:.1f}")]


def quantity_name(quantity: str) -> str:
    """Of something that can be mapped."""
    return next((symbol for name, (symbol, _) in THRESHOLDS.items() if name == quantity), quantity.capitalize())


def long_run_facts(end: LongRun) -> str:
    kind = f"cycle of {duration(end.period)}" if end.period else end.kind
    levels = dict.fromkeys(percent(each) for each in (end.lowest, end.highest) if each is not None)
    return f"{kind}, prevalence {' to '.join(levels)}" if levels else kind
