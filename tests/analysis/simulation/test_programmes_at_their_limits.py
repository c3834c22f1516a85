"""Doses and roll-outs where they meet the long run, saving, and the ends of their ranges."""

import pytest

import epigui
from epigui.analysis.conclusions.fates import judged
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.simulation.trajectory import CohortTrajectory
from epigui.model.programme.doses import series_of
from tests.cases import case

MODEL = case("doses-second").replace({"routine": None, "campaigns": None, "run.years": 3})
CAMPAIGN = {"year": 1, "from": "S", "to": "R", "coverage": 0.7, "efficacy": 0.9, "ages": [0, 10]}
DOSE = {"age": 1, "from": "S", "to": "R", "coverage": 0.5}


def totals(model):
    return {name: by_age.sum() for name, by_age in epigui.outcomes(model, ages=[0]).totals.items()}


@pytest.mark.parametrize("pace", [1e15, 1e18, 1e30])
def test_a_boundless_supply_is_a_campaign_held_at_once(pace):
    at_once = totals(MODEL.replace({"campaigns": [CAMPAIGN]}))
    assert totals(MODEL.replace({"campaigns": [CAMPAIGN | {"pace": pace}]})) == pytest.approx(at_once, rel=1e-6)


def test_days_off_in_one_roll_out_drive_no_cycle_after_it():
    days_off = {"years": [0, 0.5], "values": [1, 0], "interpolation": "step", "repeat": 1}
    supply = {"parameters.supply": 1e4, "timelines.supply": days_off}
    model = MODEL.replace({"campaigns": [CAMPAIGN | {"pace": "supply"}], **supply})
    summary = with_stability(summarize(model))
    end = ending(model, summary)
    assert end.long_run.kind == "steady"
    assert end.long_run.highest == pytest.approx(epigui.long_run(MODEL).highest)
    assert judged(summary, end).fate is not None
    assert model.replace({"campaigns": [CAMPAIGN | {"pace": "supply", "repeat": 2}]}).periods == (1, 2)


def test_the_turns_of_a_roll_out_count_towards_the_work_limit():
    trajectory = CohortTrajectory.of(MODEL.replace({"campaigns": [CAMPAIGN | {"pace": 1e6, "repeat": 1}]}), 0)
    trajectory.run_to(1000, most_work=0.1)
    assert trajectory.year < 20


def test_an_injection_stays_one_when_its_coverage_is_saved_in_two_ways():
    dose = DOSE | {"coverage": "0.50"}
    model = MODEL.replace({"routine": [dose, dose | {"from": "I", "efficacy": 0.5}]})
    once = totals(MODEL.replace({"routine": [DOSE]}))["doses_given"]
    assert totals(epigui.from_dict(model.to_dict()))["doses_given"] == pytest.approx(once, rel=1e-3)


def test_a_dose_never_follows_its_own_injection():
    second = DOSE | {"age": 2, "follows": True}
    routine = MODEL.replace({"routine": [DOSE, second, second | {"from": "I"}]}).routine
    assert [dose.age for dose in series_of(routine, 2)] == [1, 2]
