import numpy as np
import pytest

import epigui
from epigui.analysis.fitting.catalytic import binomial_intervals, fitted
from epigui.model.examples import example
from epigui.tables import countries
from tests.cases import case, changed, plain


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


@pytest.mark.parametrize(("name", "expectancy", "fertility"), [("Kenya", 61.6, 3.40), ("Japan", 84.7, 1.29)])
def test_a_country(name, expectancy, fertility):
    found, model = countries.country(name, 2020), epigui.with_country(example("sirs"), name)
    analysis = epigui.analyze(model)
    demography = analysis.to_dict()["demography"]
    assert demography["life_expectancy"] == pytest.approx(expectancy, abs=0.5)
    assert found.fertility.implied["total_fertility"] == pytest.approx(fertility, abs=0.01)
    assert model.curve("curves.fertility").scale == found.female_share == pytest.approx(0.49, abs=0.01)
    assert (demography["growth_rate"] > 0) == (name == "Kenya")
    assert 1.5 < analysis.thresholds["R0"] < 4
    assert epigui.simulate(model, [0]).population[0] == pytest.approx(found.population.values.sum())


def test_every_country_and_year_is_plausible():
    for name in countries.names():
        for year in countries.years():
            found = countries.country(name, year)
            assert 10 < found.mortality.implied["life_expectancy"] < 100 and 0.38 < found.female_share < 0.55, (
                name,
                year,
            )


AGES = np.arange(1.0, 41)


def survey(exposure, tested=1e6):
    return tuple((age, round(tested * -np.expm1(-each)), tested) for age, each in zip(AGES, exposure, strict=True))


def test_fits_recover_the_force_that_made_the_data():
    steps = survey(0.1 * np.minimum(AGES, 10) + 0.03 * np.maximum(AGES - 10, 0))
    assert fitted(steps, "steps", (10.0,)).parameters == pytest.approx([0.1, 0.03], rel=1e-4)
    assert fitted(steps, "steps", (10.0,)).aic < fitted(steps, "constant").aic
    assert "poor" in fitted(steps, "constant").warnings[0]


def test_intervals_cover_the_truth_about_95_times_in_100():
    rng, covered = np.random.default_rng(2), 0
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
