"""Puts what was read into a model."""

import math
import re
from collections.abc import Sequence

import numpy as np

from epigui.model.curves.curve import OverYears, Points
from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix, as_matrix
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import MAX_AGE, START
from epigui.support.arrays import Array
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
    ages = reading.ages
    values = reading.values
    female_share /= max(_born_to_be_mothers(model), female_share)
    if reading.kind == "contacts":
        return {MIXING: ContactMatrix(tuple(ages.tolist()), as_matrix(values))}
    if reading.kind == "mortality":
        # An open group can be the table's own last one.
        needed = float(ages[-1]) if model.is_open_ended else math.ceil(min(ages[-1], 100) + _YEARS_PAST_THE_TABLE)
        oldest = max(model.max_age, needed)
        return {"curves.mortality": _curve(ages, values, "step"), MAX_AGE.key: oldest}
    edges = np.append(ages, ages[-1] + reading.widths[-1])
    if reading.kind == "fertility":
        return {"curves.fertility": _steps(edges, values).scaled(female_share)}
    smooth = graduated(edges, values) if graduate and reading.kind == "population" else None
    if smooth:
        knots, densities = smooth
        return {START.key: _curve(np.round(knots, 9), densities, "linear")}
    return {START.key: _steps(edges, values / reading.widths)}


def over_years(years: Sequence[float], curves: Sequence[Points]) -> OverYears:
    """Steps for each of some years of the run, as one curve. It has the first one's scale."""
    ages = np.unique(np.concatenate([curve.ages for curve in curves]))
    scale = curves[0].scale
    rows = tuple(tuple(rounded(value / scale, 8) for value in curve(ages).tolist()) for curve in curves)
    return OverYears(tuple(map(float, years)), tuple(ages.tolist()), rows, "step", scale)


def layer_names(labels: list[str]) -> list[str]:
    """From the labels of sheets or series: the words that tell them apart."""
    words_by_label = [re.findall("[a-z0-9]+", label.lower()) for label in labels]

    def is_telling(word: str) -> bool:
        return not all(word in words for words in words_by_label)

    names = ["_".join(filter(is_telling, words))[:24] for words in words_by_label]
    return [
        name if name[:1].isalpha() and names.count(name) == 1 else f"layer_{number}"
        for number, name in enumerate(names, 1)
    ]


def _curve(ages: Array, values: Array, interpolation: str) -> Points:
    return points(ages, [rounded(value, 8) for value in values], interpolation)


def _steps(edges: Array, heights: Array) -> Points:
    """Zero outside the edges."""
    heights = np.append(heights, 0.0)
    if edges[0] > 0:
        edges = np.append(0.0, edges)
        heights = np.append(0.0, heights)
    return _curve(edges, heights, "step")


def _born_to_be_mothers(model: Model) -> float:
    """The share of a healthy mother's children who enter a compartment that gives birth."""
    mothers = {compartment.name: compartment for compartment in model.structure.compartments if compartment.gives_birth}
    healthy = next(mother for mother in mothers.values() if not mother.infected)
    return sum(model.share(text) for child, text in model.structure.children_of(healthy) if child in mothers)
