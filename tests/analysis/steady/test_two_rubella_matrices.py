import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import engine_of
from epigui.analysis.solve_request import Resolution
from epigui.analysis.steady.critical_values import critical_values

EDGES = (0, 5, 10, 15, 45)


def farrington_hazard(age):
    """The integral of (αa − γ)·exp(−βa) + γ, as fitted to the survey."""
    alpha, beta, gamma = 0.070349, 0.202440, 0.036656
    decay = np.exp(-beta * age)
    return gamma * age - alpha / beta * age * decay + (alpha / beta - gamma) / beta * (1 - decay)


def test_both_give_the_published_seroprevalence_and_disagree_on_the_coverage():
    ages = np.array(EDGES[1:], float)
    shares = []
    for name, coverage in (("rubella-school-matrix", 0.757), ("rubella-own-age-matrix", 0.885)):
        model = epigui.example(name)
        state = engine_of(model).states_at_ages(model, ages, Resolution.fixed(0))[-1]
        shares.append(np.interp(ages, state.ages, state.profiles["S"] / sum(state.profiles.values())))
        assert shares[-1] == pytest.approx(np.exp(-farrington_hazard(ages)), rel=0.02)
        assert critical_values(model)[0].value == pytest.approx(coverage, abs=0.0005)
        assert "75.7%" in model.notes and "88.5%" in model.notes
    assert shares[0] == pytest.approx(shares[1], rel=1e-3)
