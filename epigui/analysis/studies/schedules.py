"""The best vaccination schedule, by linear programming.

In terms of the doses given at each age, the disease-free shares, the cost and (with one force on one group) Rv are
all linear, and the optimum is global. Otherwise the programme is linearised again at each answer, until it settles.
docs/mathematics.md states the programme.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from epigui.analysis.age.lowered import UNFORCED
from epigui.analysis.age.lowering import lower, outline
from epigui.analysis.age.mesh import Mesh, base_width, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.steady.adjoint import curve_sensitivity
from epigui.analysis.steady.thresholds import next_generation
from epigui.model.changing.restructuring import by_age
from epigui.model.changing.vaccination import vaccination_of
from epigui.model.curves import formula
from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.structure.own import uses
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError, LimitError, naming
from epigui.support.numbers import rounded

_CELLS_PER_BASE_WIDTH = 8
"""About six weeks in a human life: finer than a programme can be timed."""
_MOST_ROUNDS = 40
_PENALTY = 1e5
"""On an Rv above 1, in doses a person. A bound in its place could not be met while the planes are still poor."""


@dataclass(frozen=True, eq=False)
class Assessed:
    model: Model
    rv: float
    doses: float
    system: AgeSystem
    newborns: Array
    """The share born into each state."""
    slope: Array
    """[cell, node, state]: of Rv, for the share in that state, with the node's weight."""


def schedule_of(model: Model) -> tuple[Model, str]:
    """The model with its vaccination as a curve, and that curve's key."""
    if (control := vaccination_of(model)) is None:
        raise InputError(
            "Planning needs a control that moves people out of a compartment at risk, as vaccination does."
        )
    with naming(f"To be planned by age, {control.name} must become a curve"):
        return by_age(model, control.name), f"curves.{control.name}"


def assess(model: Model, edges: Array | None = None) -> Assessed:
    mesh = model_mesh(model)
    system = AgeSystem(model, (mesh if edges is None else mesh.including(edges)).split(2))
    found, generation = curve_sensitivity(system), next_generation(system)
    doses = float(np.einsum("cnp,cnp,cn->", _dose_rates(model, system.mesh), generation.healthy, system.people))
    slope = found.exposure.reshape(generation.healthy.shape) * system.mesh.weights[..., None]
    newborns = np.bincount(system.lowered.newborns, generation.newborns, system.lowered.size)
    return Assessed(model, found.value, doses, system, newborns, slope)


def is_linear(model: Model) -> bool:
    """Whether the optimisation is linear as it stands, so that its optimum is global."""
    model, key = schedule_of(model)
    name, lowered = key.partition(".")[2], outline(model.replace({key: 1.0}))
    named = [use for use in uses(model.structure) if name in formula.names(formula.parse(use.text))]
    dosed = {each.source for each in model.structure.flows if name in formula.names(formula.parse(each.rate))}
    return (
        not model.mixing
        and not model.structure.births
        and lowered.force_count == len(dosed) == 1
        and all(each.stages == 1 for each in model.structure.compartments if each.name in dosed)
        and all(use.is_rate and formula.is_proportional(formula.parse(use.text), name) for use in named)
    )


def _dose_rates(model: Model, mesh: Mesh) -> Array:
    """[cell, node, state]: how fast the vaccination moves people."""
    lowered, name = lower(model, mesh.values), schedule_of(model)[1].partition(".")[2]
    rates = np.zeros((*mesh.ages.shape, lowered.size))
    for sign, each in ((1, lowered), (-1, lower(model.with_factors({name: 0.0}), mesh.values))):
        for flow in each.flows:
            if flow.force == UNFORCED and flow.origin >= 0:
                rates[..., flow.source] += sign * flow.rate
    return rates


def best(model: Model, ages: tuple[float, float], highest_rate: float, budget: float | None) -> Assessed:
    model, key = schedule_of(model)
    programme = _LinearProgramme(model, key, ages, highest_rate)
    current, rates = assess(model.replace({key: 0.0}), programme.edges), 0 * programme.highest
    is_curved = current.system.channel_count > 1
    if budget == 0 or (budget is None and current.rv <= 1):
        return current
    utmost = assess(model.replace({key: programme.curve(programme.highest)}), programme.edges)
    if (utmost.rv >= 1) if budget is None else (utmost.doses <= budget):
        return utmost
    planes: list[tuple[Array, float]] = []
    allowance, champion = budget, None
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        slope, shares = programme.at_edges(current), programme.course(rates, current.newborns)
        # With one channel the planes are parallel, and the last only corrects the programme's own small error.
        # Where Rv is concave, as with two sexes, an old plane would cut off good schedules.
        planes = [each for each in planes if is_curved and each[0] @ shares.ravel() + each[1] < current.rv + 1e-5]
        planes = [*planes, (slope, current.rv - float(slope @ shares.ravel()))]
        rates, expected = programme.solve(planes, allowance, rates, shares)
        current = assess(model.replace({key: programme.curve(rates)}), programme.edges)
        miss = current.rv - 1 if budget is None else current.doses / budget - 1
        if miss <= 2e-7 and (
            champion is None or (current.doses < champion.doses if budget is None else current.rv < champion.rv)
        ):
            champion = current
        if (
            champion is current
            and (miss > -2e-6 or is_curved)
            and abs(current.rv - expected) < (1e-4 if is_curved else 1e-5)
        ):
            break
        if budget is not None and allowance is not None:
            allowance *= (1 - 5e-8) / (1 + miss)
    if champion is None:
        raise LimitError("The search for a schedule did not settle. Narrow the ages or lower the highest rate.")
    return champion


class _LinearProgramme:
    """The unknowns are the disease-free shares at the edges of fine cells, the doses in each cell, and last Rv."""

    def __init__(self, model: Model, key: str, ages: tuple[float, float], highest_rate: float) -> None:
        width = base_width(model.max_age) / _CELLS_PER_BASE_WIDTH
        fine = (
            Mesh(np.array([0.0, model.max_age])).including(np.array(ages)).including(np.arange(0, model.max_age, width))
        )
        self.edges, self._widths = fine.edges, fine.widths
        middles = self.edges[:-1] + self._widths / 2
        self.highest = highest_rate * ((middles > ages[0]) & (middles < ages[1]))
        mesh = model_mesh(model).including(self.edges)
        idle, busy = (AgeSystem(model.replace({key: rate}), mesh) for rate in (0.0, 1.0))
        self._healthy = healthy = np.flatnonzero(busy.lowered.healthy)
        self._dose_cost = model.births * np.interp(middles, mesh.ages.ravel(), idle.survival.ravel())

        def over_cells(system: AgeSystem) -> Array:
            """The flows among the disease-free, with a last row that counts doses."""
            flows = np.zeros((*mesh.ages.shape, len(healthy) + 1, len(healthy) + 1))
            flows[..., :-1, :-1] = system.internal_transfer[..., healthy[:, None], healthy]
            flows[..., -1, :-1] = _dose_rates(system.model, mesh)[..., healthy]
            totals = np.zeros((len(middles), *flows.shape[2:]))
            np.add.at(totals, self._cells(mesh), np.einsum("cn,cnpq->cpq", mesh.weights, flows))
            return totals

        self._idle = over_cells(idle)
        self._per_rate = over_cells(busy) - self._idle
        self._idle_steps, self._full_steps = self._steps(0 * self.highest), self._steps(self.highest)

    def at_edges(self, assessed: Assessed) -> Array:
        """The slope of Rv for each share at each edge, taking shares as straight in between."""
        mesh, slope = assessed.system.mesh, assessed.slope[..., self._healthy]
        cells = self._cells(mesh)
        part = (mesh.ages - self.edges[cells, None]) / self._widths[cells, None]
        totals = np.zeros((len(self.edges), len(self._healthy)))
        for edges, weights in ((cells, 1 - part), (cells + 1, part)):
            np.add.at(totals, edges, np.einsum("cn,cnp->cp", weights, slope))
        return totals.ravel()

    def curve(self, rates: Array) -> object:
        rates = np.array([rounded(rate, 9) for rate in rates])
        changes = np.diff(rates, prepend=-1.0) != 0
        return points(self.edges[:-1][changes], rates[changes], "step")

    def course(self, rates: Array, newborns: Array) -> Array:
        """[edge, state]: the shares under these rates."""
        steps = self._mixed_steps(rates, self._idle_steps)[:, :-1]
        return np.array(list(accumulate(steps, lambda shares, step: step @ shares, initial=newborns[self._healthy])))

    def solve(
        self, planes: list[tuple[Array, float]], budget: float | None, rates: Array, shares: Array
    ) -> tuple[Array, float]:
        """Better rates than those that gave these shares, and the Rv that the planes predict for them."""
        from scipy import sparse
        from scipy.optimize import linprog

        count, size = len(self._widths), shares.shape[1]
        # What one dose does to the shares at the end of its cell. Where nobody is left to dose, a trace decides.
        moved = np.einsum(
            "cpq,cq->cp", self._mixed_steps(rates, self._full_steps) - self._idle_steps, shares[:-1] + 1e-12
        )
        effects = moved[:, :-1] / np.where(moved[:, -1:] > 0, moved[:, -1:], np.inf)
        starts = sparse.eye_array(count * size, shares.size)
        ends = sparse.eye_array(count * size, shares.size, k=size)
        idle, most = (sparse.block_diag(each) @ starts for each in (self._idle_steps[:, :-1], self._full_steps[:, -1:]))
        doses = self._dose_cost / self._dose_cost.max()
        rows = [
            [ends - idle, -sparse.block_diag(effects[..., None]), None],
            [-most, sparse.eye_array(count), None],
            [np.array([slope for slope, _ in planes]), None, -np.ones((len(planes), 1))],
            [None, doses[None], None],
        ]
        matrix = sparse.block_array(
            [[each if each is None else sparse.coo_array(each) for each in row] for row in rows]
        )
        allowed = doses.sum() * 1e6 if budget is None else budget / self._dose_cost.max()
        found = linprog(
            np.concatenate(
                [0 * shares.ravel(), doses * (1.0 if budget is None else 1e-7), [_PENALTY if budget is None else 1]]
            ),
            matrix.tocsr()[count * size :],
            np.concatenate([np.zeros(count), [-offset for _, offset in planes], [allowed]]),
            matrix.tocsr()[: count * size],
            np.zeros(count * size),
            [
                *zip(shares[0], shares[0], strict=True),
                *[(0, None)] * (count * size + count),
                (1 if budget is None else None, None),
            ],
            options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
        )
        if not found.success:
            raise LimitError("No schedule was found within these ages and this rate. Widen them a little.")
        planned, given = found.x[: shares.size], found.x[shares.size : -1]
        expected = max(float(slope @ planned) + offset for slope, offset in planes)
        return self._rates(planned.reshape(shares.shape)[:-1], given), expected

    def _cells(self, mesh: Mesh) -> Array:
        return np.searchsorted(self.edges, mesh.ages[:, 1]) - 1

    def _steps(self, rates: Array, cells: Array | slice = slice(None)) -> Array:
        """Over each cell: from the shares at its start to those at its end and, last, the doses given."""
        from scipy.linalg import expm

        return np.asarray(expm(self._idle[cells] + rates[:, None, None] * self._per_rate[cells]))[..., :-1]

    def _mixed_steps(self, rates: Array, where_idle: Array) -> Array:
        steps = np.where((rates > 0)[:, None, None], self._full_steps, where_idle)
        between = np.flatnonzero((rates > 0) & (rates < self.highest))
        steps[between] = self._steps(rates[between], between)
        return steps

    def _rates(self, shares: Array, doses: Array) -> Array:
        is_full = doses > np.einsum("cq,cq->c", self._full_steps[:, -1], shares) - 1e-8
        rates = np.where(doses < 1e-8, 0.0, self.highest)
        between = np.flatnonzero((rates > 0) & ~is_full)
        low, high = np.zeros(len(between)), self.highest[between]
        for _ in range(45):
            middle = (low + high) / 2
            is_too_little = np.einsum("cq,cq->c", self._steps(middle, between)[:, -1], shares[between]) < doses[between]
            low, high = np.where(is_too_little, middle, low), np.where(is_too_little, high, middle)
        rates[between] = high
        return rates
