"""Corners of formulas that move in time, as when the age of vaccination is a parameter with a timeline.

A fixed mesh cannot have an edge at each, so it would see the rate jump whenever a corner passed one of its nodes.
"""

import numpy as np

from epigui.analysis.age.lowering import shaped_formulas
from epigui.analysis.age.mesh import Mesh, curve_keys
from epigui.model.curves.curve import Curve, Formula
from epigui.model.model import Model
from epigui.support.arrays import Array

_AT_AN_EDGE = 1e-6
"""As a share of a life."""


def formulas_with_parameters(model: Model) -> list[Curve]:
    """Those whose corners and sharp features a change of a parameter can move."""
    curves = [model.curve(key) for key in curve_keys(model)]
    return [*shaped_formulas(model), *(curve for curve in curves if isinstance(curve, Formula) and curve.bindings)]


def corners_of(model: Model) -> Array:
    return np.concatenate([[], *(curve.corners(model.max_age) for curve in formulas_with_parameters(model))])


def with_true_means(mesh: Mesh, curve: Curve) -> Array:
    """Its values at the nodes. A cell with a corner inside has the curve's mean, which follows the corner smoothly."""
    values = mesh.values(curve)
    if not isinstance(curve, Formula):
        return values
    values = values.copy()
    corners = curve.corners(float(mesh.edges[-1]))
    cells = mesh.edges.searchsorted(corners) - 1
    for cell in np.unique(cells):
        pieces = Mesh(np.union1d(mesh.edges[cell : cell + 2], corners[cells == cell]))
        values[cell] = np.sum(pieces.values(curve) * pieces.weights) / mesh.widths[cell]
    return values


def share_before_an_edge(mesh: Mesh, first: Array, last: Array) -> float:
    """How much of the straight way from these corners to those can be gone before one meets an edge of the mesh."""
    if len(first) != len(last):
        return 1.0
    margin = _AT_AN_EDGE * mesh.edges[-1]
    is_moving = np.abs(last - first) > margin
    first = first[is_moving]
    last = last[is_moving]
    above = mesh.edges.searchsorted(first + margin).clip(max=len(mesh))
    below = (mesh.edges.searchsorted(first - margin) - 1).clip(min=0)
    shares = (mesh.edges[np.where(last > first, above, below)] - first) / (last - first)
    return float(shares[shares > 0].min(initial=1.0))
