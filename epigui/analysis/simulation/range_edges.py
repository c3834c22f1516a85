"""Mends what the rate of a quick roll-out does at the edges of its range of ages.

A cohort that lies partly within the range meets that part of the rate. If half of it meets a hazard H, it keeps
exp(−H/2) of its source, where truly it keeps (1 + exp(−H))/2. Left alone, that error would fall only as the width of a
cohort, and not as its square.
"""

import math

import numpy as np

from epigui.analysis.age.roll_outs import Turn
from epigui.analysis.simulation.cohort_cells import Cells
from epigui.analysis.simulation.cohort_jumps import MadeJump
from epigui.solvers.cohorts.tally import GAUSS_POINTS
from epigui.support.arrays import Array

_LONG_TURN = 32
"""In widths of a cohort. In a longer turn each cohort passes an edge under a small hazard, and needs no mending."""
_MOMENTS = 512
_NEXT_TO_NONE = 1e-12


def needs_mending(cells: Cells, turn: Turn) -> bool:
    """Where nobody ages, the cells end where the ranges do."""
    return not cells.setup.model.is_closed and 0 < turn.end_of_rate - turn.start <= _LONG_TURN * cells.width


def mend_edges(cells: Cells, turn: Turn, state: Array, phase: float, last_jump: float) -> MadeJump:
    """In place, after the turn's `last_jump`, which is the share that it moved. This mostly moves people back."""
    width = cells.width
    youngest_ages = width * (np.arange(cells.count + 1) - 1 + phase)
    near = np.flatnonzero(_has_met_an_edge(cells, turn, youngest_ages))
    share = np.zeros(len(youngest_ages))
    kept_by_solver = _kept_by_solver(cells, turn, youngest_ages[near] + width / 2, last_jump)
    share[near] = 1 - np.array([_truly_kept(cells, turn, age) for age in youngest_ages[near]]) / kept_by_solver

    sources = list(turn.jump.sources)
    eligible = state[sources].sum(axis=0)
    share = np.maximum(share, -state[turn.jump.target] / np.maximum(eligible, 1e-300))
    state[sources] *= 1 - share
    state[turn.jump.target] += share * eligible

    # They are counted just inside the range, where the rate had counted them.
    youngest, oldest = turn.ages
    span = min(width, oldest - youngest)
    starts = np.clip(youngest_ages, youngest, oldest - span)
    moved = share * eligible * width / span
    return MadeJump(turn.jump, turn.end, starts, starts + span, moved, reached=np.zeros_like(moved))


def _edges(cells: Cells, turn: Turn) -> tuple[float, float]:
    """Nobody crosses birth or the end of life."""
    model = cells.setup.model
    youngest, oldest = turn.ages
    return youngest or -math.inf, oldest if model.has_people_from(oldest) else math.inf


def _has_met_an_edge(cells: Cells, turn: Turn, youngest_ages: Array) -> Array:
    """Those born during the turn are left out, since the solver takes each from its birth."""
    length = turn.end - turn.start
    past = youngest_ages[:, None] - _edges(cells, turn)
    is_near = (past > -2 * cells.width) & (past < length + cells.width)
    return is_near.any(axis=1) & (youngest_ages >= length)


def _left(turn: Turn, years: Array) -> Array:
    return np.maximum(1 - turn.efficacy * turn.covered(years), _NEXT_TO_NONE)


def _kept_by_solver(cells: Cells, turn: Turn, middle_ages: Array, last_jump: float) -> Array:
    """A cohort meets a rate that is a straight line between the middles of the cells."""
    years = np.linspace(turn.start, turn.end_of_rate, _MOMENTS + 1)
    hazards = -np.diff(np.log(_left(turn, years)))
    ages = middle_ages[:, None] - turn.end + (years[:-1] + years[1:]) / 2
    middles_of_cells = cells.width * (np.arange(cells.count + 2) - 0.5)
    within = np.interp(ages, middles_of_cells, cells.mean(turn.jump.within(cells.system.mesh.ages)))
    starts, ends = (np.clip(middle_ages + half, *turn.ages) for half in (-cells.width / 2, cells.width / 2))
    kept_by_jump = 1 - last_jump * (ends - starts) / cells.width
    return np.exp(-within @ hazards) * np.maximum(kept_by_jump, _NEXT_TO_NONE)


def _truly_kept(cells: Cells, turn: Turn, youngest_age: float) -> float:
    """The mean over one cohort, each of whom meets the rate from entering the range until leaving it."""
    youngest, oldest = _edges(cells, turn)
    kinks = np.array([youngest, oldest])[:, None] + turn.end - [turn.start, turn.end]
    ends = youngest_age + np.array([0.0, cells.width])
    knots = np.union1d(ends, np.clip(kinks, *ends))
    lengths = np.diff(knots)
    ages = knots[:-1, None] + lengths[:, None] * GAUSS_POINTS
    kept = _left(turn, turn.end + oldest - ages) / _left(turn, turn.end + youngest - ages)
    return float(kept.mean(axis=1) @ lengths / cells.width)
