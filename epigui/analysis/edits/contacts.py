"""A contact matrix against the population that it is used in."""

from collections.abc import Mapping

import numpy as np

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.model.curves.curve import Formula, constant_value
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix, Matrix
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.pair_rates import WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief, rounded


def with_mixing(model: Model, mixing: ContactMatrix) -> Model:
    """Infectiousness changes its meaning when a matrix comes, so it is rescaled to the same mean contacts."""
    changed = model.replace({MIXING: mixing})
    if model.contact_matrix:
        return changed
    before = _contacts_per_unit(model)
    after = _contacts_per_unit(changed)
    if not (before and after):
        return changed
    return with_level_of_infectiousness(changed, rounded(before / after, 4) * model.peak(INFECTIOUSNESS))


def with_waifw(model: Model, ages: tuple[float, ...], rates: Matrix) -> Model:
    """The matrix holds the rates, so infectiousness keeps only its shape."""
    return with_level_of_infectiousness(model.replace({MIXING: WaifwMatrix(ages, rates)}), 1.0)


def with_level_of_infectiousness(model: Model, peak: float) -> Model:
    """For when its unit changes, so a constant leaves behind any unit that it was written in."""
    curve = model.curve(INFECTIOUSNESS)
    names_parameters = isinstance(curve, Formula) and curve.bindings
    if constant_value(curve) is not None and not names_parameters:
        return model.replace({INFECTIOUSNESS: rounded(peak, 6)})
    return model.replace({INFECTIOUSNESS: curve.scaled(rounded(peak / (model.peak(INFECTIOUSNESS) or 1.0), 6))})


def with_infectiousness_scaled(model: Model, factor: float) -> Model:
    return model.replace({INFECTIOUSNESS: model.curve(INFECTIOUSNESS).scaled(rounded(factor, 4))})


def population_size(model: Model) -> float:
    return model.births * float(AgeSystem(model, model_mesh(model)).people.sum())


def with_layers(model: Model, ages: tuple[float, ...], layers: Mapping[str, Matrix]) -> Model:
    """These join the model's own layers. A matrix that has none is replaced, since it is of all settings."""
    old = model.contact_matrix
    old_layers = dict(old.layers) if old else {}
    if old and old_layers and old.ages != ages:
        raise InputError(
            f"The layers must share their age groups. The others start at {', '.join(map(brief, old.ages))}."
        )
    return with_mixing(model, ContactMatrix.of_layers(ages, {**old_layers, **layers}))


def imbalance(model: Model) -> tuple[float, int, int]:
    """The share of all contacts that the other side does not report, and the two groups furthest apart."""
    totals = _total_contacts(model, _group_sizes(model))
    gap = np.abs(totals - totals.T)
    first, second = np.unravel_index(gap.argmax(), gap.shape)
    return float(gap.sum() / 2 / (totals.sum() or 1.0)), int(first), int(second)


def balanced(model: Model) -> ContactMatrix:
    """Reciprocal: group g has as many contacts with h in all as h has with g. That is not a symmetric matrix."""
    mixing = model.contact_matrix
    assert mixing is not None
    sizes = _group_sizes(model)

    def averaged(contacts: Matrix) -> Matrix:
        totals = sizes[:, None] * np.array(contacts)
        each_way = (totals + totals.T) / 2 / np.maximum(sizes, 1e-300)[:, None]
        rows = np.where(np.outer(sizes, sizes) > 0, each_way, contacts)
        return tuple(tuple(rounded(rate, 6) for rate in row) for row in rows)

    if mixing.layers:
        return ContactMatrix.of_layers(mixing.ages, {name: averaged(layer) for name, layer in mixing.layers})
    return ContactMatrix(mixing.ages, averaged(mixing.contacts))


def _group_sizes(model: Model) -> Array:
    return AgeSystem(model, model_mesh(model)).group_sizes


def _total_contacts(model: Model, sizes: Array) -> Array:
    """A day's, between all of one group and all of another. An empty group has none."""
    assert model.contact_matrix is not None
    return sizes[:, None] * np.array(model.contact_matrix.contacts) * (sizes > 0)


def _contacts_per_unit(model: Model) -> float:
    """The mean force if everyone were infectious, with k₂ = 1."""
    system = AgeSystem(model, model_mesh(model))
    sizes = system.group_sizes
    return model.births * float(sizes @ system.contacts @ sizes / sizes.sum())
