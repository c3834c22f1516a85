"""What a model is compared with, and the counts that are remembered."""

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import (
    NO_PROGRAMME,
    NO_TIMELINES,
    Comparison,
    own_baseline,
)
from epigui.analysis.solve_request import Resolution
from tests.cases import changed, plain

MODEL = plain("sirs", recovery=0.5, I=0.01, years=4)
MOVE = {"from": "S", "to": "R", "share": 0.5}
PROGRAMMES = {
    "curves.vaccination": 0.1,
    "routine": [MOVE | {"age": 1}],
    "campaigns": [MOVE | {"year": 1, "ages": [0, 5]}],
}
IN_TIME = {
    "changes": [{"year": 1, "vary": "recovery", "factor": 2}],
    "timelines.infectiousness": {"years": [0, 2], "values": [1, 2]},
}


@pytest.mark.parametrize("key", PROGRAMMES)
def test_the_baseline_has_no_part_of_the_programme_and_keeps_what_changes_in_time(key):
    in_time = MODEL.replace(IN_TIME)
    ((name, baseline),) = own_baseline(in_time.replace({key: PROGRAMMES[key]}))
    totals = epigui.outcomes(baseline, [0]).totals
    assert name == NO_PROGRAMME
    assert totals["infections"] == pytest.approx(epigui.outcomes(in_time, [0]).totals["infections"], rel=1e-3)


@pytest.mark.parametrize("key", IN_TIME)
def test_without_a_programme_the_baseline_is_the_constant_model(key):
    assert own_baseline(MODEL.replace({key: IN_TIME[key]})) == [(NO_TIMELINES, MODEL)]


def test_a_pin_is_counted_for_as_long_as_the_model_runs():
    comparison = compared(Comparison(MODEL, (("Longer", changed(MODEL, years=8)),)))
    theirs = comparison.others["Longer"]
    np.testing.assert_array_equal(theirs.times, comparison.outcomes.times)
    assert theirs.totals["infections"].sum() == pytest.approx(comparison.outcomes.totals["infections"].sum(), rel=1e-3)


def test_a_sketch_is_never_remembered_as_the_checked_counts():
    model = changed(MODEL, years=4.5)
    assert compared(Comparison(model), Resolution.sketch()).is_preview
    checked = compared(Comparison(model)).outcomes
    afresh = epigui.outcomes(model, checked.ages, times=checked.times)
    np.testing.assert_array_equal(checked.counts["infections"], afresh.counts["infections"])
