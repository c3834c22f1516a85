"""What is made of the formula of a curve or a flow that names the time."""

from collections.abc import Callable

from epigui.analysis.text.wording import in_words
from epigui.model.changing.naming_rates import with_variable_rate
from epigui.model.changing.restructuring import with_new_names
from epigui.model.changing.time_factors import clock_of, sampled_timeline, split_by_time
from epigui.model.curves.curve import Curve, Points
from epigui.model.model import Model
from epigui.model.programme.timelines import TIMELINES, Timeline
from epigui.model.structure.own import UnknownName
from epigui.support.errors import InputError

_FLAT = Timeline(Points((0.0,), (1.0,)))


def timeline_key(key: str) -> str:
    return f"{TIMELINES}.{key.partition('.')[2]}"


def with_typed_timeline(model: Model, key: str, text: str, read: Callable[[str], Curve]) -> tuple[Model, str]:
    """As much of the text as a curve and a timeline can hold, and a note that says how much that is."""
    timeless, factor = split_by_time(text)
    label = model.quantities[key].label
    try:
        timeline = sampled_timeline(factor, model.clock, model.years)
        changed = _with_curve(model, key, read(timeless or "1")).replace({timeline_key(key): timeline})
    except InputError as error:
        reason = in_words(model, str(error))
    else:
        return changed, f"{label} was set to {timeless or 1}, and its timeline {_drawn_from(factor, model)}."
    changed, outcome = model, "was left alone"
    if timeless:
        try:
            changed, outcome = _with_curve(model, key, read(timeless)), f"was set to {timeless}"
        except InputError as error:
            reason = in_words(model, str(error))
    if timeline_key(key) not in model.values:
        changed = changed.replace({timeline_key(key): _FLAT})
    return changed, f"You typed {text.strip()}. {reason} {label} {outcome}; draw its timeline yourself."


def with_flow_timeline(model: Model, index: int, text: str, with_rate: Callable[[str], Model]) -> tuple[Model, str]:
    """As `with_typed_timeline`, for the rate of this flow."""
    timeless, factor = split_by_time(text)
    try:
        timeline = sampled_timeline(factor, model.clock, model.years)
    except InputError as error:
        changed, name = with_variable_rate(with_rate(timeless) if timeless else model, index)
        key = f"{TIMELINES}.{name}"
        note = f"You typed {text.strip()}. {in_words(model, str(error))} Draw the timeline of {name} yourself."
        return changed.replace({key: changed.values.get(key, _FLAT)}), note
    changed, name = with_variable_rate(with_rate(timeless or "1"), index)
    note = f"The timeline of {name} was {_drawn_from(factor, model)}."
    return changed.replace({f"{TIMELINES}.{name}": timeline}), note


def _drawn_from(factor: str, model: Model) -> str:
    return f"drawn from {factor}, with t in {clock_of(factor, model.clock).unit} from the start"


def _with_curve(model: Model, key: str, curve: Curve) -> Model:
    """A new name becomes a parameter, unless it seems a slip."""
    try:
        return model.replace({key: curve})
    except UnknownName as unknown:
        if unknown.seems_mistaken:
            raise
    return with_new_names(model, {key: curve})
