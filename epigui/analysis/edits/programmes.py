"""Edits of a programme's doses and campaigns. Where a parameter holds a value, the edit goes to that parameter."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypeVar

from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign
from epigui.model.programme.doses import ROUTINE, Dose, series_of
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.programme.vaccines import PERFECT
from epigui.model.structure import binding
from epigui.model.structure.custom import as_formula
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded

Given = TypeVar("Given", Dose, Campaign)
ShareName = Literal["coverage", "efficacy"]


def listing(model: Model, old: Given, new: Given | None) -> dict[str, object]:
    """The edit that replaces a dose or a campaign, or with None removes it."""
    if isinstance(old, Campaign):
        return {CAMPAIGNS: _replaced(list(model.campaigns), old, new)}
    return {ROUTINE: _in_series(_replaced(list(model.routine), old, new), model.routine[0])}


def _replaced(listed: list[Given], old: Given, new: Given | None) -> list[Given]:
    """Of several that are equal, the very one that was meant."""
    place = next((place for place, entry in enumerate(listed) if entry is old), None)
    place = listed.index(old) if place is None else place
    listed[place : place + 1] = [new] if new else []
    return listed


def _in_series(routine: list[Dose], first_before: Dose) -> list[Dose]:
    """A dose that comes to be the first follows none. The one that it has passed then follows it."""
    doses = sorted(routine, key=lambda dose: dose.age)
    if not doses or not doses[0].follows:
        return doses
    follows = {doses[0].injection: False}
    second = next((dose for dose in doses if dose.injection not in follows), None)
    if second and second == replace(first_before, age=second.age):
        follows[second.injection] = True
    return [replace(dose, follows=follows[dose.injection]) if dose.injection in follows else dose for dose in doses]


def with_changed(model: Model, old: Given, new: Given | None) -> Model:
    return model.replace(listing(model, old, new))


def with_injection_changed(model: Model, old: Given, new: Given) -> Model:
    """In every compartment for which it is listed. Or it would become two injections, and count its doses twice."""
    return model.replace(_injection_listing(model, old, new))


def _injection_listing(model: Model, old: Given, new: Given) -> dict[str, object]:
    listed = _replaced(_listed_with(model, old), old, new)
    for twin in twins_of(model, old)[1:]:
        listed = _replaced(listed, twin, replace(new, source=twin.source, target=twin.target, efficacy=twin.efficacy))
    return {CAMPAIGNS: listed} if isinstance(old, Campaign) else {ROUTINE: _in_series(listed, model.routine[0])}


def twins_of(model: Model, entry: Given) -> list[Given]:
    """Itself, and then the entries that list the same injection for other compartments."""
    twins = [entry]
    for other in _listed_with(model, entry):
        if _are_twins(other, entry):
            twins.append(other)
    return twins


def injection_numbers(entries: Sequence[Given]) -> list[int]:
    """From 1. The entries of one injection share theirs."""
    numbers: list[int] = []
    for entry in entries:
        of_twins = (number for number, earlier in zip(numbers, entries, strict=False) if _are_twins(earlier, entry))
        numbers.append(next(of_twins, max(numbers, default=0) + 1))
    return numbers


def _are_twins(one: Dose | Campaign, other: Dose | Campaign) -> bool:
    return one.injection == other.injection and one.source != other.source


def _listed_with(model: Model, entry: Given) -> list[Given]:
    return list(model.campaigns) if isinstance(entry, Campaign) else list(model.routine)


def without_entry(model: Model, entry: Given) -> Model:
    """The parameters that only it named go with it, and so do their timelines."""
    names = names_in(model, f"({entry.coverage})*({entry.efficacy})")
    model = with_changed(model, entry, None)
    for name in names:
        key = f"parameters.{name}"
        if key in model.quantities and model.quantities[key].is_own:
            changes = [change for change in model.changes if change.name != name]
            with suppress(InputError):  # something else names it
                model = model.replace({key: None, f"{TIMELINES}.{name}": None, CHANGES: changes})
    return model


def with_share(model: Model, entry: Given, which: ShareName, share: float) -> Model:
    """With this coverage or efficacy, for this dose or campaign alone. Any timeline still multiplies it."""
    text = getattr(entry, which)
    name = parameter_of(model, text, which)
    if not name and names_in(model, text):
        raise InputError(f"The {which} is the formula {text}. Change that, or its parameters.")
    if not name:
        return with_changed(model, entry, with_formula(entry, which, exact(share)))
    at_one = binding.bound(text, model.structure, {**model.values, f"parameters.{name}": 1.0})
    value = rounded(share / (binding.peak(at_one, model.max_age) or 1.0), 6)
    edits, name = own_parameter(model, entry, which)
    return model.replace({**edits, f"parameters.{name}": value})


def with_formula(entry: Given, which: ShareName, text: str) -> Given:
    return replace(entry, coverage=text) if which == "coverage" else replace(entry, efficacy=text)


def own_parameter(model: Model, entry: Given, which: ShareName) -> tuple[dict[str, object], str]:
    """The edits that give its coverage or efficacy a parameter that no other injection names, and the name of that."""
    text = getattr(entry, which)
    name = parameter_of(model, text, which)
    # An injection has one coverage, and an efficacy in each compartment for which it is listed.
    own = twins_of(model, entry) if which == "coverage" else [entry]
    others = [other for other in model.routine + model.campaigns if other not in own]
    if name and not any(name in names_in(model, f"({other.coverage})*({other.efficacy})") for other in others):
        return {}, name
    new_name = unused_name(model, _name_after(model, entry, which))
    new_text, values = copy_of(model, text, which, new_name)
    return _injection_listing(model, entry, with_formula(entry, which, new_text)) | values, new_name


def _name_after(model: Model, entry: Dose | Campaign, which: ShareName) -> str:
    """The first dose's efficacy must not be called efficacy_2, just because it was the second to get a name."""
    if isinstance(entry, Campaign):
        return f"campaign_{which}"
    number = injection_numbers(model.routine)[model.routine.index(entry)]
    return which if number == 1 and unused_name(model, which) == which else f"{which}_{number}"


def copy_of(model: Model, text: str, which: ShareName, name: str) -> tuple[str, dict[str, object]]:
    """A formula in a new parameter, and the values that make it equal to this one in every year."""
    key = f"parameters.{name}"
    earlier = parameter_of(model, text, which)
    if not earlier and names_in(model, text):
        return f"({text}) * {name}", {key: 1.0}
    if not earlier:
        return name, {key: model.share(text)}
    values: dict[str, object] = {key: model.values[f"parameters.{earlier}"]}
    if timeline := model.values.get(f"{TIMELINES}.{earlier}"):
        values[f"{TIMELINES}.{name}"] = timeline
    if copies := [replace(change, name=name) for change in model.changes if change.name == earlier]:
        values[CHANGES] = (*model.changes, *copies)
    return with_name_replaced(text, earlier, name), values


def with_efficacy_apart(model: Model, dose: Dose) -> Model:
    """A share such as 0.85*coverage becomes a coverage and an efficacy. The same people are moved."""
    apart = efficacy_apart(model, dose)
    return with_changed(model, dose, apart) if apart else model


def efficacy_apart(model: Model, dose: Dose) -> Dose | None:
    """None if its share is no such product, or if that would change whom a later dose moves."""
    name = coverage_parameter(model, dose)
    if not dose.is_plain_share or not name or any(other.follows for other in model.routine):
        return None
    factors = [factor.strip() for factor in dose.coverage.split("*")]
    if factors.count(name) != 1 or len(factors) < 2 or any(mark in dose.coverage for mark in "()+-^"):
        return None
    factors.remove(name)
    efficacy = as_formula("*".join(factors))
    if model.share(efficacy) > 1 or model.parameter(name) > 1:
        return None
    return replace(dose, coverage=name, efficacy=efficacy)


def adds_nothing(model: Model, dose: Dose) -> bool:
    """Whether it follows a dose that protects everyone whom it reaches."""
    *earlier, _ = series_of(model.routine, model.routine.index(dose))
    return any(other.efficacy == PERFECT or model.share(other.efficacy) == 1 for other in earlier)


def coverage_parameter(model: Model, entry: Dose | Campaign) -> str:
    return parameter_of(model, entry.coverage, "coverage")


def parameter_of(model: Model, text: str, which: ShareName) -> str:
    """The last name to which the formula is in proportion, or the last that says `which`. Empty if there is none."""
    tree = formula.parse(text)
    factors = [name for name in names_in(model, text) if formula.is_proportional(tree, name)]
    telling = [name for name in factors if which in name.casefold()]
    return next(reversed(telling or factors), "")


def names_in(model: Model, text: str) -> list[str]:
    return [name for name in formula.names_in(text) if name in model.structure.keys]


def names_in_rates(model: Model) -> set[str]:
    """Those that a flow or a curve names."""
    in_flows = {name for flow in model.structure.flows for name in names_in(model, flow.rate)}
    in_curves = {name for value in model.values.values() if isinstance(value, Formula) for name, _ in value.bindings}
    return in_flows | in_curves


def unused_name(model: Model, stem: str) -> str:
    taken = {*model.structure.keys, *model.layers}
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
