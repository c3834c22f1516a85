"""A rate that does not depend on age is a constant, however it is written."""

import pytest

from epigui.analysis.engine.solving import summarize
from epigui.analysis.text.theorems import findings
from epigui.model.changing.converting import borrowed, converted
from epigui.model.changing.restructuring import with_flow
from epigui.model.curves.curve import as_curve, constant_value
from epigui.model.curves.editing import as_points
from tests.cases import plain

HALVES = ["1/2", "(0.5/365.25)/day", {"ages": [0, 50], "values": [0.5, 0.5]}]


@pytest.mark.parametrize("written", ["0.5*(a < 5)", {"ages": [0, 50], "values": [0.5, 0.6]}])
def test_what_varies_with_age_is_not_constant(written):
    assert constant_value(as_curve(written)) is None


@pytest.mark.parametrize("written", HALVES)
def test_the_same_theorems_apply(written):
    def said(half):
        model = plain("sirs", recovery=1, infectiousness=half, fertility=half)
        return [(finding.hypotheses, finding.source) for finding in findings(summarize(model))]

    assert said(written) == said(0.5)


@pytest.mark.parametrize("written", HALVES)
@pytest.mark.parametrize("rate", ["cure", "cure*1"])
def test_a_change_of_model_keeps_a_recovery_under_another_name(rate, written):
    own = converted(plain("sirs", recovery=3), "custom")
    index = [flow.rate for flow in own.structure.flows].index("recovery")
    own = with_flow(own, index, "I", "R", rate, new="curve").replace({"curves.cure": written})
    assert converted(own, "sis").peak("curves.recovery") == pytest.approx(0.5)
    assert not any("Recovery" in phrase for phrase in borrowed(own, "sis"))


def test_drawing_starts_from_the_same_points():
    assert as_points(as_curve("1/2"), 50) == as_points(as_curve(0.5), 50)
