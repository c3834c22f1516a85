"""Compares the scenarios that a program or a command names."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace

from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import Comparison, own_baseline, read_basis
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.results.run import NO_ENDEMIC_START
from epigui.analysis.steady.endemic_start import lacks_endemic_start
from epigui.analysis.studies.ranges import USUAL_DRAWS, read_ranges
from epigui.analysis.studies.sampler import BASELINE, sampling
from epigui.analysis.studies.scenario_table import ScenarioTable
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError, naming, only_known, quoted
from epigui.support.progress import followed

MOST_SCENARIOS = 50


def compare(
    scenarios: Mapping[str, Model],
    baseline: Model | str | None = None,
    *,
    horizon: float | None = None,
    discount: float = 0.0,
    by_cohort: bool = False,
    ranges: object = None,
    draws: int = USUAL_DRAWS,
    seed: int = 0,
    correlation: object = (),
    executor: Executor | None = None,
) -> ScenarioTable:
    """Counts some scenarios over the same years, and says what each averts against one baseline.

    Args:
        scenarios: Models with ages, by name. The first that is not the baseline sets the length of the run.
        baseline: A model, or the name of a scenario. By default it is the first scenario with its programme
            taken away, or the first scenario itself if that has none.
        horizon: In years from the start, if the counts are to stop before the run does.
        discount: A yearly rate, such as 0.03, for every count that does not state its own.
        by_cohort: Counts the lives of those born up to the horizon, in place of all that happens up to it.
        ranges: As `uncertainty` takes them for the scenario that sets the run, for 95% intervals.
            All scenarios have the same draws.
        draws: From 20 to 20,000.
        seed: The same seed gives the same draws.
        correlation: A matrix for the first ranges. Without it they are independent.
        executor: Any concurrent.futures executor, to share the draws.

    Example:
        >>> halved = model.replace({"curves.susceptibility": 0.5})
        >>> epigui.compare({"Halved": halved}, baseline=model).to_dict()["scenarios"]["Halved"]["averted"]
    """
    named = _named(scenarios)
    if baseline is None or isinstance(baseline, str):
        baseline_name = _baseline_among(named, baseline)
    else:
        baseline_name = _unused(BASELINE, named)
        named[baseline_name] = require_model(baseline)
    first = next((name for name in named if name != baseline_name), None)
    if first is None:
        raise InputError("There is nothing to compare: the only scenario is the baseline.")
    model = named.pop(first)
    terms = {"baseline": baseline_name, "horizon": horizon, "discount": discount, "by_cohort": by_cohort}
    comparison = Comparison(model, tuple(named.items()), read_basis(terms, list(named)))
    table = table_of(comparison, first)
    if ranges is None:
        return table
    sampled = sampling(comparison, read_ranges(model, ranges, correlation, draws, seed), ["counts"], executor=executor)
    return replace(table, draws=followed(sampled, "Sampling"))


def table_of(comparison: Comparison, name: str) -> ScenarioTable:
    """For programs and commands, which are refused what the window would only remark on."""
    if not offers(comparison.model, Feature.OUTCOMES):
        raise InputError(f"Outcomes are counted by age, and the {comparison.model.kind} model has no ages.")
    if (comparison.basis.horizon or 0.0) > comparison.model.years:
        raise InputError(f"horizon: the run lasts only {comparison.model.years:g} years. Raise run.years.")
    counts = compared(comparison, is_for_table=True)
    for scenario, problem in counts.problems.items():
        raise InputError(f"{scenario}: {problem}")
    for scenario, model in dict([(name, comparison.model), *comparison.pins]).items():
        if lacks_endemic_start(model):
            warnings.warn(f"{scenario}: {NO_ENDEMIC_START}", stacklevel=3)
    if comparison.cuts_lives_short:
        advice = f"Raise run.years to {comparison.years_for_whole_lives:g}, with a horizon of {comparison.horizon:g}."
        warnings.warn(f"The run ends before the lives of these cohorts do. {advice}", stacklevel=3)
    return ScenarioTable(counts, name=name, named_only=True)


def _named(scenarios: object) -> dict[str, Model]:
    if not isinstance(scenarios, Mapping) or not 1 <= len(scenarios) <= MOST_SCENARIOS:
        raise InputError(f'scenarios is a dictionary of 1 to {MOST_SCENARIOS} models, such as {{"Low": low}}.')
    named = {}
    for name, model in scenarios.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Each scenario needs a name, and {quoted(name)} is none.")
        with naming(name):
            named[name] = require_model(model)
    return named


def _baseline_among(named: Mapping[str, Model], wanted: str | None) -> str:
    """Empty for the first scenario with its programme taken away."""
    first_name, first = next(iter(named.items()))
    without_programme = dict(own_baseline(first))
    if wanted:
        only_known("the baseline", [wanted], [*named, *without_programme])
        return wanted
    return first_name if len(named) > 1 and not without_programme else ""


def _unused(name: str, taken: Mapping[str, Model]) -> str:
    return _unused(f"{name}′", taken) if name in taken else name
