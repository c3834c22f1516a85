"""A model cut into cells of one width, as the cohort solver takes it."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from epigui.analysis.age.lowered import DEATH, UNFORCED, Lowered, LoweredFlow
from epigui.analysis.age.lowering import fastest_rate, lower, outline, shaped_formulas
from epigui.analysis.age.mesh import base_width, curve_keys, curve_mesh, group_edges, jump_ages, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.catalogue import SEASON, SEASON_PEAK, START, initial_quantities
from epigui.model.curves import Formula
from epigui.model.custom import CUSTOM
from epigui.model.mixing import DAYS_PER_YEAR
from epigui.model.model import Model
from epigui.model.timeline import factors_at
from epigui.solvers.cohorts import data as solver
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

_LEAST_SURVIVAL = 1e-80
_FAST = 100
"""A rate times the usual cohort width, beyond which an infection's tail takes thousands of steps to follow."""
_TAIL = 1e-6
"""Of the infected at the start: the part of a fading infection that no tolerance can see."""
_FAR_TAIL = 1e-40
"""For a disease that cannot last, but may yet flare up once."""


class Setup:
    """What all passes over one model share."""

    def __init__(self, model: Model, is_dying_out: bool = False) -> None:
        self.model, self._is_dying_out = model, is_dying_out
        self.initial_keys = [quantity.key for quantity in initial_quantities(model.structure)]
        years = {change.year for change in model.changes}
        self.changed = [model.with_factors(factors_at(model.changes, year)) for year in sorted(years)]
        keys = curve_keys(model) + self.initial_keys + ([START.key] if model.has_start else [])
        # A parameter that changes can move the corners of the formulas that name it.
        moved = [each.curve(key) for each in self.changed for key in curve_keys(model)]
        formulas = [curve for each in (model, *self.changed) for curve in shaped_formulas(each)]
        formulas += dict.fromkeys(curve for curve in moved if isinstance(curve, Formula) and curve.bindings)
        self.mesh = curve_mesh(model, keys, formulas)
        jumps = (jump_ages(curve, model.max_age) for curve in (*map(model.curve, keys), *formulas))
        self._jumps = np.concatenate([[model.max_age], group_edges(model), *jumps])
        self.growth_rate = AgeSystem(model, self.mesh.halved).growth_rate if model.is_stable else 0.0

    def jumps_inside_cells(self, width: float) -> bool:
        places = self._jumps / width
        return bool(np.abs(places - np.round(places)).max() > 1e-6)

    @cached_property
    def tail(self) -> float:
        """The share of the infected at the start below which following them exactly would be long and pointless."""
        return _TAIL if self._fades_fast_for_good() else _FAR_TAIL * self._is_dying_out

    def _fades_fast_for_good(self) -> bool:
        model = self.model
        if (
            model.is_free
            or model.has_start
            or model.varies_in_time
            or model.kind == CUSTOM
            or fastest_rate(model) * base_width(model.max_age) < _FAST
        ):
            return False
        reproduction = thresholds(AgeSystem(model, model_mesh(model))).get("R0")
        return reproduction is not None and reproduction.value is not None and reproduction.value < 0.99


class Cells:
    """Sums over the solver's cells, taken on a mesh that also honours the curves' corners."""

    def __init__(self, setup: Setup, width: float) -> None:
        self._setup, self.width, model = setup, width, setup.model
        self._count = math.ceil(model.max_age / width - 1e-9)
        self.system = AgeSystem(model, setup.mesh.including(width * np.arange(self._count)))
        self._index = np.minimum(self.system.mesh.ages[:, 1] // width, self._count - 1).astype(int)
        self._spans = self.total(self.system.mesh.weights)

    def total(self, weighted: Array) -> Array:
        return np.bincount(self._index, weighted @ np.ones(3), self._count)

    @cached_property
    def initial(self) -> Array:
        """[state, cell], in units of a year's births."""
        model, mesh, density = self.system.model, self.system.mesh, self.system.people
        everyone: Array | float = 1.0
        if model.has_start:
            survivors, density = self.total(density), mesh.sample(model, START.key) * mesh.weights / model.births
            if np.any((self.total(density) > 0) & (survivors < _LEAST_SURVIVAL)):
                raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
            everyone = self.total(density) / np.maximum(survivors, 1e-300)
        shares = [mesh.sample(model, key) for key in self._setup.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        means = np.array([self.total(share * density) for share in shares]) / np.maximum(self.total(density), 1e-300)
        return self.system.lowered.by_state(everyone * means)

    @cached_property
    def is_imported(self) -> bool:
        """Whether infection can come from outside at any time."""
        model, lowered = self.system.model, self.system.lowered
        seeded = np.isin(lowered.compartments, [model.structure.names.index(each.target) for each in model.campaigns])
        return any(each.is_imported for each in (lowered, *map(outline, self._setup.changed))) or bool(
            (seeded & lowered.carriers).any()
        )

    def inputs(self, year: float) -> tuple[solver.Cohorts, solver.Groups | None]:
        """The solver's inputs from this year until the next dated change."""
        system, model, drawn = self.system, self.system.model, self.system.lowered
        factors = factors_at(model.changes, year)
        lowered = lower(model.with_factors(factors), system.mesh.values) if factors else drawn
        flows, people = list(lowered.flows), self.total(system.people)
        # The weights hold the survival as drawn, so only a change of mortality is a flow: out of every state.
        if (extra := lowered.mortality - drawn.mortality).any():
            flows += [LoweredFlow(state, DEATH, UNFORCED, extra) for state in range(lowered.size)]
        fertility = lowered.fertility * system.people
        all_born_alike = not model.is_free and not lowered.births[1:].any()
        infected_at_start = float(people @ self.initial[lowered.infected].sum(axis=0))
        cohorts = solver.Cohorts(
            width=self.width,
            source=_indices(flow.source for flow in flows),
            target=_indices(flow.target for flow in flows),
            force=_indices(flow.force for flow in flows),
            rates=np.reshape([self._mean(flow.rate) for flow in flows], (-1, self._count + 2)),
            people=_padded(people),
            fertility=_padded(self.total(fertility)),
            emitter_force=_indices(each.force for each in lowered.emitters),
            emitter_state=_indices(each.state for each in lowered.emitters),
            emission=model.births * np.array([_padded(self.total(e.weight * system.people)) for e in lowered.emitters]),
            newborns=_indices(lowered.newborns),
            births=np.ascontiguousarray(lowered.births[:, : 0 if all_born_alike else None]),
            fixed_births=not model.is_free,
            birth_factor=1.0 if model.is_free else float(fertility.sum() / np.sum(drawn.fertility * system.people)),
            swing=model.number(SEASON.key),
            peak_time=model.number(SEASON_PEAK.key),
            relative=drawn.carriers,
            relative_floor=self._setup.tail * infected_at_start,
            may_rescale=not self.is_imported,
        )
        return cohorts, self._groups(lowered)

    def _mean(self, values: Array) -> Array:
        """In each cell, and again beyond each end."""
        means = self.total(values * self.system.mesh.weights) / self._spans
        return np.concatenate([means[:1], means, means[-1:]])

    def _groups(self, lowered: Lowered) -> solver.Groups | None:
        system, mixing = self.system, self.system.model.mixing
        if mixing is None:
            return None
        keys, piece = np.unique(self._index * system.group_count + system.groups, return_inverse=True)
        cell, group = np.divmod(keys, system.group_count)

        def by_piece(weighted: Array) -> Array:
            return np.bincount(piece, weighted.sum(axis=1))

        # Within a cell that two groups share, each exposes the people whose susceptibility it holds.
        exposed = system.mesh.weights * (lowered.susceptibility + 1e-290)
        return solver.Groups(
            contacts=DAYS_PER_YEAR * np.array(mixing.contacts),
            cell=cell,
            group=group,
            people=by_piece(system.people),
            exposure=by_piece(exposed) / self.total(exposed)[cell],
            emission=np.array([by_piece(each.weight * system.people) for each in lowered.emitters]),
            living=np.zeros(system.group_count),
            emitted=np.zeros(system.group_count),
            felt=np.zeros(system.group_count),
            cell_forces=np.zeros((lowered.force_count, self._count + 2)),
            forced_rates=np.zeros(self._count + 2),
        )


def _indices(values: Iterable[int]) -> Array:
    return np.fromiter(values, np.int64)


def _padded(weights: Array) -> Array:
    return np.concatenate([[0.0], weights, [0.0]])
