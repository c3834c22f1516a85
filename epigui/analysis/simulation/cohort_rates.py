"""The rates in time, as the cohort solver takes them: tables by cell, for one stretch of time after another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.lowered import UNFORCED
from epigui.analysis.age.moving_corners import corners_of, share_of_way_to_an_edge
from epigui.analysis.age.roll_outs import Turn
from epigui.analysis.simulation.cohort_cells import Cells
from epigui.analysis.simulation.cohort_tables import CohortTables, Tables
from epigui.model.model import Model
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

_INSIDE = 1e-9
"""Of a stretch: its ends are sampled just within it, so that a jump there counts for the right side."""
_NODES = np.array([_INSIDE, 0.25, 0.75, 1 - _INSIDE])
_TRIAL = 0.45
"""Where the cubic through those is checked. A curve that is odd about the middle would pass there."""
_NODES_AND_TRIAL = np.append(_NODES, _TRIAL)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_AT_TRIAL = _TRIAL ** np.arange(4) @ _TO_POWERS
_ENDS = _NODES[[0, -1]]
_ENDS_TO_POWERS = np.pad(np.linalg.inv(np.vander(_ENDS, increasing=True)), ((0, 2), (0, 0)))
"""A straight line is a cubic too."""
_MOST_EXPLICIT_STEPS = 1e4
_SHORTEST_STRETCH = 1e-6
_NEAR_A_KINK = 0.02
"""Of a cell. Such stretches shorten as the cells do, so the passes see what this leaves."""
_WORK_PER_STRETCH = 10_000
_MOST_SECANTS = 5
_SHORT_GAP = 16
_MOST_CUTS = 3000
"""Between two breaks of the rates."""


class Inputs(NamedTuple):
    """For one stretch of time."""

    cohorts: solver.Cohorts
    groups: solver.Groups | None
    drift: solver.Drift
    counted: Array
    """The weights of the tally."""
    fastest_rates: Array
    until: float


class CohortRates:
    """Between two breaks of the rates every table is a cubic in time. Where that errs, the stretch is cut."""

    def __init__(self, cells: Cells, dosed_newborns: list[int], *, is_counting: bool = False) -> None:
        """`dosed_newborns` are the states that doses at birth need among those that births enter."""
        self._cells = cells
        self._model = cells.setup.model
        self._rates = cells.setup.rates
        self.tables = CohortTables(cells, dosed_newborns, is_counting=is_counting)
        self._cuts = 0
        self._stretches = 0

    @property
    def work(self) -> float:
        """So far, in cohorts times steps that would take as long."""
        return _WORK_PER_STRETCH * self._stretches + self.tables.work

    def starting(self, year: float, tolerance: float, turns: Sequence[Turn] = ()) -> Inputs:
        """For the longest stretch from this year on which the cubics are within the tolerance."""
        self._stretches += 1
        end = min([self._rates.next_break(year), *(turn.next_break(year) for turn in turns)])
        length = end - year if end < math.inf else 1.0
        if self._cells.setup.moves_corners and (to_a_kink := self._years_to_a_kink(year, length)) < length:
            length = to_a_kink
            tolerance = max(tolerance, _NEAR_A_KINK)
        for turn in turns:
            length = _fitting_the_turn(turn, year, length, tolerance)
        if not turns and end < math.inf and self._rates.change_in_a_line(year + length * _NODES_AND_TRIAL):
            years = year + length * _ENDS
            models = [self._rates.at(moment) for moment in years.tolist()]
            return self._inputs(self._with_turns(models, turns, years), year, min(year + length, end))
        while True:
            years = year + length * _NODES_AND_TRIAL
            models = [self._rates.at(moment) for moment in years.tolist()]
            if len(set(models)) == 1:
                needed = len(_NODES) if turns else 1
                nodes = self._with_turns(models[:needed], turns, years[:needed])
                return self._inputs(nodes, year, year + length if end < math.inf else end)
            *nodes, trial = self._with_turns(models, turns, years)
            misfit = _misfit(nodes, trial, self.tables.of(self._model))
            if misfit <= tolerance or length < _SHORTEST_STRETCH:
                self._note_stretch(year, is_cut=year + length < end)
                return self._inputs(nodes, year, min(year + length, end))
            length = _shortened(length, misfit, tolerance)

    def _with_turns(self, models: list[Model], turns: Sequence[Turn], years: Array) -> list[Tables]:
        """The tables of each moment, with the rows of the roll-outs at their rates, which are zero out of turn."""
        at_unit_rates = [self.tables.of(model) for model in models]
        if not self.tables.ranges.jumps:
            return at_unit_rates
        scaled = []
        for tables, (of_flows, of_counts) in zip(at_unit_rates, self.tables.ranges.factors(turns, years), strict=True):
            rates = _with_last_rows_scaled(tables.rates, of_flows)
            scaled.append(tables._replace(rates=rates, counted=_with_last_rows_scaled(tables.counted, of_counts)))
        return scaled

    def _years_to_a_kink(self, year: float, longest: float) -> float:
        """The tables bend whenever a moving corner passes from one cell to the next. This finds when, by secants."""
        margin = _NEAR_A_KINK * self._cells.width
        first = corners_of(self._rates.at(year + _INSIDE * longest))
        years = longest
        for _ in range(_MOST_SECANTS):
            last = corners_of(self._rates.at(year + (1 - _INSIDE) * years))
            share = share_of_way_to_an_edge(self._cells.system.mesh, first, last, margin)
            years, before = min(share * years, longest), years
            if abs(years - before) <= _NEAR_A_KINK * years:
                break
        return years

    def _note_stretch(self, year: float, is_cut: bool) -> None:
        self._cuts = self._cuts + 1 if is_cut else 0
        if self._cuts > _MOST_CUTS:
            raise LimitError(
                f"The rates change too abruptly to follow past year {year:.4g}. Make the formulas that have a timeline "
                "smoother, or raise run.tolerance."
            )

    def _inputs(self, nodes: list[Tables], year: float, until: float) -> Inputs:
        tables, drift = _drifting(nodes, year, until) if len(nodes) > 1 else (nodes[0], solver.NO_DRIFT)
        cohorts = self.tables.cohorts(tables, nodes)
        fastest = np.max([node.rates for node in nodes], axis=(0, 2))[cohorts.row]
        if self._model.is_closed:  # its run is short, so explicit steps can follow all but the very fastest of these
            is_mild = (cohorts.force == UNFORCED) & (fastest * self._model.years <= _MOST_EXPLICIT_STEPS)
            fastest[is_mild] = 0.0
        return Inputs(cohorts, self.tables.groups(tables), drift, tables.counted, fastest, until)


def _fitting_the_turn(turn: Turn, year: float, length: float, tolerance: float) -> float:
    """The length on which cubics follow its two rates. They are far cheaper to try than whole tables."""
    while length >= _SHORTEST_STRETCH:
        rates = np.array(turn.rates(year + length * _NODES_AND_TRIAL))
        gaps = np.abs(rates[:, :-1] @ _AT_TRIAL - rates[:, -1])
        misfit = float(np.max(gaps / rates.max(axis=1, initial=1e-300)))
        if misfit <= tolerance:
            break
        length = _shortened(length, misfit, tolerance)
    return length


def _shortened(length: float, misfit: float, tolerance: float) -> float:
    """The misfit falls as the fourth power of the length."""
    return length / max(math.ceil((misfit / tolerance) ** 0.25), 2)


def _misfit(nodes: list[Tables], trial: Tables, constant: Tables) -> float:
    """How far the cubic is from the truth, relative to the largest entry of each row."""
    worst = 0.0
    for truth, usual, *at_nodes in zip(trial, constant, *nodes, strict=True):
        if not truth.size or all(node is truth for node in at_nodes):
            continue
        gaps = np.abs(np.tensordot(_AT_TRIAL, at_nodes, 1) - truth).max(axis=-1)
        sizes = np.abs([*at_nodes, usual]).max(axis=(0, -1), initial=1e-300)
        worst = max(worst, float(np.max(gaps / sizes)))
    return worst


def _drifting(nodes: list[Tables], year: float, until: float) -> tuple[Tables, solver.Drift]:
    """The tables as views of one array, whose changing entries the solver updates."""
    whole = np.concatenate([table.ravel() for table in nodes[0]])
    edges = np.cumsum([0, *(table.size for table in nodes[0])]).tolist()
    views = Tables(*(whole[edges[at] : edges[at + 1]].reshape(table.shape) for at, table in enumerate(nodes[0])))
    values = np.array([np.concatenate([table.ravel() for table in node]) for node in nodes])
    changes = values - whole  # so that an entry that stays as it is does so exactly
    starts, ends = _ranges_of(np.flatnonzero(changes.any(axis=0)))
    drifting = np.concatenate([np.empty(0, int), *map(np.arange, starts, ends)])
    to_powers = _ENDS_TO_POWERS if len(nodes) == len(_ENDS) else _TO_POWERS
    coefficients = to_powers @ changes[:, drifting] / (until - year) ** np.arange(4)[:, None]
    coefficients[0] += whole[drifting]
    return views, solver.Drift(whole, starts, ends, coefficients, since=year)


def _ranges_of(places: Array) -> tuple[Array, Array]:
    """Starts and ends. A short gap is taken in, since the kernel updates a long range many times faster than two."""
    is_first = np.diff(places, prepend=-2 * _SHORT_GAP) > _SHORT_GAP
    return places[is_first], places[np.roll(is_first, -1)] + 1


def _with_last_rows_scaled(table: Array, factors: Array) -> Array:
    scaled = table.copy()
    scaled[len(table) - len(factors) :] *= factors[:, None]
    return scaled
