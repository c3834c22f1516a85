"""A kernel as a matrix between smooth age groups: β(a, b) ≈ Σ φ_g(a)·C_gh·φ_h(b), by least squares.

This is Galerkin's method, so a threshold errs by about the square of what the fit leaves out (docs/methods.md).
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epigui.analysis.age.age_groups import DEGREE, SmoothGroups, memberships
from epigui.model.curves import formula
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.pair_rates import INFECTIVE, PERSON, MixingKernel
from epigui.support.arrays import Array
from epigui.support.errors import LimitError, naming

MOST_SMOOTH_GROUPS = 250
_MOST_BREAKS = 20
_SPAN_COUNTS = (4, 6, 8, 12, 16, 20, 24, 32, 40)
"""Over a life, to choose from."""
_NEAR_BIRTH = np.array([0.25, 0.5, 1.5])
"""Further edges, in spans. Under a strong force nearly all the susceptibles are that young."""
_MISFIT = 5e-4
"""Of the forces that narrow bands of infectives exert, relatively and in the mean square."""
_BAND_WIDTH = 0.03
"""Of those, as a share of a life."""
_PROBES = (np.arange(240) + 0.5) / 240
"""As shares of a life."""
_FEWEST_PIECES = 64
"""Of a life, in the integrals."""
_BISECTIONS = 45
_HARMLESS = 1e-5
"""The share of a kernel's total that may be added to it, to leave no entry below zero."""
_ROOTS, _DOUBLE_WEIGHTS = np.polynomial.legendre.leggauss(DEGREE + 1)
_NODES = (_ROOTS + 1) / 2
_WEIGHTS = _DOUBLE_WEIGHTS / 2


@lru_cache(maxsize=64)
def kernel_groups(kernel: MixingKernel, max_age: float, is_open_ended: bool) -> SmoothGroups:
    """As few as follow it closely, times its fineness."""
    breaks, span_count = _layout(replace(kernel, fineness=1.0), max_age)
    groups = _groups(breaks, span_count, kernel.fineness)
    if is_open_ended:
        return replace(groups, knots=groups.knots + (2 * max_age,) * (DEGREE + 1))
    return groups


@lru_cache(maxsize=64)
def kernel_matrix(kernel: MixingKernel, groups: SmoothGroups) -> Array:
    """C, which nobody may change. Beside a cliff in the kernel it dips below zero, as any close fit must."""
    cuts = _cuts(groups)
    ages, weights = (part.ravel() for part in _quadrature(cuts))
    shares = memberships(groups, ages)
    weighted = shares.T * weights
    gram = weighted @ shares
    ages = np.minimum(ages, groups.oldest)
    with naming(MIXING):
        if any(_switches(kernel, age_count=2)):
            totals = weighted @ _by_infectives_group(kernel, groups, ages, cuts)
        else:
            totals = weighted @ kernel(ages[:, None], ages) @ weighted.T
    matrix = np.linalg.solve(gram, np.linalg.solve(gram, totals).T).T
    sizes = weighted.sum(axis=1)
    is_harmless = sizes @ np.maximum(-matrix, 0.0) @ sizes <= _HARMLESS * totals.sum()
    return np.maximum(matrix, 0.0) if is_harmless else matrix


def _groups(breaks: Array, span_count: int, fineness: float) -> SmoothGroups:
    """`breaks` include both ends of life. Doubling the fineness halves every span."""
    knots = [0.0] * (DEGREE + 1)
    for start, end in pairwise(breaks.tolist()):
        count = math.ceil(span_count * (end - start) / breaks[-1] - 1e-9)
        places = np.arange(max(count, 1) + 1.0)
        if start == 0:
            places = np.union1d(places, _NEAR_BIRTH[places[-1] > _NEAR_BIRTH])
        usual = start + (end - start) * places / places[-1]
        wanted = np.linspace(0, len(usual) - 1, math.ceil((len(usual) - 1) * fineness) + 1)
        knots += np.interp(wanted[1:-1], np.arange(len(usual)), usual).tolist()
        knots += [end] * (DEGREE + 1)
    return SmoothGroups(tuple(knots), oldest=knots[-1])


@lru_cache(maxsize=64)
def _layout(kernel: MixingKernel, max_age: float) -> tuple[Array, int]:
    """Its breaks, and the number of spans that it needs."""
    with naming(MIXING):
        breaks = _breaks(kernel, max_age)
        ages = max_age * _PROBES
        values = kernel(ages[:, None], ages)
    bands = np.exp(-0.5 * ((ages[:, None] - ages[::4]) / (_BAND_WIDTH * max_age)) ** 2)
    forces = np.hstack([values @ bands, values.T @ bands])
    for span_count in _SPAN_COUNTS:
        basis = _orthonormal_basis(_groups(breaks, span_count, 1.0))
        if np.linalg.norm(basis @ (basis.T @ forces) - forces) <= _MISFIT * np.linalg.norm(forces):
            break
    return breaks, span_count


@lru_cache(maxsize=len(_SPAN_COUNTS))
def _orthonormal_basis(groups: SmoothGroups) -> Array:
    """[probe, vector], of what these groups can fit. A fit or a sweep asks for the same ones at every step."""
    return np.linalg.qr(memberships(groups, groups.oldest * _PROBES)).Q


def _breaks(kernel: MixingKernel, max_age: float) -> Array:
    """Both ends of life, and the ages at which it may jump or bend whatever the other age is."""

    def meaning(name: str, ages: Array) -> Array:
        return ages if name in (PERSON, INFECTIVE) else kernel.constant(name)

    ages = np.empty(0)
    for switch in _switches(kernel, age_count=1):
        ages = np.union1d(ages, formula.corners(formula.Node("abs", (switch,)), max_age, meaning, np.empty(0)))
    ages = ages[np.diff(ages, append=max_age) > 1e-9 * max_age]
    if len(ages) > _MOST_BREAKS:
        raise LimitError(f"the kernel switches at more than {_MOST_BREAKS} ages. Give it as a matrix, in waifw.")
    return np.concatenate([[0.0], ages, [max_age]])


def _switches(kernel: MixingKernel, age_count: int) -> Iterator[formula.Node]:
    """The parts of its formula whose zeros are corners, and that name so many of the two ages."""
    for switch in formula.switches(formula.parse(kernel.text), with_peaks=False):
        if len({PERSON, INFECTIVE}.intersection(formula.names(switch))) == age_count:
            yield switch


def _cuts(groups: SmoothGroups) -> Array:
    """The edges of the pieces over which to integrate."""
    edges = groups.all_edges
    parts = math.ceil(_FEWEST_PIECES / (len(edges) - 1))
    starts = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(parts) / parts
    return np.append(starts, edges[-1])


def _quadrature(cuts: Array) -> tuple[Array, Array]:
    """Gauss's nodes and weights, [..., piece, node], between cuts that are [..., cut]."""
    widths = np.diff(cuts)[..., None]
    return cuts[..., :-1, None] + widths * _NODES, widths * _WEIGHTS


def _by_infectives_group(kernel: MixingKernel, groups: SmoothGroups, persons: Array, cuts: Array) -> Array:
    """[person, group]: ∫ β(a, b)·φ_h(b) db, with further cuts wherever β has a corner at that a."""
    corners = [_zeros(kernel, switch, persons, cuts) for switch in _switches(kernel, age_count=2)]
    own_cuts = np.sort(np.hstack([np.tile(cuts, (len(persons), 1)), *corners]))
    infectives, weights = _quadrature(own_cuts)
    values = kernel(persons[:, None, None], np.minimum(infectives, groups.oldest))
    return groups.totals(infectives, values * weights)


def _zeros(kernel: MixingKernel, switch: formula.Node, persons: Array, cuts: Array) -> Array:
    """[person, zero]: the infectives' ages at which it changes sign. Short rows are filled up with 0."""
    is_positive = kernel.value_of(switch, persons[:, None], cuts) > 0
    changes = is_positive[:, :-1] != is_positive[:, 1:]
    rows, pieces = np.nonzero(changes)
    low = cuts[pieces]
    high = cuts[pieces + 1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_as_at_low = (kernel.value_of(switch, persons[rows], middle) > 0) == is_positive[rows, pieces]
        low = np.where(is_as_at_low, middle, low)
        high = np.where(is_as_at_low, high, middle)
    zeros = np.zeros((len(persons), changes.sum(axis=1).max()))
    zeros[rows, changes.cumsum(axis=1)[rows, pieces] - 1] = high
    return zeros
