"""How a pinned scenario differs from the present one, in words."""

from dataclasses import replace

from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.wording import THRESHOLDS, state_facts
from epigui.model.model import Model
from epigui.model.programme.clock import START_YEAR, UNIT
from epigui.model.programme.doses import OUTCOMES, ROUTINE, count_label
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES, TIMELINES
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.schema import Structure
from epigui.model.values import MODE
from epigui.support.numbers import brief

_SECTIONS = {MODE: "size", MIXING: "contacts", ROUTINE: "routine doses", CHANGES: "dated changes", CAMPAIGNS: CAMPAIGNS}


def changes(before: Model, after: Model) -> str:
    if _wiring(before) != _wiring(after):
        return f"A different model: {before.structure.label}."
    labels = {key: each.label.lower() for key, each in (before.quantities | after.quantities).items()} | _SECTIONS
    labels |= {f"{TIMELINES}.{name}": f"{name} in time" for each in (before, after) for name in each.course.names}
    labels |= {f"{OUTCOMES}.{name}": count_label(name).lower() for each in (before, after) for name in each.outcomes}
    labels |= {UNIT: "the unit of time", START_YEAR: "the calendar"}
    changed = [label for key, label in labels.items() if before.values.get(key) != after.values.get(key)]
    return f"Changed since: {', '.join(changed)}." if changed else "The same as now. Change something to compare."


def _wiring(model: Model) -> Structure:
    """Without the curves and parameters, which come and go with the formulas that name them."""
    return replace(model.structure, curves=(), parameters=())


def differences(before: Summary, after: Summary) -> list[tuple[str, str]]:
    """The headline numbers that differ, as "old → new"."""

    def headline(summary: Summary) -> dict[str, str]:
        values = {THRESHOLDS[name][0]: each.value for name, each in summary.thresholds.items() if name != "vertical"}
        numbers = {symbol: "undefined" if value is None else brief(value) for symbol, value in values.items()}
        last = [*summary.states, *summary.members][-1:]
        return numbers | ({"Prevalence": "0%"} | dict(state_facts(last[0])) if last else {})

    old, new = headline(before), headline(after)
    names = [name for name in old | new if old.get(name) != new.get(name) and not name.startswith(("Force", "Born"))]
    return [
        (name, f"{old.get(name, 'none').removesuffix(' years')} → {new.get(name, 'none').removesuffix(' years')}")
        for name in names
    ]
