"""Painting who infects whom: what a stroke of a soft brush does to a matrix, and the matrix that a formula becomes."""

import math
from dataclasses import replace

import numpy as np

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.kinds import r0_of
from epigui.model.curves import formula
from epigui.model.curves.curve import ONE, Curve, Formula, constant_value
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix, Matrix
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.own import uses
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.arrays import Array
from epigui.support.numbers import rounded

_DIGITS = 4
_MOST_GROUPS = 24
"""Of the matrix that a formula becomes. More would slow the thresholds behind the hand."""
_ROUND_WIDTHS = (1, 2, 5, 10)
_SAMPLES = 20
"""Of a formula, along each side of a cell."""
_FAINTEST = 0.01
"""Of a coat. A cell that gets less keeps its value exactly."""
_MOST_REFLECTED = 4.0
"""In coats for each one painted. Reciprocity would otherwise give a nearly empty group vast numbers of contacts."""


class Painting:
    """One stroke on a model whose matrix is all numbers."""

    def __init__(self, model: Model, layer: str, coat: float, is_mirrored: bool) -> None:
        """`coat` is what one pass adds, and may be negative. With no `layer`, the layers share the change."""
        mixing = model.mixing
        assert isinstance(mixing, ContactMatrix | WaifwMatrix)
        self._model = model
        self._mixing = mixing
        self._coat = coat
        self._is_mirrored = is_mirrored
        self._layers = {name: np.array(rows) for name, rows in getattr(mixing, "layers", ())}
        self._layer = layer if layer in self._layers else ""
        self._before = self._layers.get(layer, mixing.array)
        self._sizes = np.ones(len(mixing.ages))
        if is_mirrored and isinstance(mixing, ContactMatrix):
            self._sizes = AgeSystem(model, model_mesh(model)).group_sizes

    def after(self, coats: Array) -> Model:
        """With so many coats on each cell."""
        coats = np.where(coats >= _FAINTEST, coats, 0.0)
        if self._is_mirrored:
            coats = _mirrored(coats, self._sizes)
        change = np.maximum(self._coat * coats, -self._before)
        return self._model.replace({MIXING: self._changed_by(change)})

    def _changed_by(self, change: Array) -> ContactMatrix | WaifwMatrix:
        mixing = self._mixing
        if isinstance(mixing, WaifwMatrix):
            return replace(mixing, entries=_moved(self._before, change))
        if not self._layers:
            return ContactMatrix(mixing.ages, _moved(self._before, change))
        layers = {name: _moved(rows, change * self._share_of(name)) for name, rows in self._layers.items()}
        return ContactMatrix.of_layers(mixing.ages, layers)

    def _share_of(self, layer: str) -> Array | float:
        """Of the change. On their sum, each layer keeps its share of a cell, and they share an empty one equally."""
        if self._layer:
            return float(layer == self._layer)
        equal = np.full(self._before.shape, 1 / len(self._layers))
        return np.divide(self._layers[layer], self._before, out=equal, where=self._before > 0)


def _mirrored(coats: Array, sizes: Array) -> Array:
    """So that each pair of groups gains the same contacts in all, from either side. Equal sizes give symmetry."""
    own, other = sizes[:, None], sizes
    totals = coats * np.minimum(own, _MOST_REFLECTED * other)
    return np.divide(np.maximum(totals, totals.T), own, out=coats.copy(), where=own * other > 0)


def _moved(before: Array, change: Array) -> Matrix:
    """Only what changes is rounded, and never to the other side of where it was."""
    after = before.tolist()
    for row, column in np.argwhere(change).tolist():
        old = after[row][column]
        new = old + float(change[row, column])
        new = rounded(new, _DIGITS) if new > 1e-9 * old else 0.0
        after[row][column] = max(new, old) if change[row, column] > 0 else min(new, old)
    return tuple(map(tuple, after))


def as_paintable(model: Model) -> Model:
    """With a matrix of numbers, and the same R0. A model that has one is returned as it is."""
    mixing = model.mixing
    if isinstance(mixing, ContactMatrix) or (isinstance(mixing, WaifwMatrix) and not mixing.formulas):
        return model
    if isinstance(mixing, WaifwMatrix):
        return model.replace({MIXING: replace(mixing, entries=_rounded(mixing.array, 10), bindings=())})
    starts = _even_groups(model.max_age)
    widths = np.diff(starts, append=model.max_age)
    ages = np.ravel(np.array(starts)[:, None] + widths[:, None] * (np.arange(_SAMPLES) + 0.5) / _SAMPLES)
    rates, curves = _sampled(model, ages)
    means = rates.reshape(len(starts), _SAMPLES, len(starts), _SAMPLES).mean(axis=(1, 3))

    def with_entries(entries: Array) -> Model:
        matrix = WaifwMatrix(starts, _rounded(entries, _DIGITS), frequency_dependent=model.is_frequency_dependent)
        return model.replace({**curves, MIXING: matrix})

    near = with_entries(means)
    wanted, found = r0_of(model), r0_of(near)
    return with_entries(means * wanted / found) if wanted and found else near


def _even_groups(max_age: float) -> tuple[float, ...]:
    """Where each starts. They are equally wide, so that the picture stays where it is under the hand."""
    narrowest = max_age / _MOST_GROUPS
    decade = 10.0 ** math.floor(math.log10(narrowest))
    width = next(decade * factor for factor in _ROUND_WIDTHS if decade * factor >= narrowest * (1 - 1e-9))
    return tuple(rounded(group * width, 10) for group in range(round(max_age / width)))


def _sampled(model: Model, ages: Array) -> tuple[Array, dict[str, Curve]]:
    """The rates between these ages, and what is left of k₁ and k₂ if the rates take them over."""
    if isinstance(model.mixing, MixingKernel):
        return model.mixing(ages[:, None], ages), {}
    named = {f"curves.{name}" for use in uses(model.structure) for name in formula.names_in(use.text)}
    keys = (SUSCEPTIBILITY, INFECTIOUSNESS)
    person, infective = (ONE(ages) if key in named else model.curve(key)(ages) for key in keys)
    return np.outer(person, infective), {key: _at_one(model.curve(key)) for key in keys if key not in named}


def _at_one(curve: Curve) -> Curve:
    """A curve that is only parameters keeps them, so that they can still be swept and timed."""
    level = constant_value(curve)
    return curve.scaled(1 / level) if level and isinstance(curve, Formula) and curve.bindings else ONE


def _rounded(values: Array, digits: int) -> Matrix:
    return tuple(tuple(rounded(value, digits) for value in row) for row in values.tolist())
