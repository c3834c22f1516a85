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
    edges, totals = edges[: len(filled) + 1], totals[: len(filled)]
    knots = _KNOTS_PER_GROUP if len(totals) <= _MOST_GROUPS_SPLIT else 2
    ages = np.interp(np.arange(knots * len(totals) + 1) / knots, np.arange(len(edges)), edges)
    gaps, free = np.diff(ages), len(ages) - 1
    areas = np.zeros((len(totals), len(ages)))
    for end in (0, 1):
        np.add.at(areas, (np.arange(free) // knots, np.arange(free) + end), gaps / 2)
    areas = areas[:, :free]
    slopes = np.diff(np.eye(free), axis=0) / gaps[:-1, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(gaps[1:-1, None] + gaps[:-2, None])
    roughness = bends.T @ bends
    logs = np.interp(ages[:-1], (edges[1:] + edges[:-1]) / 2, np.log(totals / np.diff(edges)))
    for _ in range(_MOST_STEPS):
        parts = areas * np.exp(logs)
        missing = np.log(totals / parts.sum(axis=1))
        if np.abs(missing).max() < 1e-12:
            return ages, np.append(np.exp(logs), 0.0)
        shares = parts / parts.sum(axis=1)[:, None]
        system = np.block([[roughness, shares.T], [shares, np.zeros((len(totals), len(totals)))]])
        step = np.linalg.solve(system, np.append(-roughness @ logs, missing))[:free]
        logs += step / max(np.abs(step).max(), 1.0)
    return None
