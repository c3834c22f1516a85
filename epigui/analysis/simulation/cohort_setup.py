"""A model cut into cells of one width, as the cohort solver takes it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis.age.mesh import Mesh, base_width, curve_mesh, group_edges, jump_ages
from epigui.analysis.age.system import AgeSystem, fastest_rate, model_mesh, rate_keys
from epigui.analysis.steady.thresholds import thresholds
from epigui.model import catalogue
from epigui.model.custom import CUSTOM
from epigui.model.mixing import DAYS_PER_YEAR
from epigui.model.model import Model
from epigui.model.structure import FORCE
from epigui.solvers.cohorts import data as solver
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

_LEAST_SURVIVAL = 1e-80


@dataclass(frozen=True, eq=False)
class Discretised:
    cohorts: solver.Cohorts
    groups: solver.Groups | None
    initial: Array
    """[compartment, cell], in units of a year's births."""
    deaths: Array


class Setup:
    """What all passes over one model share."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.initial_keys = [quantity.key for quantity in catalogue.initial_quantities(model.structure)]
        start_keys = [catalogue.START.key] if model.has_start else []
        keys = rate_keys(model) + self.initial_keys + start_keys
        self.mesh = curve_mesh(model, keys)
        jumps = (jump_ages(model.curve(key), model.max_age) for key in keys)
        self._jumps = np.concatenate([[model.max_age], group_edges(model), *jumps])
        self.growth_rate = AgeSystem(model, self.mesh.halved).growth_rate if model.is_stable else 0.0

    def jumps_inside_cells(self, width: float) -> bool:
        places = self._jumps / width
        return bool(np.abs(places - np.round(places)).max() > 1e-6)

    @cached_property
    def fades_fast_for_good(self) -> bool:
        """If so, following the infection's tail to relative accuracy would be long and pointless."""
        model = self.model
        if (
            model.is_free
            or model.has_start
            or model.varies_in_time
            or model.kind == CUSTOM
            or fastest_rate(model) * base_width(model.max_age) < 100
        ):
            return False
        reproduction = thresholds(AgeSystem(model, model_mesh(model))).get("R0")
        return reproduction is not None and reproduction.value is not None and reproduction.value < 0.99

    def discretised(self, width: float) -> Discretised:
        model, structure = self.model, self.model.structure
        cells = _Cells(model, self.mesh, width)
        system, index = cells.system, structure.names.index
        people, initial = cells.total(system.people), self._initial(cells)
        is_imported = any(map(structure.is_external, system.flows)) or any(
            system.infected[index(each.target)] for each in model.campaigns
        )
        cohorts = solver.Cohorts(
            width=width,
            source=np.array([index(flow.source) for flow in system.flows], dtype=np.int64),
            target=np.array([index(flow.target) if flow.target else -1 for flow in system.flows], dtype=np.int64),
            forced=np.array([FORCE in flow.factors for flow in system.flows], dtype=bool),
            rates=np.reshape([cells.rate(system.rate(flow)) for flow in system.flows], (-1, cells.count + 2)),
            people=_padded(people),
            fertility=_padded(cells.total(system.fertility)),
            emission=_padded(model.births * cells.total(system.emission)),
            emitting=system.infectious,
            marked=system.infected,
            inheritance=system.inheritance,
            heir=system.born_infected,
            fixed_births=not model.is_free,
            fecundity=1.0,
            swing=model.number(catalogue.SEASON.key),
            peak_time=model.number(catalogue.SEASON_PEAK.key),
            marked_floor=1e-6 * float(people @ initial[system.infected].sum(axis=0))
            if self.fades_fast_for_good
            else 0.0,
            may_boost=not is_imported,
        )
        return Discretised(cohorts, _groups(cells), initial, cells.rate(system.mesh.sample(model, "curves.mortality")))

    def _initial(self, cells: "_Cells") -> Array:
        model, mesh, density = self.model, cells.system.mesh, cells.system.people
        everyone: Array | float = 1.0
        if model.has_start:
            survivors, density = (
                cells.total(density),
                mesh.sample(model, catalogue.START.key) * mesh.weights / model.births,
            )
            if np.any((cells.total(density) > 0) & (survivors < _LEAST_SURVIVAL)):
                raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
            everyone = cells.total(density) / np.maximum(survivors, 1e-300)
        shares = [mesh.sample(model, key) for key in self.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        return everyone * (
            np.array([cells.total(share * density) for share in shares]) / np.maximum(cells.total(density), 1e-300)
        )


class _Cells:
    """Sums over the solver's cells, taken on a mesh that also honours the curves' corners."""

    def __init__(self, model: Model, mesh: Mesh, width: float) -> None:
        self.count = math.ceil(model.max_age / width - 1e-9)
        self.system = AgeSystem(model, mesh.including(width * np.arange(self.count)))
        self.index = np.minimum(self.system.mesh.ages[:, 1] // width, self.count - 1).astype(int)
        self._spans = self.total(self.system.mesh.weights)

    def total(self, weighted: Array) -> Array:
        return np.bincount(self.index, weighted @ np.ones(3), self.count)

    def rate(self, values: Array) -> Array:
        """The mean in each cell, and again beyond each end."""
        means = self.total(values * self.system.mesh.weights) / self._spans
        return np.concatenate([means[:1], means, means[-1:]])


def _padded(weights: Array) -> Array:
    return np.concatenate([[0.0], weights, [0.0]])


def _groups(cells: _Cells) -> solver.Groups | None:
    system, mixing = cells.system, cells.system.model.mixing
    if mixing is None:
        return None
    # Within a cell that two groups share, each exposes the people whose susceptibility it holds.
    exposed = system.mesh.weights * (system.mesh.sample(system.model, "curves.susceptibility") + 1e-290)
    keys, piece = np.unique(cells.index * system.rank + system.groups, return_inverse=True)
    pieces = np.stack(np.divmod(keys, system.rank), axis=1)
    weights: Array = np.stack(
        [np.bincount(piece, each.sum(axis=1)) for each in (system.people, system.emission, exposed)], axis=1
    )
    weights[:, 2] /= cells.total(exposed)[pieces[:, 0]]
    return solver.Groups(
        DAYS_PER_YEAR * np.array(mixing.contacts),
        pieces,
        weights,
        np.zeros((3, system.rank)),
        np.zeros((2, cells.count + 2)),
    )
