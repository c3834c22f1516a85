"""Meshes in age that honour every corner and jump of a model's curves."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from epigui.analysis.age.lowering import fastest_rate, rate_curves, shaped_formulas
from epigui.analysis.age.pulses import pulses
from epigui.analysis.age.transmission import groups_of
from epigui.model.curves.checked import checked_values
from epigui.model.curves.curve import Constant, Curve, Formula, OverYears
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.solvers import collocation
from epigui.support.arrays import Array
from epigui.support.errors import InputError, LimitError, naming
from epigui.support.numbers import nice_step

MOST_BANDS = 500
MOST_CELLS = 200_000
_MOST_ENTRIES = 8e6
"""Cells times the square of the number of states: each matrix of flows then takes about 200 MB."""
_MOST_CELLS_FOR_A_FORMULA = 20_000
_MOST_SAMPLES = 100
_CLOSEST = 1e-11
"""As a share of a life: edges nearer than this are one edge, since the cell between them would be all rounding."""
_MOST_HALVINGS_AFTER_A_JUMP = 24
# A formula is resolved once three nodes integrate each cell a tenth as closely as the results are promised.
_CELL_ERROR = 1e-7
_CELL_ERROR_OF_TOTAL = 1e-10
_MOST_CELLS_KEPT = 4000
# Curves are sampled just inside a cell's ends, so that a jump there counts for the right side.
_INSIDE = 1e-9
# Boole's rule on eight panels, as the yardstick for a cell's three nodes.
_FINE_NODES = np.linspace(0, 1, 33)
_FINE_WEIGHTS = np.array([7, *[32, 12, 32, 14] * 7, 32, 12, 32, 7]) / 720


class Mesh:
    """Cells in age with three nodes each. Arrays on a mesh are [cell, node, ...]."""

    def __init__(self, edges: Array) -> None:
        self.edges = edges
        self.widths = np.diff(edges)
        self.ages = edges[:-1, None] + self.widths[:, None] * collocation.NODES
        self.weights = self.widths[:, None] * collocation.WEIGHTS
        self._samples: dict[Curve, Array] = {}

    @property
    def closed(self) -> "Mesh":
        """Without any open cell."""
        return self

    @property
    def signed_widths(self) -> Array:
        """As the solvers take them."""
        return self.widths

    @property
    def mean_ages(self) -> Array:
        """Of the people whom each node stands for, without the disease."""
        return self.ages

    def places(self, ages: Array) -> Array:
        """Where true ages lie among the edges."""
        return ages

    def __len__(self) -> int:
        return len(self.widths)

    def sample(self, model: Model, key: str) -> Array:
        with naming(key):
            return self.values(model.curve(key))

    def values(self, curve: Curve) -> Array:
        """At the nodes. The array is shared, since most edits leave all curves but one as they were."""
        known = self._samples
        values = known.get(curve)
        if values is None:
            inside = curve.value if isinstance(curve, Constant) else checked_values(curve, self._probes)
            values = np.full(self.ages.shape, inside)
            values.flags.writeable = False
            kept = known if len(known) < _MOST_SAMPLES else {}
            self._samples = kept | {curve: values}  # a new dictionary, since other threads may be reading the old
        return values

    @cached_property
    def halved(self) -> "Mesh":
        return self.split(2)

    @cached_property
    def _probes(self) -> Array:
        return _inside(self.edges[:-1], self.widths, collocation.NODES)

    def running_integral(self, values: Array) -> Array:
        within = self.widths[:, None] * (values @ collocation.PARTIAL_WEIGHTS.T)
        return within + np.concatenate([[0.0], np.cumsum(within[:-1, -1])])[:, None]

    def split(self, parts: int | Array) -> "Mesh":
        """Cuts every cell into equal parts."""
        counts = np.broadcast_to(parts, self.widths.shape).astype(int)
        places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        starts = np.repeat(self.edges[:-1], counts) + places * np.repeat(self.widths / counts, counts)
        return Mesh(np.append(starts, self.edges[-1]))

    def including(self, ages: Array) -> "Mesh":
        return _mesh_with(_merged(self.edges, ages))


class OpenMesh(Mesh):
    """With one more cell, for the open last group. Its width is the mean stay there, and its nodes are at its start.

    So a sum with the weights is still an integral, if survival is taken at the nodes.
    """

    def __init__(self, closed: Mesh, stay: float) -> None:
        self._closed = closed
        self.stay = stay
        self._oldest = float(closed.edges[-1])
        super().__init__(np.append(closed.edges, self._oldest + stay))
        self.widths[-1] = stay
        self.weights[-1] = stay * collocation.WEIGHTS
        self.ages[-1] = self._oldest

    @property
    def closed(self) -> Mesh:
        return self._closed

    @property
    def signed_widths(self) -> Array:
        return np.append(self._closed.widths, -self.stay)

    @property
    def mean_ages(self) -> Array:
        return np.vstack([self._closed.ages, self.ages[-1] + self.stay])

    def places(self, ages: Array) -> Array:
        """Within the open cell, each part of the width holds as many people."""
        beyond = np.maximum(ages - self._oldest, 0.0)
        return np.minimum(ages, self._oldest) - self.stay * np.expm1(-beyond / self.stay)

    def values(self, curve: Curve) -> Array:
        values = self._samples.get(curve)
        if values is None:
            values = np.vstack([self._closed.values(curve), checked_values(curve, self.ages[-1])])
            values.flags.writeable = False
            self._samples = self._samples | {curve: values}
        return values

    def running_integral(self, values: Array) -> Array:
        within = self._closed.running_integral(values[:-1])
        return np.vstack([within, np.full(3, within[-1, -1])])

    def split(self, parts: int | Array) -> "OpenMesh":
        """The open cell stays whole."""
        return OpenMesh(self._closed.split(np.broadcast_to(parts, self.widths.shape)[:-1]), self.stay)

    def including(self, ages: Array) -> "OpenMesh":
        return OpenMesh(self._closed.including(ages), self.stay)


def opened(mesh: Mesh, model: Model, growth_rate: float = 0.0) -> Mesh:
    """With an open cell if the model has one. In a stable population, growth thins that group as mortality does."""
    if not model.is_open_ended:
        return mesh.closed
    leaving = model.last_mortality + growth_rate
    if leaving <= 0:
        raise LimitError(
            f"The population shrinks faster than its last group dies, so it has no stable age shape. "
            f"Raise curves.mortality at age {model.max_age:g}, or curves.fertility."
        )
    return _recent_open_mesh(mesh.closed, 1 / leaving)


_recent_open_mesh = lru_cache(maxsize=4)(OpenMesh)


def most_cells(size: int, otherwise: int = MOST_CELLS) -> int:
    return min(otherwise, int(_MOST_ENTRIES / size**2))


def narrow_bands(max_age: float) -> Array:
    """Where each starts, of the bands that views join into wider ones: quarters up to age 5, and then years."""
    step = 1.0 if max_age > 20 else nice_step(max_age / 100)
    return step * np.concatenate([np.arange(0, 5, 0.25), np.arange(5, max_age / step - 1e-9)])[:MOST_BANDS]


def base_width(max_age: float) -> float:
    """About a hundredth of a life, and a power of two, so that whole ages fall on the edges of cells."""
    return 2.0 ** round(math.log2(max_age / 100))


def curve_keys(model: Model) -> list[str]:
    """Those that the analysis rests on. In a single outbreak they include the start."""
    if model.is_closed:
        return [key for key, quantity in model.quantities.items() if quantity.is_curve]
    keys = [quantity.key for quantity in model.structure.curves]
    return [*keys, START.key] if model.has_given_ages else keys


def model_mesh(model: Model, force: float = 0.0) -> Mesh:
    """The coarsest mesh on which to solve the model at forces up to this one."""
    smooth = curve_mesh(model, curve_keys(model), shaped_formulas(model))
    return _graded(smooth, model, rate_curves(model), fastest_rate(model, force))


def curve_mesh(model: Model, keys: list[str], formulas: Sequence[Curve] = ()) -> Mesh:
    """A mesh on which each of these curves is smooth and well resolved."""
    knots = [_knots(curve, model.max_age) for curve in formulas]
    knots += [pulse.edges for pulse in pulses(model)]
    for key in keys:
        with naming(key):
            knots.append(_knots(model.curve(key), model.max_age))
    edges = _merged(_merged(np.array([0, model.max_age]), np.concatenate(knots)), _even_edges(model.max_age))
    return _mesh_with(_merged(edges, groups_of(model).edges) if model.mixing else edges)


def mesh_for(curve: Curve, max_age: float) -> Mesh:
    return Mesh(_knots(curve, max_age))


def _graded(mesh: Mesh, model: Model, curves: list[Curve], fastest_rate: float) -> Mesh:
    """Adds shrinking cells after birth and after each jump, where a fast rate makes a thin layer."""
    widest = base_width(model.max_age)
    halvings = math.ceil(math.log2(min(max(2 * fastest_rate * widest, 1), 2**_MOST_HALVINGS_AFTER_A_JUMP)))
    of_curves = [discontinuities(curve, model.max_age) for curve in curves]
    jumps = np.concatenate([[0.0], groups_of(model).jumps, *of_curves])
    ages = (jumps[:, None] + widest * 0.5 ** np.arange(1, halvings + 1)).ravel()
    return _mesh_with(_merged(mesh.edges, ages[ages < model.max_age]))


def _mesh_with(edges: Array) -> Mesh:
    """Most edits leave the edges alone, and the mesh that had them still holds its samples of the other curves."""
    return _recent_mesh(edges.tobytes()) if len(edges) < _MOST_CELLS_KEPT else Mesh(edges)


@lru_cache(maxsize=12)
def _recent_mesh(edges: bytes) -> Mesh:
    return Mesh(np.frombuffer(edges).copy())


@lru_cache(maxsize=512)
def discontinuities(curve: Curve, max_age: float) -> Array:
    if isinstance(curve, OverYears):
        changes_there = np.diff(curve.rows).any(axis=0) & (curve.interpolation == "step")
        steps = np.array(curve.ages[1:])[changes_there]
        return steps[steps < max_age]
    corners = curve.corners(max_age)
    before = curve(corners - _CLOSEST * max_age)
    after = curve(corners + _CLOSEST * max_age)
    sizes = np.maximum(np.abs(before), np.abs(after))
    return corners[np.abs(after - before) > 1e-4 * sizes + 1e-7 * np.abs(after).max(initial=0.0)]


@lru_cache(maxsize=4)
def _even_edges(max_age: float) -> Array:
    return _merged(np.array([0, max_age]), np.arange(0, max_age, base_width(max_age)))


def _merged(edges: Array, more: Array) -> Array:
    """The union, less those of `more` that all but coincide with another edge."""
    closest = _CLOSEST * edges[-1]
    more = np.sort(more)
    more = np.concatenate([more[:1], more[1:][more[1:] - more[:-1] > closest]])
    after = edges[1:-1].searchsorted(more) + 1
    apart = np.minimum(more - edges[after - 1], edges[after] - more) > closest
    return np.sort(np.concatenate([edges, more[apart]]))


def _inside(starts: Array, widths: Array, nodes: Array) -> Array:
    margin = np.minimum(np.maximum(_INSIDE * widths, 2e-13 * (starts + widths)), widths / 8)[:, None]
    return starts[:, None] + np.clip(widths[:, None] * nodes, margin, widths[:, None] - margin)


@lru_cache(maxsize=512)
def _knots(curve: Curve, max_age: float) -> Array:
    """Its corners. A formula's cells are also halved until three nodes integrate each well."""
    edges = _merged(np.array([0, max_age]), curve.corners(max_age))
    if not isinstance(curve, Formula):
        return edges
    edges = _merged(edges, _even_edges(max_age))
    starts = edges[:-1]
    widths = np.diff(edges)
    total = 0.0
    while len(starts):
        fine = widths * (checked_values(curve, _inside(starts, widths, _FINE_NODES)) @ _FINE_WEIGHTS)
        coarse = widths * (curve(_inside(starts, widths, collocation.NODES)) @ collocation.WEIGHTS)
        total = total or np.abs(fine).sum()
        is_rough = np.abs(fine - coarse) > _CELL_ERROR * np.abs(fine) + _CELL_ERROR_OF_TOTAL * total
        is_rough &= widths > 4 * _CLOSEST * max_age
        starts = starts[is_rough]
        halves = widths[is_rough] / 2
        edges = np.concatenate([edges, starts + halves])
        if len(edges) > _MOST_CELLS_FOR_A_FORMULA:
            raise InputError(f"it changes too quickly near age {starts[0]:g} to be solved. Make it smoother.")
        starts = np.concatenate([starts, starts + halves])
        widths = np.tile(halves, 2)
    return np.sort(edges)
