"""How a pinned scenario differs from the present one, in words."""

import math
from dataclasses import replace

import numpy as np

from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.country_sentences import country_and_year
from epigui.analysis.text.wording import mean_age_label, state_facts, threshold_symbol
from epigui.model.curves.curve import Curve, OverYears, probe_ages
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.clock import START_YEAR, UNIT
from epigui.model.programme.counts import OUTCOMES, count_noun
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import BIRTHS, MIGRATION, START
from epigui.model.structure.schema import Structure
from epigui.model.values import MODE
from epigui.support.numbers import brief

_ROUNDING = 1e-11
_FROM_A_COUNTRY = (BIRTHS.key, MORTALITY, FERTILITY, MIGRATION.key, START.key, START_YEAR)
_SECTIONS = {MODE: "size", ROUTINE: "routine doses", CHANGES: "dated changes", CAMPAIGNS: CAMPAIGNS}


def changes(before: Model, after: Model) -> str:
    if _wiring(before) != _wiring(after):
        return f"A different model: {before.structure.label}."
    labels = _labels(before, after)
    changed = []
    if before.country and before.country != after.country:
        changed.append(f"the country (it was {country_and_year(before)})")
        labels = {key: label for key, label in labels.items() if key not in _FROM_A_COUNTRY}
    changed += [label for key, label in labels.items() if not _is_same(before, after, key)]
    return f"Changed since: {', '.join(changed)}." if changed else "The same as now. Change something to compare."


def _is_same(before: Model, after: Model, key: str) -> bool:
    """However it is written: a week is seven days."""
    old = before.values.get(key)
    new = after.values.get(key)
    if old == new:
        return True
    if key == MIXING and before.mixing and after.mixing:  # a parameter in it is listed under its own name
        return before.mixing.to_data() == after.mixing.to_data()
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_ROUNDING)
    if isinstance(old, Curve) and isinstance(new, Curve):
        ages = probe_ages((old, new), min(before.max_age, after.max_age))
        years = {0.0}.union(*(curve.years for curve in (old, new) if isinstance(curve, OverYears)))
        return all(np.allclose(_in(old, year)(ages), _in(new, year)(ages), rtol=_ROUNDING, atol=0) for year in years)
    return False


def _in(curve: Curve, year: float) -> Curve:
    return curve.at(year) if isinstance(curve, OverYears) else curve


def _labels(before: Model, after: Model) -> dict[str, str]:
    """The words for each key that either model can have."""
    quantities = before.quantities | after.quantities
    labels = {key: quantity.label.lower() for key, quantity in quantities.items()}
    labels |= _SECTIONS
    labels[MIXING] = "contacts" if before.contact_matrix and after.contact_matrix else "who infects whom"
    for name in (*before.course.names, *after.course.names):
        labels[f"{TIMELINES}.{name}"] = f"{name} in time"
    for name in (*before.outcomes, *after.outcomes):
        labels[f"{OUTCOMES}.{name}"] = _of_an_outcome(before, after, name)
    labels[UNIT] = "the unit of time"
    labels[START_YEAR] = "the calendar"
    return labels


def _of_an_outcome(before: Model, after: Model, name: str) -> str:
    old = before.outcomes.get(name)
    new = after.outcomes.get(name)
    if old is None or new is None:
        return count_noun(name)
    return f"the {'discount' if old.terms == new.terms else 'definition'} of {count_noun(name)}"


def _wiring(model: Model) -> Structure:
    """Without the curves and parameters, which come and go with the formulas that name them."""
    return replace(model.structure, curves=(), parameters=())


def differences(before: Summary, after: Summary) -> list[tuple[str, str]]:
    """The headline numbers that differ, as "old → new"."""
    old = _headline_numbers(before)
    new = _headline_numbers(after)
    if _mean_age_name(old) and _mean_age_name(new):  # one row, even if only one of the two has reinfections
        shared = mean_age_label(before.model, after.model)
        old, new = (_renamed(numbers, _mean_age_name(numbers), shared) for numbers in (old, new))
    rows = []
    can_both_settle = not (before.model.is_projected or after.model.is_projected)
    for name in old | new if can_both_settle else _thresholds(before) | _thresholds(after):
        if old.get(name) != new.get(name) and not name.startswith(("Force", "Born")):
            was = old.get(name, "none").removesuffix(" years")
            now = new.get(name, "none").removesuffix(" years")
            rows.append((name, f"{was} → {now}"))
    return [*_years(before, after), *rows] if rows else []


def _mean_age_name(numbers: dict[str, str]) -> str:
    return next((name for name in numbers if name.startswith("Mean age")), "")


def _renamed(numbers: dict[str, str], old: str, new: str) -> dict[str, str]:
    return {new if name == old else name: value for name, value in numbers.items()}


def _years(before: Summary, after: Summary) -> list[tuple[str, str]]:
    """The panel states the year of the present model, and a pin's may be another."""
    was, now = (summary.stated.when if summary.stated else "" for summary in (before, after))
    return [("Pin's values", was)] if was and was != now else []


def _thresholds(summary: Summary) -> dict[str, str]:
    numbers = {}
    for name, threshold in summary.thresholds.items():
        if name != "vertical":
            numbers[threshold_symbol(name)] = "undefined" if threshold.value is None else brief(threshold.value)
    return numbers


def _headline_numbers(summary: Summary) -> dict[str, str]:
    """The thresholds, and the facts of the highest steady state."""
    numbers = _thresholds(summary)
    if states := [*summary.states, *summary.members]:
        numbers["Prevalence"] = "0%"
        numbers.update(state_facts(summary.model, states[-1]))
    return numbers
