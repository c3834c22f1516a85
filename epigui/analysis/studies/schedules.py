"""The best vaccination schedule, by linear programming.

In terms of the doses given at each age, the susceptible share, the cost and (with proportionate mixing) Rv are
all linear. So the optimum is global. With a contact matrix, Rv is bounded by tangent planes until they meet it.
docs/mathematics.md states the programme.
"""

from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.mesh import Mesh, base_width, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.steady.adjoint import curve_sensitivity
from epigui.model.editing import points
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError
from epigui.support.numbers import rounded

KEY = "curves.vaccination"
_CELLS_PER_BASE_WIDTH = 8
"""About six weeks in a human life: finer than a programme can be timed."""
_MOST_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Assessed:
    model: Model
    rv: float
    doses: float
    system: AgeSystem
    slope: Array
    """Of Rv, for each node's susceptible share, with the node's weight."""


def assess(model: Model, edges: Array | None = None) -> Assessed:
    mesh = model_mesh(model)
    system = AgeSystem(model, (mesh if edges is None else mesh.including(edges)).split(2))
    found = curve_sensitivity(system)
    susceptible = system.life_course(system.internal_transfer, np.array([model.births, 0.0]))[..., 0]
    doses = float(np.sum(system.mesh.sample(model, KEY) * susceptible * system.people))
    slope = (found.exposure[:, 0] - found.exposure[:, -1]).reshape(-1, 3) * system.mesh.weights
    return Assessed(model, found.value, doses, system, slope)


def best(model: Model, ages: tuple[float, float], highest_rate: float, budget: float | None) -> Assessed:
    programme = _Programme(model, ages, highest_rate)
    current, shares = assess(model.replace({KEY: 0.0}), programme.edges), np.ones(len(programme.edges))
    if budget == 0 or (budget is None and current.rv <= 1):
        return current
    utmost = assess(model.replace({KEY: programme.curve(programme.highest)}), programme.edges)
    if (utmost.rv >= 1) if budget is None else (utmost.doses <= budget):
        return utmost
    planes: list[tuple[Array, float]] = []
    allowance, champion = budget, None
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        slope = programme.at_edges(current)
        # With one group the planes are parallel, and the last only corrects the programme's own small error.
        planes = [*(planes if model.mixing else []), (slope, current.rv - float(slope @ shares))]
        rates, shares, expected = programme.solve(planes, allowance)
        current = assess(model.replace({KEY: programme.curve(rates)}), programme.edges)
        miss = current.rv - 1 if budget is None else current.doses / budget - 1
        if miss <= 2e-7 and (
            champion is None or (current.doses < champion.doses if budget is None else current.rv < champion.rv)
        ):
            champion = current
        if (
            champion is current
            and (miss > -2e-6 or model.mixing)
            and abs(current.rv - expected) < (1e-4 if model.mixing else 1e-5)
        ):
            break
        if budget is not None and allowance is not None:
            allowance *= (1 - 5e-8) / (1 + miss)
    if champion is None:
        raise LimitError("The search for a schedule did not settle. Narrow the ages or lower the highest rate.")
    return champion


class _Programme:
    """The unknowns are the susceptible shares at the edges of fine cells, and last of all Rv."""

    def __init__(self, model: Model, ages: tuple[float, float], highest_rate: float) -> None:
        width = base_width(model.max_age) / _CELLS_PER_BASE_WIDTH
        fine = (
            Mesh(np.array([0.0, model.max_age])).including(np.array(ages)).including(np.arange(0, model.max_age, width))
        )
        self.edges, self._widths = fine.edges, fine.widths
        middles = self.edges[:-1] + self._widths / 2
        self.highest = highest_rate * ((middles > ages[0]) & (middles < ages[1]))
        self._waning = np.sum(fine.sample(model, "curves.waning") * fine.weights, axis=1) / self._widths
        system = AgeSystem(model, model_mesh(model).including(self.edges))
        alive = np.interp(middles, system.mesh.ages.ravel(), system.survival.ravel())
        self._dose_cost = model.births * alive * np.exp(self._waning * self._widths / 2)

    def at_edges(self, assessed: Assessed) -> Array:
        """The slope of Rv for the share at each edge, taking shares as straight in between."""
        ages, slope = assessed.system.mesh.ages, assessed.slope
        cells = np.searchsorted(self.edges, ages[:, 1])[:, None] - 1 + np.zeros(3, int)
        part, count = (ages - self.edges[cells]) / self._widths[cells], len(self.edges)
        return np.bincount(cells.ravel(), (slope * (1 - part)).ravel(), count) + np.bincount(
            cells.ravel() + 1, (slope * part).ravel(), count
        )

    def curve(self, rates: Array) -> object:
        rates = np.array([rounded(rate, 9) for rate in rates])
        changes = np.diff(rates, prepend=-1.0) != 0
        return points(self.edges[:-1][changes], rates[changes], "step")

    def solve(self, planes: list[tuple[Array, float]], budget: float | None) -> tuple[Array, Array, float]:
        """The rates, the shares, and the Rv that the planes predict."""
        from scipy import sparse
        from scipy.optimize import linprog

        count = len(self._widths)
        (idle_keep, idle_add), (full_keep, full_add) = self._step(0 * self.highest), self._step(self.highest)
        # Each share lies between those that no vaccination and the highest rate would leave.
        idle, full = (
            sparse.diags_array([-keep, np.ones(count)], offsets=[0, 1], shape=(count, count + 2))
            for keep in (idle_keep, full_keep)
        )
        doses, fixed_doses = -(idle.T @ self._dose_cost), float(self._dose_cost @ idle_add)
        rows, limits = (
            [idle, -full, sparse.csr_array([[*slope, -1.0] for slope, _ in planes])],
            [idle_add, -full_add, [-offset for _, offset in planes]],
        )
        scale = float(self._dose_cost.max())
        if budget is not None:
            rows, limits = [*rows, sparse.csr_array([doses / scale])], [*limits, [(budget - fixed_doses) / scale]]
        goal = doses / scale if budget is None else np.append(np.zeros(count + 1), 1.0) + 1e-7 * doses / scale
        bounds = [(1, 1), *[(0, 1)] * count, (None, 1 if budget is None else None)]
        options = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
        found = linprog(
            goal,
            sparse.vstack(rows),
            np.concatenate([np.asarray(each) for each in limits]),
            bounds=bounds,
            options=options,
        )
        if not found.success:
            raise LimitError("No schedule was found within these ages and this rate. Widen them a little.")
        shares = found.x[:-1]
        return self._rates(shares), shares, max(float(slope @ shares) + offset for slope, offset in planes)

    def _step(self, rates: Array) -> tuple[Array, Array]:
        """Over each cell the share s becomes keep·s + add, where keep = exp(−(ν + δ)·Δ)."""
        total = rates + self._waning + 1e-300
        return np.exp(-total * self._widths), -np.expm1(-total * self._widths) * self._waning / total

    def _rates(self, shares: Array) -> Array:
        def excess(rates: Array) -> Array:
            keep, add = self._step(rates)
            return keep * shares[:-1] + add - shares[1:]

        low, high = 0 * self.highest, self.highest
        for _ in range(45):
            middle = (low + high) / 2
            is_too_little = excess(middle) > 0
            low, high = np.where(is_too_little, middle, low), np.where(is_too_little, high, middle)
        return np.where(excess(0 * high) < 1e-8, 0.0, np.where(excess(self.highest) > -1e-8, self.highest, high))
