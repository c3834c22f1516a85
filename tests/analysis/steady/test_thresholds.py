import pytest

import epigui
from tests.cases import plain


def test_in_a_single_outbreak_r0_leaves_a_control_out_and_rv_keeps_it():
    table = epigui.editable_copy(plain("sirs", mode="closed", recovery=50, infectiousness=2.5, years=1)).to_dict()
    table["structure"]["flows"].append({"from": "I", "to": "R", "rate": "isolation"})
    table["structure"]["controls"] = ["isolation"]
    table["parameters"]["isolation"] = 75
    thresholds = epigui.analyze(epigui.from_dict(table)).thresholds
    assert (thresholds["R0"], thresholds["Rv"]) == pytest.approx((125 / 50, 125 / (50 + 75)))
