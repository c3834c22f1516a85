"""Steady states leave the campaigns out, so a parameter of theirs alone is swept by runs."""

import pytest

import epigui
from epigui.analysis.studies.sweep_axes import is_studied_by_runs


def test_a_supply_is_swept_by_runs_and_a_shared_parameter_is_not():
    vaccine = {"from": "S", "to": "R", "coverage": 0.9, "efficacy": "efficacy"}
    roll_out = {"year": 1, "ages": [[20, 40], [0, 20]], "pace": "supply", **vaccine}
    values = {"parameters.supply": 1000, "parameters.efficacy": 0.9, "run.years": 3}
    model = epigui.example("sirs").replace({"campaigns": [roll_out], "routine": [{"age": 1, **vaccine}], **values})
    assert not is_studied_by_runs(model, ["efficacy"])
    assert is_studied_by_runs(model.replace({"routine": []}), ["efficacy"])
    none, some = epigui.sweep(model, "supply", 0, 1000, values=2).outbreaks
    infections = epigui.outcomes(model).totals["infections"].sum()
    assert none.size.infections_over_run > some.size.infections_over_run == pytest.approx(infections, rel=2e-3)
