"""Puts what was read into a model."""

import math
import re

import numpy as np

from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.structure.mixing import MIXING, Mixing, as_matrix
from epigui.model.structure.published import MAX_AGE, START
from epigui.support.numbers import rounded
from epigui.tables.graduation import graduated
from epigui.tables.reading import Reading

USUAL_FEMALE_SHARE = 0.488
"""Of births, at 105 boys to 100 girls."""
_YEARS_PAST_THE_TABLE = 10


def changes(
    model: Model, reading: Reading, female_share: float = USUAL_FEMALE_SHARE, graduate: bool = False
) -> dict[str, object]:
    """Published fertility is per woman and the models count everyone, hence the female share.

    Where only some compartments give birth, those are taken to be the women already. `graduate` smooths a population.
    """
    ages, values = reading.ages, reading.values
    female_share /= max(_born_to_be_mothers(model), female_share)
    if reading.kind == "contacts":
        return {MIXING: Mixing(tuple(ages.tolist()), as_matrix(values))}
    if reading.kind == "mortality":
        oldest = max(model.max_age, math.ceil(min(ages[-1], 100) + _YEARS_PAST_THE_TABLE))
        return {"curves.mortality": points(ages, [rounded(each, 8) for each in values], "step"), MAX_AGE.key: oldest}
    edges = np.append(ages, ages[-1] + reading.widths[-1])
    if graduate and reading.kind == "population" and (smooth := graduated(edges, values)):
        return {START.key: points(np.round(smooth[0], 9), [rounded(each, 8) for each in smooth[1]], "linear")}
    heights = values if reading.kind == "fertility" else values / reading.widths
    ages, heights = edges, np.append(heights, 0.0)
    if ages[0] > 0:
        ages, heights = np.append(0.0, ages), np.append(0.0, heights)
    curve = points(ages, [rounded(each, 8) for each in heights], "step")
    return {"curves.fertility": curve.scaled(female_share)} if reading.kind == "fertility" else {START.key: curve}


def layer_names(labels: list[str]) -> list[str]:
    """From the labels of sheets or series: the words that tell them apart."""
    words = [re.findall("[a-z0-9]+", label.lower()) for label in labels]
    own = ["_".join(word for word in each if not all(word in other for other in words))[:24] for each in words]
    return [name if name[:1].isalpha() and own.count(name) == 1 else f"layer_{k}" for k, name in enumerate(own, 1)]


def _born_to_be_mothers(model: Model) -> float:
    mothers = {each.name: each for each in model.structure.compartments if each.gives_birth}
    children = model.structure.children_of(next(each for each in mothers.values() if not each.infected))
    return sum(model.share(text) for child, text in children if child in mothers)
