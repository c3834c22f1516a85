"""Turns totals by age group into a smooth density that has the same totals."""

import numpy as np

from epigui.support.arrays import Array

_KNOTS_PER_GROUP = 4
_MOST_GROUPS_SPLIT = 40
_LEAST_SHARE = 1e-12
_MOST_STEPS = 60


def graduated(edges: Array, totals: Array) -> tuple[Array, Array] | None:
    """Ages, and densities to be joined by straight lines; None if these groups have no smooth form.

    The logarithm of the density has the least curvature that gives each group its total, so the density is never
    negative. It falls to zero at the end of the last group that has anybody.
    """
    filled = np.flatnonzero(totals > _LEAST_SHARE * totals.max(initial=0.0))
    if len(filled) < 2 or len(filled) != filled[-1] + 1 or edges[0] > 0:
        return None
    edges = edges[: len(filled) + 1]
    totals = totals[: len(filled)]
    knots = _KNOTS_PER_GROUP if len(totals) <= _MOST_GROUPS_SPLIT else 2
    ages = np.interp(np.arange(knots * len(totals) + 1) / knots, np.arange(len(edges)), edges)
    gaps = np.diff(ages)
    areas = _areas(gaps, knots)
    roughness = _roughness(gaps)
    logs = np.interp(ages[:-1], (edges[1:] + edges[:-1]) / 2, np.log(totals / np.diff(edges)))
    for _ in range(_MOST_STEPS):
        parts = areas * np.exp(logs)
        missing = np.log(totals / parts.sum(axis=1))
        if np.abs(missing).max() < 1e-12:
            return ages, np.append(np.exp(logs), 0.0)
        shares = parts / parts.sum(axis=1)[:, None]
        system = np.block([[roughness, shares.T], [shares, np.zeros((len(totals), len(totals)))]])
        step = np.linalg.solve(system, np.append(-roughness @ logs, missing))[: len(logs)]
        logs += step / max(np.abs(step).max(), 1.0)
    return None


def _areas(gaps: Array, knots_per_group: int) -> Array:
    """The trapezium rule, as [group, knot]. The last knot is left out, since the density there is zero."""
    pieces = np.arange(len(gaps))
    groups = pieces // knots_per_group
    areas = np.zeros((groups[-1] + 1, len(gaps) + 1))
    areas[groups, pieces] += gaps / 2
    areas[groups, pieces + 1] += gaps / 2
    return areas[:, :-1]


def _roughness(gaps: Array) -> Array:
    """The quadratic form that sums the squared curvature, over every knot but the last."""
    slopes = np.diff(np.eye(len(gaps)), axis=0) / gaps[:-1, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(gaps[1:-1, None] + gaps[:-2, None])
    return bends.T @ bends
