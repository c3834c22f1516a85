"""Leaves out of a linearisation whatever cannot feed back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.analysis.age.linearisation import Grouping, Linearisation
from epigui.support.arrays import Array

_MOST_CANDIDATES = 4
"""The compartments that people leave most slowly. Each trial costs the cube of their number."""


def best_reduction(full: Linearisation, conserved: bool) -> Callable[[Linearisation], Linearisation]:
    """When changes sum to zero at each age, one compartment follows from the rest.

    Leaving it out removes a mode that never decays, which would swamp both the bound and the arithmetic on lines
    far to the left. This picks the compartment that leaves the fastest decay.
    """
    few = np.s_[::4, 1:2]
    sparse = replace(
        full, widths=full.widths[::4], matrix=full.matrix[few], source=full.source[few], readout=full.readout[few]
    )

    def pruning(omitted: int | None) -> Callable[[Linearisation], Linearisation]:
        states, channels = _in_the_loop(_without(full, omitted))
        return lambda each: _restricted(_without(each, omitted), states, channels)

    def growth(reduction: Callable[[Linearisation], Linearisation]) -> tuple[float, int]:
        matrix = majorant(reduction(sparse).matrix[:, 0])
        rates = np.linalg.eigvals(matrix).real.max(axis=1, initial=-1e300)
        return round(float(np.average(rates, weights=sparse.widths)), 6), matrix.shape[-1]

    slowest = np.argsort(-np.einsum("c,cnpp->p", sparse.widths, sparse.matrix), kind="stable")[:_MOST_CANDIDATES]
    return min(map(pruning, [None, *(sorted(slowest.tolist()) if conserved else ())]), key=growth)


def majorant(matrix: Array) -> Array:
    """Flows whose solution bounds the size of the solution under `matrix`."""
    return np.where(np.eye(matrix.shape[-1], dtype=bool), matrix, np.abs(matrix))


def _without(full: Linearisation, omitted: int | None) -> Linearisation:
    if omitted is None:
        return full
    matrix, readout = (each - each[..., omitted, None] for each in (full.matrix, full.readout))
    return replace(full, matrix=matrix, readout=readout)


def _in_the_loop(full: Linearisation) -> tuple[Array, Array]:
    """The compartments and channels that can affect an output. The others could only overflow."""
    reads, flows = _ever_present(full.readout), _ever_present(full.matrix)
    states = reads.any(axis=0)
    for _ in range(len(flows)):
        states = states | flows[states].any(axis=0)
    rows = np.flatnonzero(reads.any(axis=1))
    return np.flatnonzero(states), rows if full.grouping is None else np.unique(full.grouping.rows[:, rows])


def _ever_present(matrices: Array) -> Array:
    sizes = np.abs(matrices).reshape(3 * len(matrices), -1)
    return (np.ones(len(sizes)) @ sizes > 0).reshape(matrices.shape[2:])


def _restricted(full: Linearisation, states: Array, channels: Array) -> Linearisation:
    source, readout, grouping = full.source[:, :, states], full.readout[..., states], full.grouping
    if grouping is None:
        source, readout = source[..., channels], readout[:, :, channels]
    else:
        places = np.full(full.start.shape[1], -1)
        places[channels] = np.arange(len(channels))
        grouping = Grouping(grouping.groups, grouping.coupling[..., channels], places[grouping.rows])
    matrix, source, readout = map(np.ascontiguousarray, (full.matrix[:, :, states][..., states], source, readout))
    return Linearisation(full.widths, matrix, full.start[states][:, channels], source, readout, grouping)
