"""The cohort solver's rates and weights, for one stretch of time after another."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from epigui.analysis.age.counted_flows import Counted, counted_flows
from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Lowered, LoweredFlow
from epigui.analysis.age.lowering import lower
from epigui.analysis.simulation.cohort_setup import Cells
from epigui.model.model import Model
from epigui.model.structure.published import SEASON, SEASON_PEAK
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array
from epigui.support.units import DAYS_PER_YEAR

PERSON_YEARS = ""
"""The name of the count that rates are taken per."""
_INSIDE = 1e-9
"""Of a stretch: its ends are sampled just within it, so that a jump there counts for the right side."""
_NODES = np.array([_INSIDE, 0.25, 0.75, 1 - _INSIDE])
_TRIAL = 0.45
"""Where the cubic through those is checked. A curve that is odd about the middle would pass there."""
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_AT_TRIAL = _TRIAL ** np.arange(4) @ _TO_POWERS
_MOST_EXPLICIT_STEPS = 1e4
_SHORTEST = 1e-6
_Tables = dict[str, Array]
_Factors = tuple[tuple[str, float], ...]


class Inputs(NamedTuple):
    cohorts: solver.Cohorts
    groups: solver.Groups | None
    drift: solver.Drift
    counted: Array
    """The weights of the tally."""
    fastest_rates: Array
    until: float


class InputsInTime:
    """Between two breaks of its timelines every table is a cubic in time. Where that errs, the stretch is cut."""

    def __init__(self, cells: Cells, newborns: list[int]) -> None:
        """`newborns` are further states that birth doses need among those that births enter."""
        self._cells, self._setup, self._model = cells, cells.setup, cells.system.model
        model, mesh = self._model, cells.system.mesh
        self._drawn = lower(model, mesh.values, self._setup.active) if self._setup.course else cells.system.lowered
        self.newborns = list(dict.fromkeys([*self._drawn.newborns.tolist(), *newborns]))
        mortality = model.curve("curves.mortality")
        changing = {"mortality", *(name for name, _ in getattr(mortality, "bindings", ()))}
        self._mortality_changes = not (model.is_closed or changing.isdisjoint(self._setup.course.names))
        self._tables_for = lru_cache(maxsize=32)(self._tables)
        if model.mixing:
            groups = cells.system.group_count
            keys, self._piece = np.unique(cells.index * groups + cells.system.groups, return_inverse=True)
            self._cell, self._group = np.divmod(keys, groups)
        self.counted = self._counted(model, self._drawn)
        """As drawn, with the people at each node in their weights."""

    def starting(self, year: float, tolerance: float) -> Inputs:
        course = self._setup.course
        end = course.next_break(year)
        length = end - year if end < math.inf else 1.0
        while True:
            factors = [tuple(course.at(year + part * length).items()) for part in (*_NODES, _TRIAL)]
            if len(set(factors)) == 1:
                return self._inputs([self._tables_for(factors[0])], year, end if end == math.inf else year + length)
            *nodes, trial = map(self._tables_for, factors)
            if length < _SHORTEST or (bend := _misfit(nodes, trial, self._tables_for(()))) <= tolerance:
                return self._inputs(nodes, year, min(year + length, end))
            length /= max(math.ceil((bend / tolerance) ** 0.25), 2)

    def _inputs(self, nodes: list[_Tables], year: float, until: float) -> Inputs:
        cells, model, lowered = self._cells, self._model, self._drawn
        tables, drift = _drifting(nodes, year, until) if nodes[1:] else (nodes[0], solver.NO_DRIFT)
        flows, people = self._flows(lowered), cells.total(cells.system.people)
        read = {flow.source for flow in flows} | {each.state for each in lowered.emitters}
        cohorts = solver.Cohorts(
            width=cells.width,
            source=indices(flow.source for flow in flows),
            target=indices(flow.target for flow in flows),
            force=indices(flow.force for flow in flows),
            people=_padded(people),
            emitter_force=indices(each.force for each in lowered.emitters),
            emitter_state=indices(each.state for each in lowered.emitters),
            newborns=indices(self.newborns),
            fixed_births=not model.is_free,
            swing=model.number(SEASON.key),
            peak_time=model.number(SEASON_PEAK.key),
            relative=lowered.carriers,
            relative_floor=self._setup.tail * float(people @ cells.initial[lowered.infected].sum(axis=0)),
            may_rescale=not cells.is_imported,
            ageing=float(not model.is_closed),
            every=indices(range(lowered.size)),
            needed=indices(range(lowered.size) if model.mixing or tables["births"].size else sorted(read)),
            **{name: tables[name] for name in ("rates", "fertility", "emission", "births", "birth_factor")},
        )
        fastest = np.max([each["rates"] for each in nodes], axis=(0, 2))
        if model.is_closed:  # its run is short, so explicit steps can follow all but the very fastest of these rates
            fastest *= (cohorts.force != UNFORCED) | (fastest * model.years > _MOST_EXPLICIT_STEPS)
        return Inputs(cohorts, self._groups(tables) if model.mixing else None, drift, tables["counted"], fastest, until)

    def _flows(self, lowered: Lowered) -> list[LoweredFlow]:
        """The weights hold the survival as drawn, so only a change of mortality is a flow: out of every state."""
        extra = lowered.mortality - self._drawn.mortality
        dying = [LoweredFlow(state, DEATH, UNFORCED, extra) for state in range(lowered.size * self._mortality_changes)]
        return [flow for flow in lowered.flows if flow.origin != ROUTINE_DOSE] + dying

    def _tables(self, factors: _Factors) -> _Tables:
        cells, system, model = self._cells, self._cells.system, self._model.with_factors(dict(factors))
        lowered = lower(model, system.mesh.values, self._setup.active) if factors else self._drawn
        fertility, emitted = (
            lowered.fertility * system.people,
            [each.weight * system.people for each in lowered.emitters],
        )
        births = np.vstack([lowered.births, np.zeros((len(self.newborns) - len(lowered.newborns), lowered.size))])
        all_born_alike = not (model.is_free or births[1:].any() or self._setup.course)
        held = 0.0 if model.is_closed else fertility.sum() / (np.sum(self._drawn.fertility * system.people) or 1.0)
        counted = [cells.total(people) for *_, people in self._counted(model, lowered)]
        tables = {
            "rates": np.reshape([cells.mean(flow.rate) for flow in self._flows(lowered)], (-1, cells.count + 2)),
            "fertility": _padded(cells.total(fertility)),
            "emission": cells.gain * model.births * np.array([_padded(cells.total(each)) for each in emitted]),
            "births": np.ascontiguousarray(births[:, : 0 if all_born_alike else None]),
            "birth_factor": np.array([1.0 if model.is_free else held]),
            "counted": model.births * np.reshape(counted, (-1, cells.count)),
        }
        if model.mixing:
            # Within a cell that two groups share, each exposes the people whose susceptibility it holds.
            exposed = system.mesh.weights * (self._drawn.susceptibility + 1e-290)
            tables["contacts"] = DAYS_PER_YEAR * model.mixing.array
            tables["exposure"] = self._by_piece(exposed) / cells.total(exposed)[self._cell]
            tables["by piece"] = np.array([self._by_piece(each) for each in emitted])
        return tables

    def _counted(self, model: Model, lowered: Lowered) -> list[Counted]:
        if self._setup.bands is None:
            return []
        people, flows = self._cells.system.people, counted_flows(model, lowered, self._cells.system.mesh.values, False)
        living = [Counted(PERSON_YEARS, state, UNFORCED, people) for state in range(lowered.size)]
        return [each._replace(weight=each.weight * people) for each in flows] + living

    def _by_piece(self, weighted: Array) -> Array:
        return np.bincount(self._piece, weighted.sum(axis=1))

    def _groups(self, tables: _Tables) -> solver.Groups:
        system, count = self._cells.system, self._cells.count
        room: dict[str, Any] = {name: np.zeros(system.group_count) for name in ("living", "emitted")}
        return solver.Groups(
            contacts=tables["contacts"],
            first_piece=(first := self._group.searchsorted(np.arange(system.group_count + 1))),
            first_cell=self._cell[np.minimum(first[:-1], len(self._cell) - 1)],
            everyone=np.zeros(count + 1),
            people=self._by_piece(system.people),
            exposure=tables["exposure"],
            emission=tables["by piece"],
            cell_forces=np.zeros((self._drawn.force_count, count + 2)),
            forced_rates=np.zeros(count + 2),
            **room,
        )


def _misfit(nodes: list[_Tables], trial: _Tables, drawn: _Tables) -> float:
    """How far the cubic is from the truth, relative to the largest entry of each row."""
    worst = 0.0
    for name, truth in trial.items():
        known = np.array([each[name] for each in nodes])
        gaps = np.abs(np.tensordot(_AT_TRIAL, known, 1) - truth).max(axis=-1, initial=0.0)
        sizes = np.abs([*known, drawn[name]]).max(axis=(0, -1), initial=1e-300)
        worst = max(worst, float(np.max(gaps / sizes, initial=0.0)))
    return worst


def _drifting(nodes: list[_Tables], year: float, until: float) -> tuple[_Tables, solver.Drift]:
    """The tables as views of one array, whose changing entries the solver updates."""
    first, values = nodes[0], np.array([np.concatenate([each.ravel() for each in node.values()]) for node in nodes])
    whole, places = values[0].copy(), np.flatnonzero(np.ptp(values, axis=0))
    parts = np.split(whole, np.cumsum([each.size for each in first.values()])[:-1])
    coefficients = _TO_POWERS @ values[:, places] / (until - year) ** np.arange(4)[:, None]
    views = {name: part.reshape(first[name].shape) for name, part in zip(first, parts, strict=True)}
    return views, solver.Drift(whole, places, np.ascontiguousarray(coefficients), year)


def indices(values: Iterable[int]) -> Array:
    return np.fromiter(values, np.int64)


def _padded(weights: Array) -> Array:
    return np.concatenate([[0.0], weights, [0.0]])
