import numpy as np
import pytest

from epigui.analysis.age.lowering import UNFORCED, lower
from tests.cases import plain


def test_the_sirs_model_as_arrays():
    model = plain("sirs", susceptibility="1 + a", immune_susceptibility=0.5, recovery=2, vertical_transmission=0.25)
    lowered = lower(model, lambda curve: curve(np.array([0.0, 3.0])))
    flows = [(flow.source, flow.target, flow.force, flow.rate.tolist(), flow.is_infection) for flow in lowered.flows]
    assert flows == [(0, 1, 0, [1, 4], True), (2, 1, 0, [0.5, 2], True), (1, 2, UNFORCED, [2, 2], False)]
    assert [(force, state, weight.tolist()) for force, state, weight in lowered.emitters] == [(0, 1, [0.02, 0.02])]
    assert lowered.births.tolist() == [[1, 0.75, 1], [0, 0.25, 0]]


def test_an_unknown_name_is_not_taken_for_another():
    with pytest.raises(KeyError):
        plain("sis").with_factors({"waning": 2})
