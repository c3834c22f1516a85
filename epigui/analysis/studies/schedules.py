"""The best vaccination schedule, by linear programming.

In terms of the doses given at each age, the disease-free shares, the cost and (with one force on one group) Rv are
all linear, and the optimum is global. Otherwise the programme is linearised again at each answer, until it settles.
docs/mathematics.md states the programme.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epigui.analysis.age.lowered import UNFORCED
from epigui.analysis.age.lowering import lower, outline
from epigui.analysis.age.mesh import Mesh, OpenMesh, base_width, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.age.transmission import groups_of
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

if TYPE_CHECKING:
    from scipy.sparse import csr_array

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
    """A year's, in the disease-free state."""
    system: AgeSystem
    newborns: Array
    """The share born into each state."""
    slope: Array
    """[cell, node, state]: of Rv, for the share in that state, with the node's weight."""


class _TangentPlane(NamedTuple):
    """Rv as a linear function of the disease-free shares."""

    slope: Array
    offset: float

    @classmethod
    def through(cls, shares: Array, rv: float, slope: Array) -> "_TangentPlane":
        return cls(slope, rv - float(slope @ shares.ravel()))

    def rv_at(self, shares: Array) -> float:
        return float(self.slope @ shares.ravel()) + self.offset


def schedule_of(model: Model) -> tuple[Model, str]:
    """The model with its vaccination as a curve, and that curve's key."""
    control = vaccination_of(model)
    if control is None:
        raise InputError(
            "Planning needs a control that moves people out of a compartment at risk, as vaccination does."
        )
    with naming(f"To be planned by age, {control.name} must become a curve"):
        return by_age(model, control.name), f"curves.{control.name}"


def assess(model: Model, edges: Array | None = None) -> Assessed:
    """On a mesh that has the `edges` among its own."""
    mesh = model_mesh(model)
    if edges is not None:
        mesh = mesh.including(edges)
    system = AgeSystem(model, mesh.split(2))
    sensitivity = curve_sensitivity(system)
    generation = next_generation(system)
    return Assessed(
        model=model,
        rv=sensitivity.value,
        doses=float(np.einsum("cnp,cnp,cn->", _dose_rates(model, system.mesh), generation.healthy, system.people)),
        system=system,
        newborns=np.bincount(system.lowered.newborns, generation.newborns, system.lowered.size),
        slope=sensitivity.exposure.reshape(generation.healthy.shape) * system.mesh.weights[..., None],
    )


def is_linear(model: Model) -> bool:
    """Whether the optimisation is linear as it stands, so that its optimum is global."""
    model, key = schedule_of(model)
    structure = model.structure
    name = key.removeprefix("curves.")

    def has_vaccination(text: str) -> bool:
        return name in formula.names(formula.parse(text))

    force_count = outline(model.replace({key: 1.0})).force_count
    mentions = [use for use in uses(structure) if has_vaccination(use.text)]
    sources = {flow.source for flow in structure.flows if has_vaccination(flow.rate)}
    dosed = [compartment for compartment in structure.compartments if compartment.name in sources]
    return (
        groups_of(model).count == 1
        and not structure.births
        and force_count == 1
        and len(sources) == 1
        and all(compartment.stages == 1 for compartment in dosed)
        and all(use.is_rate and formula.is_proportional(formula.parse(use.text), name) for use in mentions)
    )


def _dose_rates(model: Model, mesh: Mesh) -> Array:
    """[cell, node, state]: how fast the vaccination moves people. It is the flows with it, less those without."""
    _, key = schedule_of(model)
    vaccinated = lower(model, mesh.values)
    unvaccinated = lower(model.with_factors({key.removeprefix("curves."): 0.0}), mesh.values)
    rates = np.zeros((*mesh.ages.shape, vaccinated.size))
    for sign, lowered in ((1, vaccinated), (-1, unvaccinated)):
        for flow in lowered.flows:
            if flow.force == UNFORCED and flow.origin >= 0:
                rates[..., flow.source] += sign * flow.rate
    return rates


def best_schedule(model: Model, ages: tuple[float, float], highest_rate: float, budget: float | None) -> Assessed:
    """The lowest Rv that a budget of doses can buy or, without a budget, the fewest doses that give Rv = 1."""
    model, key = schedule_of(model)
    programme = _LinearProgramme(model, key, ages, highest_rate)
    unvaccinated = assess(model.replace({key: 0.0}), programme.edges)
    if budget == 0 or (budget is None and unvaccinated.rv <= 1):
        return unvaccinated
    utmost = programme.assessed(programme.highest)
    is_utmost_needed = utmost.rv >= 1 if budget is None else utmost.doses <= budget
    if is_utmost_needed:
        return utmost
    return _improved(programme, unvaccinated, budget)


def _improved(programme: "_LinearProgramme", unvaccinated: Assessed, budget: float | None) -> Assessed:
    """Solves the programme again at each answer, until the Rv that it predicts is the true one."""
    # With one channel the planes are parallel, and the last only corrects the programme's own small error.
    is_curved = unvaccinated.system.channel_count > 1
    current = unvaccinated
    rates = np.zeros_like(programme.highest)
    planes: list[_TangentPlane] = []
    allowance = budget
    best = None
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        shares = programme.shares_under(rates, current.newborns)
        # Where Rv is concave, as with two sexes, an old plane would cut off good schedules.
        planes = [plane for plane in planes if is_curved and plane.rv_at(shares) < current.rv + 1e-5]
        planes.append(_TangentPlane.through(shares, current.rv, programme.slope_at_edges(current)))
        rates, predicted_rv = programme.solve(planes, allowance, rates, shares)
        current = programme.assessed(rates)

        overshoot = current.rv - 1 if budget is None else current.doses / budget - 1
        if overshoot <= 2e-7 and _is_better(current, best, budget):
            best = current
            is_on_the_limit = overshoot > -2e-6
            is_as_predicted = abs(current.rv - predicted_rv) < (1e-4 if is_curved else 1e-5)
            if is_as_predicted and (is_on_the_limit or is_curved):
                break
        if allowance is not None:  # the programme counts doses a little differently
            allowance *= (1 - 5e-8) / (1 + overshoot)
    if best is None:
        raise LimitError("The search for a schedule did not settle. Narrow the ages or lower the highest rate.")
    return best


def _is_better(schedule: Assessed, best: Assessed | None, budget: float | None) -> bool:
    if best is None:
        return True
    return schedule.doses < best.doses if budget is None else schedule.rv < best.rv


class _LinearProgramme:
    """The unknowns are the disease-free shares at the edges of fine cells, the doses in each cell, and last Rv.

    A step is a matrix for each cell. It takes the shares at the cell's start to those at its end and, in its last
    row, to the doses given.
    """

    def __init__(self, model: Model, key: str, ages: tuple[float, float], highest_rate: float) -> None:
        self._model = model
        self._key = key
        width = base_width(model.max_age) / _CELLS_PER_BASE_WIDTH
        whole_life = Mesh(np.array([0.0, model.max_age]))
        cells = whole_life.including(np.array(ages)).including(np.arange(0, model.max_age, width))
        self.edges = cells.edges
        self._widths = cells.widths
        middles = self.edges[:-1] + self._widths / 2
        youngest, oldest = ages
        self.highest = np.where((middles > youngest) & (middles < oldest), highest_rate, 0.0)
        """The highest rate of vaccination in each cell."""

        mesh = model_mesh(model).including(self.edges)
        idle = AgeSystem(model.replace({key: 0.0}), mesh)
        at_unit_rate = AgeSystem(model.replace({key: 1.0}), mesh)
        self._healthy = np.flatnonzero(at_unit_rate.lowered.healthy)
        self._dose_cost = model.births * np.interp(middles, idle.mesh.ages.ravel(), idle.survival.ravel())
        self._idle_flows = self._flows_over_cells(idle)
        self._flows_per_rate = self._flows_over_cells(at_unit_rate) - self._idle_flows
        self._idle_steps = self._steps(np.zeros_like(self.highest))
        self._full_steps = self._steps(self.highest)

    def assessed(self, rates: Array) -> Assessed:
        """The model with these rates, one for each cell, as its vaccination."""
        rates = np.array([rounded(rate, 9) for rate in rates])
        is_change = np.diff(rates, prepend=-1.0) != 0
        ages = self.edges[:-1][is_change]
        rates = rates[is_change]
        if self._model.is_open_ended and rates[-1]:  # the open group has no age at which to vaccinate
            ages = np.append(ages, self.edges[-1])
            rates = np.append(rates, 0.0)
        curve = points(ages, rates, "step")
        return assess(self._model.replace({self._key: curve}), self.edges)

    def slope_at_edges(self, assessed: Assessed) -> Array:
        """The slope of Rv for each share at each edge, taking shares as straight in between."""
        mesh = assessed.system.mesh
        slope = assessed.slope[..., self._healthy]
        if isinstance(mesh, OpenMesh):  # its shares follow from those at the oldest age, which is where its nodes are
            flows = assessed.system.internal_transfer[-1, 0][self._healthy[:, None], self._healthy]
            slope[-1] = slope[-1] @ np.linalg.inv(np.eye(len(flows)) - mesh.stay * flows)
        cells = self._cells(mesh)
        part = (mesh.ages - self.edges[cells, None]) / self._widths[cells, None]
        totals = np.zeros((len(self.edges), len(self._healthy)))
        np.add.at(totals, cells, np.einsum("cn,cnp->cp", 1 - part, slope))
        np.add.at(totals, cells + 1, np.einsum("cn,cnp->cp", part, slope))
        return totals.ravel()

    def shares_under(self, rates: Array, newborns: Array) -> Array:
        """[edge, state]"""
        shares = [newborns[self._healthy]]
        for step in self._steps_under(rates, where_idle=self._idle_steps)[:, :-1]:
            shares.append(step @ shares[-1])
        return np.array(shares)

    def solve(
        self, planes: Sequence[_TangentPlane], budget: float | None, rates: Array, shares: Array
    ) -> tuple[Array, float]:
        """Better rates than those that gave these shares, and the Rv that the planes predict for them."""
        from scipy.optimize import linprog

        cell_count = len(self._widths)
        later_shares = shares[1:].size
        costs = self._dose_cost / self._dose_cost.max()
        if budget is None:
            objective = np.concatenate([np.zeros(shares.size), costs, [_PENALTY]])
            most_doses = costs.sum() * 1e6
            lowest_rv = 1
        else:
            objective = np.concatenate([np.zeros(shares.size), costs * 1e-7, [1]])
            most_doses = budget / self._dose_cost.max()
            lowest_rv = None
        at_birth = [(share, share) for share in shares[0]]
        not_negative = [(0, None)] * (later_shares + cell_count)
        constraints = self._constraints(planes, self._dose_effects(rates, shares), costs)
        result = linprog(
            objective,
            A_eq=constraints[:later_shares],
            b_eq=np.zeros(later_shares),
            A_ub=constraints[later_shares:],
            b_ub=np.concatenate([np.zeros(cell_count), [-plane.offset for plane in planes], [most_doses]]),
            bounds=[*at_birth, *not_negative, (lowest_rv, None)],
            options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
        )
        if not result.success:
            raise LimitError("No schedule was found within these ages and this rate. Widen them a little.")
        planned = result.x[: shares.size].reshape(shares.shape)
        doses = result.x[shares.size : -1]
        return self._rates_that_give(doses, planned[:-1]), max(plane.rv_at(planned) for plane in planes)

    def _dose_effects(self, rates: Array, shares: Array) -> Array:
        """[cell, state]: what one dose does to the shares at the end of its cell."""
        with_doses = self._steps_under(rates, where_idle=self._full_steps)
        # Where nobody is left to dose, a trace decides.
        changes = np.einsum("cpq,cq->cp", with_doses - self._idle_steps, shares[:-1] + 1e-12)
        doses = changes[:, -1:]
        return changes[:, :-1] / np.where(doses > 0, doses, np.inf)

    def _constraints(self, planes: Sequence[_TangentPlane], effects: Array, costs: Array) -> "csr_array":
        """Its blocks of columns are the shares, the doses and Rv. Only its first block of rows is of equations."""
        from scipy import sparse

        cell_count, state_count = effects.shape
        share_count = (cell_count + 1) * state_count
        at_starts = sparse.eye_array(cell_count * state_count, share_count)
        at_ends = sparse.eye_array(cell_count * state_count, share_count, k=state_count)
        ends_if_idle = sparse.block_diag(self._idle_steps[:, :-1]) @ at_starts
        most_doses = sparse.block_diag(self._full_steps[:, -1:]) @ at_starts

        shares_follow_from_doses = [at_ends - ends_if_idle, -sparse.block_diag(effects[..., None]), None]
        doses_can_be_given = [-most_doses, sparse.eye_array(cell_count), None]
        rv_is_above_planes = [np.array([plane.slope for plane in planes]), None, -np.ones((len(planes), 1))]
        cost_is_within_budget = [None, costs[None], None]
        blocks = []
        for row in (shares_follow_from_doses, doses_can_be_given, rv_is_above_planes, cost_is_within_budget):
            blocks.append([None if block is None else sparse.coo_array(block) for block in row])
        return sparse.block_array(blocks).tocsr()

    def _cells(self, mesh: Mesh) -> Array:
        """The cell in which each of a finer mesh's lies."""
        return np.searchsorted(self.edges, mesh.ages[:, 1]) - 1

    def _flows_over_cells(self, system: AgeSystem) -> Array:
        """The flows among the disease-free, integrated over each cell, with a last row that counts doses."""
        mesh = system.mesh
        healthy = self._healthy
        size = len(healthy) + 1
        flows = np.zeros((*mesh.ages.shape, size, size))
        flows[..., :-1, :-1] = system.internal_transfer[..., healthy[:, None], healthy]
        flows[..., -1, :-1] = _dose_rates(system.model, mesh)[..., healthy]
        totals = np.zeros((len(self._widths), size, size))
        closed = mesh.closed
        np.add.at(totals, self._cells(closed), np.einsum("cn,cnpq->cpq", closed.weights, flows[: len(closed)]))
        return totals

    def _steps(self, rates: Array, cells: Array | slice = slice(None)) -> Array:
        from scipy.linalg import expm

        flows = self._idle_flows[cells] + rates[:, None, None] * self._flows_per_rate[cells]
        return np.asarray(expm(flows))[..., :-1]

    def _steps_under(self, rates: Array, where_idle: Array) -> Array:
        """Most rates are zero or the highest, and only the rest need a new exponential."""
        steps = np.where((rates > 0)[:, None, None], self._full_steps, where_idle)
        between = np.flatnonzero((rates > 0) & (rates < self.highest))
        steps[between] = self._steps(rates[between], between)
        return steps

    def _rates_that_give(self, doses: Array, shares: Array) -> Array:
        """From the shares at the start of each cell. A rate that is neither zero nor the highest is bisected for."""
        is_full = doses > _doses_given(self._full_steps, shares) - 1e-8
        rates = np.where(doses < 1e-8, 0.0, self.highest)
        between = np.flatnonzero((rates > 0) & ~is_full)
        low = np.zeros(len(between))
        high = self.highest[between]
        for _ in range(45):
            middle = (low + high) / 2
            is_too_little = _doses_given(self._steps(middle, between), shares[between]) < doses[between]
            low = np.where(is_too_little, middle, low)
            high = np.where(is_too_little, high, middle)
        rates[between] = high
        return rates


def _doses_given(steps: Array, shares: Array) -> Array:
    return np.einsum("cq,cq->c", steps[:, -1], shares)
