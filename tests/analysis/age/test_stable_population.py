import numpy as np
import pytest

import epigui
from tests.cases import changed, plain


@pytest.mark.parametrize("fertility", [0.01, 0.05])
def test_a_stable_population_keeps_its_shape_and_reaches_its_steady_state(fertility):
    model = plain(
        "sis", mode="stable", mortality=0.01, fertility=fertility, recovery=0.2, vertical_transmission=0.5, I=0.01
    )
    analysis, run = epigui.analyze(model), epigui.simulate(changed(model, years=200))
    growth = analysis.to_dict()["demography"]["growth_rate"]
    assert run.population == pytest.approx(analysis.equilibria[0].population * np.exp(growth * run.time), rel=1e-6)
    assert run.prevalence[-1] == pytest.approx(analysis.equilibria[-1].prevalence, rel=1e-3)


def test_a_stable_population_is_a_stationary_one_with_growth_added_to_mortality():
    model = plain(
        "sis", mode="stable", mortality=0.05, fertility=0.09, max_age=400, recovery=0.2, vertical_transmission=0.5
    )
    assert epigui.analyze(model).thresholds == pytest.approx(
        epigui.analyze(changed(model, mode="stationary", mortality=0.09)).thresholds
    )
