"""Rates that change in time, against closed forms."""

import numpy as np
import pytest

import epigui
from tests.cases import plain


def uninfectious(**changes):
    """A tenth are infected at the start, and infect nobody."""
    return plain("sirs", infectiousness=0, I=0.1, years=3, **changes)


def test_each_change_of_one_rate_has_its_own_factor():
    changes = [{"year": 1, "vary": "recovery", "factor": 3}, {"year": 2, "vary": "recovery", "factor": 0.5}]
    model = uninfectious(mode="closed", recovery=0.2).replace({"changes": changes})
    prevalence = epigui.simulate(model, [1, 2, 3]).prevalence
    assert prevalence == pytest.approx(0.1 * np.exp(-np.cumsum([0.2, 0.6, 0.1])), rel=1e-3)


def test_mortality_follows_a_parameter_that_it_names():
    change = {"year": 1, "vary": "hazard", "factor": 3}
    values = {"curves.mortality": "hazard", "parameters.hazard": 0.1, "changes": [change]}
    model = uninfectious(mode="free", fertility=0, start="1*(a < 20)").replace(values)
    population = epigui.simulate(model, [1, 3]).population
    assert population == pytest.approx(20 * np.exp([-0.1, -0.7]), rel=1e-3)


def test_a_flow_that_is_zero_at_both_ends_of_a_timeline_still_runs_between_them():
    """The rate u·(1 − u), as u goes from 0 to 1 in three years, adds up to a half."""
    model = epigui.editable_copy(uninfectious(mode="closed", recovery=0))
    table = model.to_dict()
    table["structure"]["flows"].append({"from": "I", "to": "S", "rate": "effort*(1 - effort)"})
    table["parameters"]["effort"] = 1
    table["timelines"] = {"effort": {"years": [0, 3], "values": [0, 1]}}
    model = epigui.from_dict(table)
    assert epigui.simulate(model, [3]).prevalence == pytest.approx([0.1 * np.exp(-0.5)], rel=2e-3)
