"""A fit that cannot be trusted says so, for each reason that is known. One that can be trusted says nothing."""

from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.analysis.fitting import calibration, optimum, problem, profiles
from epigui.analysis.fitting.catalytic import fitted
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.fitting.profiles import End, end_of
from epigui.analysis.text.fit_sentences import estimate_rows
from epigui.tables.kinds.surveys import FALLS_WITH_AGE
from tests.cases import changed, plain

MODEL = plain("sirs", recovery=0.5)
AGES = np.array([2.0, 5, 10, 20, 35])


def survey(shares, ages=AGES, tested=200, **settings):
    rows = [(age, round(tested * share), tested) for age, share in zip(ages, shares, strict=True)]
    return {"kind": "serology", "rows": rows, **settings}


def catalytic(ages, force=0.1):
    return -np.expm1(-force * ages)


GOOD = survey(catalytic(AGES))


def calibrated(data=GOOD, vary="infectiousness", model=MODEL):
    return epigui.calibrate(model, data, vary)


@pytest.fixture(scope="module")
def trusted():
    return calibrated()


def spoil_grids(monkeypatch, halvings):
    """On these fixed resolutions, the solver finds a tenth too few."""

    def spoilt(model, data, resolution):
        predictions = predicted(model, data, resolution)
        if resolution.halvings not in halvings:
            return predictions
        return replace(
            predictions, by_data_set=tuple(replace(one, at_rows=0.9 * one.at_rows) for one in predictions.by_data_set)
        )

    monkeypatch.setattr(problem, "predicted", spoilt)


def test_a_good_fit_has_no_warning(trusted):
    assert trusted.warnings == ()
    assert not trusted.predictions.is_preview


def test_a_resolution_that_is_too_coarse_is_refined(trusted, monkeypatch):
    spoil_grids(monkeypatch, {0, 1})
    fit = calibrated()
    assert fit.warnings == ()
    assert fit.estimates == pytest.approx(trusted.estimates, rel=1e-4)
    assert fit.intervals["infectiousness"] == pytest.approx(trusted.intervals["infectiousness"], rel=1e-3)


def test_a_fit_that_the_full_tolerance_never_bears_out(monkeypatch):
    spoil_grids(monkeypatch, range(10))
    warning = "The fit could not be confirmed: at full tolerance the model differs by 10.0% of its peak."
    assert calibrated().warnings[0] == warning


def test_a_search_that_runs_out_of_rounds(monkeypatch):
    monkeypatch.setattr(optimum, "_MOST_ROUNDS", 1)
    assert calibrated().warnings == ("The search did not settle. Fit fewer quantities, or start nearer the data.",)


def test_a_search_that_stops_short_is_put_right_by_the_profiles(trusted, monkeypatch):
    search = optimum._search
    starts = []

    def idle_at_first(problem, start, report):
        starts.append(start)
        if len(starts) == 1:
            return start, True
        return (yield from search(problem, start, report))

    monkeypatch.setattr(optimum, "_search", idle_at_first)
    fit = calibrated()
    assert fit.warnings == ()
    assert fit.estimates == pytest.approx(trusted.estimates, rel=1e-4)
    assert starts[1] != starts[0]


def test_profiles_that_keep_meeting_better_points(monkeypatch):
    monkeypatch.setattr(calibration, "end_of", lambda problem, best, *_: End(None, better=best + 0.1))
    assert calibrated().warnings[0].startswith("The likelihood has several peaks")


def test_ends_that_were_not_found_are_not_blamed_on_the_data(monkeypatch):
    monkeypatch.setattr(profiles, "_MOST_TRIES", 0)
    fit = calibrated()
    assert fit.warnings == ("An end of the interval could not be found for: Infectiousness k₂, R0.",)
    assert {interval for _, _, interval in estimate_rows(fit)} == {"? to ?"}


def test_one_end_that_was_not_found_is_enough(trusted, monkeypatch):
    def without_upper_r0(problem, best, covariance, task):
        return End(None) if task == ("R0", profiles.UPPER) else end_of(problem, best, covariance, task)

    monkeypatch.setattr(calibration, "end_of", without_upper_r0)
    fit = calibrated()
    assert fit.warnings == ("An end of the interval could not be found for: R0.",)
    assert fit.threshold_intervals == {"R0": (trusted.threshold_intervals["R0"][0], None)}
    assert fit.intervals == trusted.intervals


def test_a_disease_that_dies_out_whatever_is_fitted():
    model = changed(MODEL, infectiousness=1e-4, vertical_transmission=0.1)
    dies_out, no_information, *_ = calibrated(vary="vertical_transmission", model=model).warnings
    assert dies_out.startswith("At these values the disease dies out")
    assert no_information == "The data say nothing about the vertical transmission q: any value fits about as well."


def test_two_quantities_that_make_up_for_each_other():
    (warning,) = calibrated(vary=["infectiousness", "susceptibility"]).warnings
    assert warning.startswith("The data cannot tell the infectiousness k₂ from the susceptibility")


@pytest.mark.parametrize(("born_positive", "bound"), [(-0.02, 0), (0.3, 1)])
def test_an_estimate_on_a_bound(born_positive, bound):
    shares = born_positive + (1 - born_positive) * catalytic(AGES)
    model = changed(MODEL, vertical_transmission=0.5)
    fit = calibrated(survey(shares, tested=2000), ["infectiousness", "vertical_transmission"], model)
    assert fit.warnings[0] == f"The estimate of the vertical transmission q sits on its bound, {bound}."


def test_a_survey_that_is_all_positive():
    fit = calibrated(survey(np.ones(5)))
    assert fit.warnings == ("The data set no upper limit on the infectiousness k₂.",)
    assert fit.intervals["infectiousness"][1] is None


def test_as_many_unknowns_as_numbers():
    assert calibrated(survey([0.6], ages=[10])).warnings == ("Serology has too few numbers to test the fit.",)


def test_the_data_set_that_scatters_too_much_is_named():
    scattered = survey(catalytic(AGES) + np.array([0.12, -0.15, 0.15, -0.08, 0]), name="North")
    (warning,) = calibrated([GOOD, scattered]).warnings
    assert warning.startswith("The fit to North is poor: the data vary about the model")
    assert warning.endswith("Fit more quantities, or change the model.")


def test_small_errors_that_all_lean_one_way():
    ages = np.arange(1.0, 31)
    shares = catalytic(ages) + 0.02 * np.sin(ages / 4)
    # Out of order, since neighbours are those of like age.
    order = np.random.default_rng(0).permutation(len(ages))
    (warning,) = calibrated(survey(shares[order], ages[order])).warnings
    assert warning.startswith("The fit is poor: the model stays above or below the data for long stretches")


@pytest.mark.parametrize(
    ("rows", "warnings"),
    [
        (GOOD["rows"], []),
        ([(10, 5, 5), (20, 5, 5)], ["The data set no upper limit on λ."]),
        ([(2, 100, 200), (10, 110, 200), (35, 120, 200)], ["The fit is poor"]),
        ([(1, 90, 100), (10, 50, 100), (20, 5, 100)], [FALLS_WITH_AGE, "The fit is poor"]),
        ([(0, 9, 30), *GOOD["rows"]], ["The 30 people under age 1 were left out, since infants"]),
    ],
)
def test_the_warnings_of_a_fitted_force(rows, warnings):
    fit = fitted(tuple(rows), "constant")
    assert len(fit.warnings) == len(warnings)
    for warning, opening in zip(fit.warnings, warnings, strict=True):
        assert warning.startswith(opening)
