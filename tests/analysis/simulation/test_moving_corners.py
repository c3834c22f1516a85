"""Rates whose corners move in time."""

import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import Mesh
from epigui.analysis.age.moving_corners import with_true_means
from epigui.model.curves.curve import Formula
from tests.cases import plain


def test_each_cell_holds_the_true_integral_wherever_the_corner_is():
    mesh = Mesh(np.arange(6.0))
    for corner in np.random.default_rng(1).uniform(0, 5, 20).tolist():
        values = with_true_means(mesh, Formula(f"a*(a > {corner})"))
        assert np.sum(values * mesh.weights) == pytest.approx((25 - corner**2) / 2, rel=1e-8)


@pytest.mark.parametrize("interpolation", ["linear", "smooth"])
def test_a_falling_age_of_vaccination_matches_each_cohorts_own_exposure(interpolation):
    timeline = {"years": [0, 1, 2], "values": [6, 5.5, 4], "interpolation": interpolation}
    values = {"parameters.age0": 1, "curves.vaccination": "0.5*(a > age0)", "timelines.age0": timeline}
    model = plain("sirs", I=0, max_age=16).replace(values | {"run.tolerance": 0.01})
    years = np.linspace(0, 2, 4001)
    lowest_age = model.course.factor("age0", years)

    def unvaccinated(age_at_start):
        return np.exp(-0.5 * 2 * np.mean(age_at_start + years > lowest_age))

    expected = 2 + 14 * np.mean([unvaccinated(age) for age in np.arange(0.005, 14, 0.01)])
    assert epigui.simulate(model, times=[2]).totals["S"] == pytest.approx(expected, rel=1e-3)
