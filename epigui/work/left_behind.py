"""What a change of country cannot replace, in words."""

import re

from epigui.analysis.text.verdict import listed
from epigui.model.file.origins import own_words
from epigui.model.model import Model
from epigui.model.structure.mixing_forms import form_of
from epigui.model.structure.published import BIRTHS, initial_quantities
from epigui.tables import un_countries
from epigui.work.parts import Work

_DEMOGRAPHY = {"mortality", "fertility", "births", "migration"}
_FEW = 0.01


def what_stays(work: Work, country: str, start_follows: bool) -> str:
    """Empty if nothing does. `start_follows` says that the start is worked out afresh for the new country."""
    model = work.model
    things = []
    if model.contact_matrix:
        things.append("the contact matrix")
    elif form_of(model.mixing).has_pair_rates:
        things.append("the pattern of who infects whom")
    if not start_follows and _starts_with_a_past(model):
        things.append("the starting shares")
    if _DEMOGRAPHY.intersection(model.course.names):
        things.append("the demography’s changes in time")
    if BIRTHS.key in work.ranges.keys:
        things.append("the range of births")
    if work.data:
        things.append("your data")
    if work.pins:
        things.append("the pins")
    sentences = [f"Not replaced, and may not suit {country}: {listed(things)}."] if things else []
    for part, text in own_words(model).items():
        if others := [name for name in _countries_in(text) if name != country]:
            sentences.append(f"{listed(others)} will still be named in your {part}.")
    return " ".join(sentences)


def are_pins_scenarios(work: Work) -> bool:
    """Whether they are other plans for the same people. One that is merely the model was kept to compare countries."""
    model = work.model
    keys = ("curves.mortality", "curves.fertility", BIRTHS.key)
    have_its_people = all(pin.model.values.get(key) == model.values.get(key) for pin in work.pins for key in keys)
    return have_its_people and any(pin.model != model for pin in work.pins)


def _starts_with_a_past(model: Model) -> bool:
    """Whether some people begin immune or the like. A few first cases suit any country."""
    structure = model.structure
    infected = {f"initial.{structure.names[index]}" for index in structure.infected}
    peaks = {quantity.key: model.peak(quantity.key) for quantity in initial_quantities(structure)}
    return any(peak > (_FEW if key in infected else 0) for key, peak in peaks.items())


def _countries_in(text: str) -> list[str]:
    """The longest names are tried first, so that Guinea-Bissau is not Guinea. An "n" allows for "Kenyan"."""
    names = "|".join(map(re.escape, sorted(un_countries.names(), key=len, reverse=True)))
    return list(dict.fromkeys(re.findall(rf"\b({names})n?(?!\w)", text)))
