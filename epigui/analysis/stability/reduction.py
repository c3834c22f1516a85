"""Leaves out of a linearisation whatever cannot feed back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.analysis.age.linearisation import Grouping, Linearisation
from epigui.support.arrays import Array

_MOST_CANDIDATES = 4
"""The compartments that people leave most slowly. Each trial costs the cube of their number."""
_FEW_COMPARTMENTS = 4
"""Their order makes too little difference to choose it."""

Reduction = Callable[[Linearisation], Linearisation]
"""It suits the same linearisation on any mesh."""


def best_reduction(full: Linearisation, conserved: bool) -> Reduction:
    """When changes sum to zero at each age, one compartment follows from the rest.

    Leaving it out removes a mode that never decays, which would swamp both the bound and the arithmetic on lines
    far to the left. This picks the compartment that leaves the fastest decay.
    """
    sample = _sampled(full)
    omissions: list[int | None] = [None]
    if conserved:
        leaving = -np.einsum("c,cnpp->p", sample.widths, sample.matrix)
        slowest = np.argsort(leaving, kind="stable")[:_MOST_CANDIDATES]
        omissions += sorted(slowest.tolist())
    reductions = [_reduction(full, omitted) for omitted in omissions]
    return min(reductions, key=lambda reduction: _growth_and_size(reduction(sample)))


def majorant(matrix: Array) -> Array:
    """Flows whose solution bounds the size of the solution under `matrix`."""
    return np.where(np.eye(matrix.shape[-1], dtype=bool), matrix, np.abs(matrix))


def _sampled(full: Linearisation) -> Linearisation:
    """The middle node of every fourth cell."""
    few = np.s_[::4, 1:2]
    return replace(
        full,
        widths=np.abs(full.widths[::4]),
        matrix=full.matrix[few],
        source=full.source[few],
        readout=full.readout[few],
    )


def _reduction(full: Linearisation, omitted: int | None) -> Reduction:
    states, channels = _in_the_loop(_without(full, omitted))
    return lambda linearisation: _restricted(_without(linearisation, omitted), states, channels)


def _growth_and_size(sample: Linearisation) -> tuple[float, int]:
    """The mean rate of the slowest mode, rounded so that the number of compartments settles a tie."""
    matrix = majorant(sample.matrix[:, 0])
    rates = np.linalg.eigvals(matrix).real.max(axis=1, initial=-1e300)
    return round(float(np.average(rates, weights=sample.widths)), 6), matrix.shape[-1]


def _without(full: Linearisation, omitted: int | None) -> Linearisation:
    """With the change in the `omitted` compartment written as minus the sum of the others."""
    if omitted is None:
        return full
    matrix = full.matrix - full.matrix[..., omitted, None]
    readout = full.readout - full.readout[..., omitted, None]
    return replace(full, matrix=matrix, readout=readout)


def _in_the_loop(full: Linearisation) -> tuple[Array, Array]:
    """The compartments and channels that can affect an output. The others could only overflow."""
    reads = _ever_present(full.readout)
    flows = _ever_present(full.matrix)
    states = reads.any(axis=0)
    for _ in range(len(flows)):
        states = states | flows[states].any(axis=0)
    rows = np.flatnonzero(reads.any(axis=1))
    channels = rows if full.grouping is None else np.unique(full.grouping.rows[:, rows])
    kept = np.flatnonzero(states)
    return kept[_sparsest_order(flows[kept][:, kept])], channels


def _sparsest_order(flows: Array) -> list[int]:
    """In which to eliminate the compartments: always the one that joins the fewest others, by Markowitz's rule.

    An omitted compartment links all of a chain of stages to its first, which must therefore come last.
    """
    left = list(range(len(flows)))
    links = flows & ~np.eye(len(flows), dtype=bool)
    order = []
    while len(left) > _FEW_COMPARTMENTS:
        joined = links.sum(axis=0) * links.sum(axis=1)
        chosen = left.pop(int(joined[left].argmin()))
        order.append(chosen)
        links |= np.outer(links[:, chosen], links[chosen])
        np.fill_diagonal(links, False)
        links[chosen] = False
        links[:, chosen] = False
    return order + left


def _ever_present(matrices: Array) -> Array:
    """The entries that are not zero at every node."""
    sizes = np.abs(matrices).reshape(3 * len(matrices), -1)
    return (np.ones(len(sizes)) @ sizes > 0).reshape(matrices.shape[2:])


def _restricted(full: Linearisation, states: Array, channels: Array) -> Linearisation:
    source = full.source[:, :, states]
    readout = full.readout[..., states]
    grouping = full.grouping
    if grouping is None:
        source = source[..., channels]
        readout = readout[:, :, channels]
    else:
        places = np.full(full.start.shape[1], -1)
        places[channels] = np.arange(len(channels))
        grouping = Grouping(grouping.spans, grouping.coupling[..., channels], places[grouping.rows])
    return Linearisation(
        widths=full.widths,
        matrix=np.ascontiguousarray(full.matrix[:, :, states][..., states]),
        start=full.start[states][:, channels],
        source=np.ascontiguousarray(source),
        readout=np.ascontiguousarray(readout),
        grouping=grouping,
    )
