"""Every way to leave a state at one moment, and what it is counted as."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tests.plain_solver.moment import Moment


class Move(NamedTuple):
    """People go from one row to another at a `rate` in each cell, times a `force` if it names one."""

    source: int
    target: int | None  # None is death
    rate: np.ndarray | float
    force: str | None = None
    counts: Sequence[str] = ()


def moves_at(now, structure, mortality):
    uncontrolled = Moment(now.model, now.ages, now.year, without=structure.controls) if structure.controls else now
    moves = [Move(row, None, mortality) for row in range(structure.row_count)]
    exposure = now.value("susceptibility") * now.season()
    for flow in structure.flows:
        if flow.force:
            moves += _forced(flow, structure, now, exposure)
        else:
            moves += _unforced(flow, structure, now, uncontrolled)
    return moves


def _forced(flow, structure, now, exposure):
    """A force acts on every stage."""
    rate = now.value(flow.rate, **{flow.force: exposure})
    target = _entrance(flow, structure)
    counts = _counts(flow, structure)
    return [Move(stage, target, rate, flow.force, counts) for stage in structure.rows[flow.source]]


def _unforced(flow, structure, now, uncontrolled):
    """With n stages, the flow moves people on through them, and out of the last, at n times its rate."""
    stages = structure.rows[flow.source]
    rate = len(stages) * now.value(flow.rate)
    moves = [Move(stage, next_stage, rate) for stage, next_stage in pairwise(stages)]

    # Only the part of the rate that the controls add is doses.
    own_rate = len(stages) * uncontrolled.value(flow.rate)
    target = _entrance(flow, structure)
    counts = _counts(flow, structure)
    moves.append(Move(stages[-1], target, own_rate, counts=counts))
    if np.count_nonzero(rate != own_rate):
        doses = ["doses"] if flow.target in structure.infected else ["doses", "doses_given"]
        moves.append(Move(stages[-1], target, rate - own_rate, counts=[*counts, *doses]))
    return moves


def _entrance(flow, structure):
    """People enter a compartment at its first stage."""
    return None if flow.target is None else structure.rows[flow.target][0]


def _counts(flow, structure):
    counts = []
    if flow in structure.infections:
        counts.append("infections")
    if flow.target is None:
        counts.append("deaths")
    if flow.name:
        counts.append(flow.name)
    return counts
