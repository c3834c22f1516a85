"""What a change in the form of who infects whom keeps, and what it loses."""

from epigui.analysis.edits.changing_form import share_moved
from epigui.analysis.edits.kinds import r0_of
from epigui.analysis.text.verdict import listed
from epigui.model.changing.converting import dropped, phrases
from epigui.model.curves.curve import constant_value
from epigui.model.model import Model
from epigui.model.structure.mixing_forms import form_of
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.numbers import brief, percent

_NOTICEABLE = 0.005
_SAME_R0 = 1e-3


def what_is_kept(before: Model, after: Model, is_rescaled: bool) -> str:
    old, new = r0_of(before), r0_of(after)
    name = _name_of_r0(before)
    if not is_rescaled:
        return f"β is used as typed, and {name} {f'becomes {brief(new)}' if new is not None else 'is undefined'}."
    if old and new and abs(new - old) <= _SAME_R0 * old:
        kept = f"{name} stays at {brief(old)}."
    else:
        reason = "undefined" if old is None else "zero" if old == 0 else "out of reach"
        kept = f"R₀ is {reason}, so what stays is the mean force that there would be if everyone were infectious."
    return f"{kept} {_infectiousness(after)}"


def what_is_lost(before: Model, after: Model, keeps_pattern: bool) -> str:
    """Empty if nothing is. Unless it `keeps_pattern`, the user has asked for another."""
    sentences = []
    has_new_susceptibility = before.curve(SUSCEPTIBILITY) != after.curve(SUSCEPTIBILITY)
    if has_new_susceptibility and keeps_pattern:
        sentences.append("How much each age mixes goes into k₁ and k₂.")
    elif has_new_susceptibility and constant_value(before.curve(SUSCEPTIBILITY)) != 1:
        sentences.append("Susceptibility k₁ becomes 1 at every age.")
    if keeps_pattern and (moved := share_moved(before, after)) > _NOTICEABLE:
        sentences.append(f"This form cannot hold the whole pattern: {percent(moved)} of it moves to other ages.")
    layers = phrases({"layer": [name for name in before.layers if name not in after.layers]})
    if losses := layers + dropped(before, after):
        sentences.append(f"Lost: {listed(losses)}.")
    return " ".join(sentences)


def _name_of_r0(model: Model) -> str:
    if model.is_free:
        return "R₀ with the births held fixed"
    return "R₀ before any change in time" if model.disease_course else "R₀"


def _infectiousness(model: Model) -> str:
    form = form_of(model.mixing)
    bound = "up to " if constant_value(model.curve(INFECTIOUSNESS)) is None else ""
    level = f"k₂ is {bound}{brief(model.peak(INFECTIOUSNESS), 4)}"
    if form.has_pair_rates:
        return f"The rates are in β, and {level}."
    return f"{level} {model.quantities[INFECTIOUSNESS].unit}."
