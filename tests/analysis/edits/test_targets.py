import pytest

import epigui
from tests.cases import case


@pytest.mark.parametrize(
    ("curve", "target", "value"), [("infectiousness", "R0", 2), ("recovery", "R0", 1), ("vaccination", "Rv", 1)]
)
def test_scaling_to_a_target(curve, target, value):
    scaled = epigui.scale_to(case("sirs-eliminated"), curve, target, value)
    assert epigui.analyze(scaled).thresholds[target] == pytest.approx(value, rel=1e-7)
    if curve == "vaccination":
        assert scaled.curve("curves.vaccination").scale == pytest.approx(0.574481, abs=1e-6)


@pytest.mark.parametrize(
    ("curve", "target", "complaint"),
    [("vaccination", "Rv", "only ranges from"), ("waning", "R0", "does not change"), ("recovry", "R0", "Did you mean")],
)
def test_targets_out_of_reach(curve, target, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.scale_to(case("sirs-vaccinated"), curve, target, 1)
