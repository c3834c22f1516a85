import numpy as np
import pytest

import epigui
from epigui.analysis.fitting.catalytic import fitted
from epigui.analysis.fitting.survey import binomial_intervals
from tests.cases import case

AGES = np.arange(1.0, 41)


def survey(exposure, tested=1e6):
    shares = -np.expm1(-exposure)
    return tuple((age, round(tested * share), tested) for age, share in zip(AGES, shares, strict=True))


def test_fits_recover_the_force_that_made_the_data():
    steps = survey(0.1 * np.minimum(AGES, 10) + 0.03 * np.maximum(AGES - 10, 0))
    assert fitted(steps, "steps", (10.0,)).parameters == pytest.approx([0.1, 0.03], rel=1e-4)
    assert fitted(steps, "steps", (10.0,)).aic < fitted(steps, "constant").aic
    assert "poor" in fitted(steps, "constant").warnings[0]


def test_intervals_cover_the_truth_about_95_times_in_100():
    rng = np.random.default_rng(2)
    covered = 0
    for _ in range(100):
        sample = tuple((age, float(rng.binomial(20, -np.expm1(-0.07 * age))), 20.0) for age in AGES)
        low, high = fitted(sample, "constant").intervals[0]
        covered += low < 0.07 < high
    assert 90 <= covered < 100
    assert np.ravel(binomial_intervals(((1, 0, 10),))) == pytest.approx([0, 1 - 0.025**0.1])


def test_a_survey_that_is_all_positive_sets_no_upper_limit():
    assert fitted(((10, 5, 5), (20, 5, 5)), "constant").intervals[0][1] is None


@pytest.mark.parametrize("shape", ["constant", "steps", "farrington"])
def test_the_calibrated_model_has_the_fitted_force(shape):
    fit = fitted(survey(0.12 * AGES - 0.001 * AGES**2, 200), shape)
    state = epigui.analyze(epigui.with_force(case("sirs-vaccinated", vertical_transmission=0), fit)).equilibria[-1]
    assert 1 - state.profiles["S"] / sum(state.profiles.values()) == pytest.approx(
        fit.positive_share(state.ages), abs=1e-5
    )
