"""Corners of formulas that move in time, as when the age of vaccination is a parameter with a timeline.

A fixed mesh cannot have an edge at each, so it would see the rate jump whenever a corner passed one of its nodes.
"""

import numpy as np

from epigui.analysis.age.lowering import shaped_formulas
from epigui.analysis.age.mesh import Mesh, curve_keys
from epigui.model.curves.curve import Curve, Formula
from epigui.model.model import Model
from epigui.support.arrays import Array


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
    corners = curve.corners(float(mesh.closed.edges[-1]))
    cells = mesh.edges.searchsorted(corners) - 1
    for cell in np.unique(cells):
        pieces = Mesh(np.union1d(mesh.edges[cell : cell + 2], corners[cells == cell]))
        values[cell] = np.sum(pieces.values(curve) * pieces.weights) / mesh.widths[cell]
    return values


def share_of_way_to_an_edge(mesh: Mesh, first: Array, last: Array, margin: float) -> float:
    """When a corner first meets an edge of the mesh, if each goes straight from `first`, at 0, to `last`, at 1.

    An edge within `margin` of a first corner counts as passed.
    """
    if len(first) != len(last):  # one has appeared or gone
        return 0.5
    is_moving = last != first
    first = first[is_moving]
    last = last[is_moving]
    above = mesh.edges.searchsorted(first + margin).clip(max=len(mesh))
    below = (mesh.edges.searchsorted(first - margin) - 1).clip(min=0)
    shares = (mesh.edges[np.where(last > first, above, below)] - first) / (last - first)
    return float(shares[shares > 0].min(initial=np.inf))
