"""Holds a projected country's run against the UN's populations."""

import numpy as np

import epigui
from epigui.tables import un_countries

ALLOWED = np.array([0.02, 0.05, 0.05])
"""For everyone, those under 15, and those over 64."""


def healthy():
    return epigui.example("sis").replace({"initial.I": 0, "run.tolerance": 1e-3})


def gaps_from_the_un(name, year, model=None):
    """The largest at any tenth year, relatively."""
    tenths = [tenth for tenth in un_countries.years() if tenth >= year]
    there = epigui.with_country(model or healthy(), name, year, projected=True)
    run = epigui.simulate(there, np.array(tenths) - year)
    density = sum(run.profiles.values())
    up_to = np.cumsum(np.diff(run.ages) * (density[:, 1:] + density[:, :-1]) / 2, axis=1)
    under_15, under_65 = ([np.interp(age, run.ages[1:], row) for row in up_to] for age in (15, 65))
    ours = np.array([run.population, under_15, run.population - under_65])
    bands = np.array([un_countries.country(name, tenth).population.values for tenth in tenths])
    theirs = np.array([bands.sum(axis=1), bands[:, :3].sum(axis=1), bands[:, 13:].sum(axis=1)])
    return np.abs(ours / theirs - 1).max(axis=1)
