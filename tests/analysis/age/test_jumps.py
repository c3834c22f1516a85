"""Doses and campaigns, against closed forms."""

import pytest
from scipy import stats

import epigui
from tests.cases import plain

MOVE = {"from": "S", "to": "R", "share": 0.5}


def test_three_doses_at_one_age_each_reach_those_that_the_others_left():
    model = plain("sirs", births=1000, years=2).replace({"routine": [MOVE | {"age": 1}] * 3})
    assert epigui.outcomes(model, [0]).totals["doses"] == pytest.approx([2000 * (1 - 0.5**3)], rel=1e-3)


@pytest.mark.parametrize("year", [1, 1.01, 1.07, 1.3])
def test_a_campaign_counts_the_youngest_in_full_whenever_it_falls(year):
    model = plain("sirs", births=1000, years=2).replace({"campaigns": [MOVE | {"year": year, "ages": [0, 0.5]}]})
    assert epigui.outcomes(model, [0]).totals["doses"] == pytest.approx([250], rel=1e-3)


def test_a_campaign_puts_people_in_the_first_stage():
    table = epigui.editable_copy(plain("sirs", mode="closed", waning=1, years=2)).to_dict()
    table["structure"]["stages"] = {"R": 4}
    model = epigui.from_dict(table).replace({"campaigns": [MOVE | {"year": 1, "ages": [0, 50]}]})
    still_immune = stats.gamma.sf(1, 4, scale=1 / 4)
    assert epigui.simulate(model, [2]).totals["R"] == pytest.approx([25 * still_immune], rel=2e-3)
