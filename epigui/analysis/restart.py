"""Models that start at a steady state, or just beside it."""

import numpy as np

from epigui.analysis.states import SteadyState
from epigui.model.catalogue import BIRTHS, START
from epigui.model.editing import points
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_CURED, _SEEDED, _FEW = 0.2, 1e-4, 1e-3
_MOST_POINTS = 1200


def starting_at(model: Model, state: SteadyState, nudged: bool = False) -> Model:
    """A nudge makes a fifth of the infected susceptible, or infects one in 10,000 if there are none."""
    structure = model.structure
    if state.kind == "trivial":
        return _nearly_extinct(model)
    amounts = np.array(list((state.profiles or state.totals).values()))
    if nudged and state.prevalence:
        for index in structure.infected:
            # Without ages, each infected class has its own susceptible class.
            amounts[0 if structure.has_ages else index - len(structure.infected)] += _CURED * amounts[index]
            amounts[index] *= 1 - _CURED
    elif nudged:
        everyone = amounts.sum(axis=0)
        amounts *= 1 - _SEEDED
        amounts[structure.infected] += _SEEDED * everyone / len(structure.infected)
    if state.ages is None:
        return model.replace(
            {f"initial.{name}": rounded(count, 12) for name, count in zip(structure.names, amounts, strict=True)}
        )
    try:
        return model.replace(_as_curves(model, state.ages, amounts, "smooth"))
    except InputError:  # splines through shares that sum to 1 can sum to more in between
        return model.replace(_as_curves(model, state.ages, amounts, "linear"))


def _as_curves(model: Model, ages: Array, densities: Array, interpolation: str) -> dict[str, object]:
    kept = np.unique(np.linspace(0, len(ages) - 1, _MOST_POINTS).round().astype(int))
    ages, densities = ages[kept], densities[:, kept]
    everyone = densities.sum(axis=0)

    def curve(values: Array) -> object:
        return points(ages, [rounded(value, 10) for value in values], interpolation) if values.any() else 0.0

    shares = np.minimum(densities / np.maximum(everyone, 1e-300), 1.0)
    curves = {
        f"initial.{name}": curve(share) for name, share in zip(model.structure.names[1:], shares[1:], strict=True)
    }
    return curves | {START.key: curve(everyone) if model.is_free else None}


def _nearly_extinct(model: Model) -> Model:
    if not model.structure.has_ages:
        counts = {f"initial.{name}": model.number(f"initial.{name}") for name in model.structure.names}
        return model.replace({key: rounded(_FEW * count, 12) for key, count in counts.items()})
    if model.has_start:
        return model.replace({START.key: model.curve(START.key).scaled(_FEW)})
    return model.replace({BIRTHS.key: max(rounded(_FEW * model.births, 12), BIRTHS.lowest)})
