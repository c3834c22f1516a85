"""The rates and weights of one moment, as the cohort solver takes them: tables by cell."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.counted_flows import Counted, counted_flows
from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Lowered, LoweredFlow, Sampler
from epigui.analysis.age.lowering import lower
from epigui.analysis.age.mesh import base_width
from epigui.analysis.age.moving_corners import with_true_means
from epigui.analysis.age.transmission import rates_between
from epigui.analysis.simulation.cohort_cells import Cells, GroupPieces, indices
from epigui.analysis.simulation.cohort_roll_outs import RangeFlows
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.model.curves.curve import ONE
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.structure.mixing import FrequencyDependence, divisor_of
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array

PERSON_YEARS = ""
"""The name of the count that rates are taken per."""
_WORK_OF_FINDING_CORNERS = 60_000
_BRIEF = 8.0
"""Stays in a state, within about a hundredth of a life."""
_STEEPEST_EDGE = 16.0
"""The largest ratio of the forces on its two sides that is followed in full."""
_ROUNDING = 1e-14
"""What taking the mean of a cell can leave in a constant rate."""
_UNUSED = np.empty((0, 0))
_DIVISORS = {"nobody": solver.BY_NOBODY, "everyone": solver.BY_EVERYONE, "group": solver.BY_GROUP}


class Tables(NamedTuple):
    """All that can change in time. Each is described where the kernel takes it, in `kernel_data`."""

    rates: Array
    emission: Array
    births: Array
    fertility: Array = np.empty(0)
    birth_factor: Array = np.empty(0)
    counted: Array = _UNUSED
    contacts: Array = _UNUSED
    exposure: Array = _UNUSED
    emission_by_piece: Array = _UNUSED


class CohortTables:
    def __init__(self, cells: Cells, dosed_newborns: list[int], *, is_counting: bool) -> None:
        """`dosed_newborns` are the states that doses at birth need among those that births enter."""
        self._cells = cells
        self._system = cells.system
        self._model = cells.setup.model
        self._rates = cells.setup.rates
        self._is_counting = is_counting
        self.ranges = RangeFlows(cells, is_counting=is_counting)
        self.work = 0.0
        """So far, in cohorts times steps that would take as long."""
        mesh = cells.system.mesh
        self._sample: Sampler = partial(with_true_means, mesh) if cells.setup.moves_corners else mesh.values
        self._doses = [flow for flow in cells.system.lowered.flows if flow.origin == ROUTINE_DOSE]
        self._constant = self._lowered(self._model) if self._rates.do_change else cells.system.lowered
        self.of = lru_cache(maxsize=32)(self._tables)
        self._lowered_of = lru_cache(maxsize=8)(self._lowered)
        self._of_the_flows = lru_cache(maxsize=8)(self._flow_tables)
        self._of_the_counts = lru_cache(maxsize=8)(self._count_table)
        self._is_thinned = not self._model.is_closed and (
            self._rates.do_change_curve("mortality") or self._model.migration is not None
        )
        """Whether people come or go in a way that the constant model's survival leaves out."""
        self._pieces = GroupPieces(cells) if _needs_groups(cells.setup) else None
        self.newborns = list(dict.fromkeys([*self._constant.newborns.tolist(), *dosed_newborns]))
        self._shadow = [self._constant.size] if cells.setup.has_shadow else []
        self.newborns += self._shadow
        self._size = self._constant.size + len(self._shadow)
        counted = self._counted(self._model, self._constant) if is_counting else []
        self.counted = [flow._replace(weight=flow.weight * cells.system.people) for flow in counted]
        """Of the constant model, with the people at each node in their weights."""

    def cohorts(self, tables: Tables, nodes: Sequence[Tables]) -> solver.Cohorts:
        """`nodes` are the tables at the moments that these pass through, as they change."""
        return self._cohorts._replace(
            rates=tables.rates,
            is_same_at_all_ages=_is_same_at_all_ages(np.array([node.rates for node in nodes])),
            fertility=tables.fertility,
            fertile=_fertile_cohorts(np.array([node.fertility for node in nodes])),
            emission=tables.emission,
            births=tables.births,
            birth_factor=tables.birth_factor,
        )

    @cached_property
    def _cohorts(self) -> solver.Cohorts:
        """With the constant model's tables."""
        cells = self._cells
        lowered = self._constant
        tables = self.of(self._model)
        flows = self._flows(lowered)
        rows = list(range(len(flows)))
        if self._is_thinned:  # the first row serves every state
            flows = [LoweredFlow(state, DEATH, UNFORCED, _UNUSED) for state in range(self._size)] + flows
            rows = [0] * self._size + [row + 1 for row in rows]
        people = cells.total(self._system.people)
        infected_at_start = float(people @ cells.initial[lowered.infected].sum(axis=0))
        read_states = {flow.source for flow in flows} | {emitter.state for emitter in lowered.emitters}
        if self._pieces or tables.births.size:  # everyone is then met, or counted as a parent
            read_states = set(range(lowered.size))
        return solver.Cohorts(
            width=cells.width,
            source=indices(flow.source for flow in flows),
            target=indices(flow.target for flow in flows),
            force=indices(flow.force for flow in flows),
            row=indices(rows),
            rates=tables.rates,
            is_same_at_all_ages=np.zeros(len(tables.rates), bool),
            people=_padded(people),
            fertility=tables.fertility,
            fertile=(0, cells.count + 1),
            emitter_force=indices(emitter.force for emitter in lowered.emitters),
            emitter_state=indices(emitter.state for emitter in lowered.emitters),
            emission=tables.emission,
            newborns=indices(self.newborns),
            births=tables.births,
            fixed_births=not self._model.is_free,
            birth_factor=tables.birth_factor,
            season_amplitude=self._rates.season.amplitude,
            season_peak=self._rates.season.peak,
            relative=np.pad(lowered.carriers, (0, len(self._shadow))),
            relative_floor=cells.setup.tail * infected_at_start,
            may_rescale=not cells.is_imported,
            ageing=0.0 if self._model.is_closed else 1.0,
            tail_survival=cells.tail_survival,
            all_states=indices(range(self._size)),
            read_states=indices(sorted({*read_states, *self._shadow})),
        )

    def groups(self, tables: Tables) -> solver.Groups | None:
        pieces = self._pieces
        if pieces is None:
            return None
        group_count = self._system.group_count
        cell_count = self._cells.count
        first_piece = pieces.group.searchsorted(np.arange(group_count + 1))
        return solver.Groups(
            contacts=tables.contacts,
            divisor=_DIVISORS[divisor_of(self._model.mixing)],
            first_piece=first_piece,
            first_cell=pieces.cell[np.minimum(first_piece[:-1], len(pieces.cell) - 1)],
            people=pieces.total(self._system.people),
            exposure=tables.exposure,
            emission=tables.emission_by_piece,
            most_parting=self._most_parting,
            living=np.zeros(group_count),
            emitted=np.zeros(group_count),
            everyone=np.zeros(cell_count + 1),
            cell_forces=np.zeros((self._constant.force_count, cell_count + 2)),
            forced_rates=np.zeros(cell_count + 2),
        )

    def _tables(self, model: Model) -> Tables:
        """Of the model that holds at one moment. Where only its demography is new, the rest is known already."""
        cells = self._cells
        tables = self._of_the_flows(self._rates.for_flows(model))
        rates = tables.rates
        if self._is_thinned:
            rates = np.vstack([cells.mean(self._thinning(model)), rates])
        fertility = tables.fertility
        if tables.births.size:  # otherwise the kernel never reads it
            fertility = _padded(cells.total(self._children(model)))
        return tables._replace(
            rates=rates,
            fertility=fertility,
            birth_factor=np.array([self._birth_factor(model)]),
            counted=self._of_the_counts(self._rates.for_counts(model) if self._is_counting else self._model),
        )

    def _flow_tables(self, model: Model) -> Tables:
        """Those that follow from the lowering alone."""
        cells = self._cells
        if cells.setup.moves_corners:
            self.work += _WORK_OF_FINDING_CORNERS
        births = self._model.births
        lowered = self._constant if model is self._model else self._lowered_of(model)
        emitted = [emitter.weight * self._system.people for emitter in lowered.emitters]
        scale = cells.gain * births * (1.0 if self._pieces else float(self._system.contacts[0, 0]))
        tables = Tables(
            rates=cells.mean(self._stacked([flow.rate for flow in self._flows(lowered)])),
            emission=scale * np.array([_padded(cells.total(weights)) for weights in emitted]),
            births=self._births(lowered),
        )
        pieces = self._pieces
        if pieces is None:
            return tables
        unit = 1.0 if model.is_frequency_dependent else births  # the states are for one birth a year
        return tables._replace(
            contacts=np.ascontiguousarray(unit * rates_between(model, self._system.groups)),  # or numba compiles anew
            exposure=self._exposure,
            emission_by_piece=np.array([pieces.total(weights) for weights in emitted]),
        )

    def _count_table(self, model: Model) -> Array:
        if not self._is_counting:
            return np.empty((0, self._cells.count))
        lowered = self._constant if model is self._model else self._lowered_of(self._rates.for_flows(model))
        weights = self._stacked([flow.weight for flow in self._counted(model, lowered)])
        return self._model.births * self._cells.total(weights * self._system.people)

    def _thinning(self, model: Model) -> Array:
        """The weights hold the constant model's survival, so only a change of mortality is a rate, as migration is."""
        excess = self._sample(model.curve(MORTALITY)) - self._constant.mortality
        return excess - self._sample(model.migration) if model.migration else excess

    def _children(self, model: Model) -> Array:
        return self._sample(model.curve(FERTILITY)) * self._system.people

    @cached_property
    def _exposure(self) -> Array:
        """Within a cell that two groups share, each exposes the people whose susceptibility it holds."""
        assert self._pieces is not None
        exposed = self._system.mesh.weights * (self._constant.susceptibility + 1e-200)
        return self._pieces.total(exposed) / self._cells.total(exposed)[self._pieces.cell]

    @cached_property
    def _most_parting(self) -> Array:
        """An edge parts a cohort only as fast as its infected turn over. Any more is a step that it carries along.

        A long infection is hardly parted at all, and where nobody ages, no cohort lies across an edge.
        """
        lowered = self._constant
        leaving = np.zeros(lowered.size)
        for flow in lowered.flows:
            if flow.force == UNFORCED and not self._model.is_closed:
                leaving[flow.source] += np.median(flow.rate)
        rates = leaving[[emitter.state for emitter in lowered.emitters]]
        is_brief = rates * base_width(self._model.max_age) >= _BRIEF
        return np.where(is_brief, _STEEPEST_EDGE * rates * self._cells.width, 0.0)

    def _stacked(self, rows: list[Array]) -> Array:
        """[row, cell, node], even if there are none."""
        return np.reshape(rows, (-1, *self._system.people.shape))

    def _lowered(self, model: Model) -> Lowered:
        return lower(model, self._sample, self._rates.active_flows, self._doses)

    def _flows(self, lowered: Lowered) -> list[LoweredFlow]:
        return [flow for flow in lowered.flows if flow.origin != ROUTINE_DOSE] + self.ranges.flows

    def _births(self, lowered: Lowered) -> Array:
        births = np.zeros((len(self.newborns), lowered.size))
        births[: len(lowered.births)] = lowered.births
        if self._model.is_free or births[1:].any() or self._rates.do_change_newborns:
            return births
        return np.empty((len(births), 0))  # all are born alike, so the parents need not be counted

    def _birth_factor(self, model: Model) -> float:
        """Births that are held fixed still follow a change of fertility, unless they are a projection's."""
        if self._model.is_free:
            return 1.0
        if self._model.is_closed:
            return 0.0
        if self._model.is_projected:
            return model.births / self._model.births
        return float(self._children(model).sum() / (self._children(self._model).sum() or 1.0))

    def _counted(self, model: Model, lowered: Lowered) -> list[Counted]:
        flows = counted_flows(model, lowered, self._sample, self._system.fertility_scales, with_routine=False)
        living = [Counted(PERSON_YEARS, state, UNFORCED, self._sample(ONE), 0.0) for state in range(lowered.size)]
        return [*flows, *living, *self.ranges.counted(model, self._sample)]


def _needs_groups(setup: Setup) -> bool:
    """To divide by a number of people that never changes takes none, and the solver is then twice as fast."""
    if isinstance(setup.model.mixing, FrequencyDependence):
        return not setup.has_constant_size
    return setup.model.mixing is not None


def _is_same_at_all_ages(rates: Array) -> Array:
    """Of each row of [moment, row, cell]."""
    return (np.ptp(rates, axis=2) <= _ROUNDING * np.abs(rates[..., 0])).all(axis=0)


def _fertile_cohorts(fertility: Array) -> tuple[int, int]:
    """From [moment, cell]. Unless the first is the newest of all, it is one that has none."""
    cells = np.flatnonzero(fertility.any(axis=0))
    if not len(cells):
        return 0, 1
    return max(int(cells[0]) - 2, 0), int(cells[-1]) + 1


def _padded(weights: Array) -> Array:
    return np.concatenate([[0.0], weights, [0.0]])
