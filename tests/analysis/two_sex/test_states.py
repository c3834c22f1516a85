import numpy as np
import pytest

import epigui
from epigui.analysis.two_sex.dynamics import TwoSex
from tests.cases import random_model


@pytest.mark.parametrize("seed", range(10))
def test_two_sex_states_are_zeros_of_the_equations(seed):
    model = random_model("two-sex-si", seed)
    for state in epigui.analyze(model).equilibria[1:]:
        counts = np.array(list(state.totals.values()))
        assert np.abs(TwoSex.of(model).change(counts)).max() < 1e-12 * state.population
