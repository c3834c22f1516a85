"""Counts the people of each compartment in narrow age bands, at one moment."""

from epigui.solvers.cohorts.kernel_data import Bands
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array


@helper
def take_census(bands: Bands, rows: Array, state: Array, aged: float, people: Array) -> None:
    """Adds to `people`, [compartment, band]. `rows` has each state's compartment."""
    for p in range(len(state)):
        values = state[p]
        counted = people[rows[p]]
        for band in range(len(counted)):
            own = bands.people[bands.first_piece[band] : bands.first_piece[band + 1]]
            younger = values[bands.first_cell[band] :]
            total = 0.0
            for piece in range(len(own)):  # two cohorts share a cell
                total += own[piece] * (aged * younger[piece] + (1.0 - aged) * younger[piece + 1])
            if bands.first_cell[band] == 0:  # the first is still filling, so all of it counts
                total += own[0] * (1.0 - aged) * values[0]
            counted[band] += total
