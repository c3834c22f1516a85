import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import epigui
from epigui.analysis.fitting.likelihood import misfit, overdispersed
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import predicted
from epigui.cli import main
from tests.cases import case, plain

SHARED = Path(__file__).parents[4] / "shared"
AGES = np.array([2.0, 5, 10, 20, 35])


def survey(positive, tested=200):
    return {"kind": "serology", "rows": [(age, number, tested) for age, number in zip(AGES, positive, strict=True)]}


def outbreak(**changes):
    return plain("sirs", mode="closed", births=200, recovery=100, infectiousness=0.025, I=1e-3, years=0.1, **changes)


@pytest.mark.skipif(not SHARED.exists(), reason="needs the publishers' files")
@pytest.mark.parametrize(
    ("model", "data", "kind", "expected", "r0"),
    [
        (
            "chickenpox",
            "data/sero_vzv_flanders_1999.dat",
            "serology",
            {"infectiousness": (1.31838, 1.22995, 1.41255)},
            11.4255,
        ),
        (
            "school-influenza",
            "fits/school-influenza.csv",
            "prevalence",
            {"infectiousness": (1.61747, 1.58905, 1.64641), "recovery": (1.73902, 1.66228, 1.81920)},
            3.5484,
        ),
    ],
)
def test_the_calibrations_of_independent_solvers(model, data, kind, expected, r0, capsys):
    flags = ["--data", str(SHARED / data), "--as", kind, "--json", *(f"--vary={name}" for name in expected)]
    assert main(["calibrate", str(SHARED / "fits" / f"{model}.toml"), *flags]) == 0
    fit = json.loads(capsys.readouterr().out)
    for name, numbers in expected.items():
        assert [fit["estimates"][name], *fit["intervals"][name]] == pytest.approx(numbers, rel=2e-4)
    assert fit["thresholds"]["R0"] == pytest.approx(r0, rel=2e-4)


def test_the_likelihoods_are_scipys():
    means = np.array([0.5, 4, 90])
    seen = np.array([0.0, 7, 60])
    counts = DataSet("prevalence", tuple(zip((1, 2, 3), seen, strict=True)))
    assert misfit(counts, means).log_likelihood == pytest.approx(stats.poisson.logpmf(seen, means).sum())
    assert overdispersed(counts, means, 3.0).log_likelihood == pytest.approx(
        stats.nbinom.logpmf(seen, 3, 3 / (3 + means)).sum()
    )
    tests = DataSet("serology", tuple((1, positive, 60) for positive in seen), sensitivity=0.9, specificity=0.8)
    assert misfit(tests, means / 100).log_likelihood == pytest.approx(
        stats.binom.logpmf(seen, 60, 0.2 + 0.7 * means / 100).sum()
    )


def test_a_survey_gives_the_closed_form_even_from_below_the_threshold():
    """With constant rates the share positive is 1 − exp(−λa), and R0 follows from λ."""
    positive = np.array([33, 82, 120, 176, 193])
    gamma = 20.0

    def deviance(force):
        test_positive = -0.95 * np.expm1(-force * AGES) + 0.02 * np.exp(-force * AGES)
        return -2 * stats.binom.logpmf(positive, 200, test_positive).sum()

    def r0(force):
        ill = (-np.expm1(-50 * force) / force + np.expm1(-50 * gamma) / gamma) / (gamma - force)
        return (50 / gamma + np.expm1(-50 * gamma) / gamma**2) / ill

    best = optimize.minimize_scalar(deviance, bounds=(0.01, 1), options={"xatol": 1e-10})
    ends = [optimize.brentq(lambda force: deviance(force) - best.fun - 3.841459, best.x, end) for end in (0.01, 1)]
    fit = epigui.calibrate(
        plain("sirs", recovery=gamma), survey(positive), "infectiousness", sensitivity=0.95, specificity=0.98
    )
    expected = [r0(force) for force in (best.x, *ends)]
    assert [fit.thresholds["R0"], *fit.threshold_intervals["R0"]] == pytest.approx(expected, rel=2e-4)
    assert fit.aic == pytest.approx(best.fun + 2, abs=1e-4)


def test_cases_by_period_and_band_and_numbers_ill_are_fitted_together():
    truth = outbreak()
    edges = np.linspace(0, 0.08, 7)
    counts = epigui.outcomes(truth.replace({"run.tolerance": 1e-5}), [0, 20], times=edges).counts["infections"]
    bands = [(0, 20), (20, 1000)]
    cases = []
    for (period, band), count in np.ndenumerate(counts):
        cases.append((edges[period], edges[period + 1], *bands[band], 0.3 * count))
    ill = list(zip(edges[1:], epigui.simulate(truth, edges[1:]).totals["I"], strict=True))
    data = [{"kind": "cases", "rows": cases}, {"kind": "prevalence", "rows": ill}]
    fit = epigui.calibrate(outbreak().replace({"curves.infectiousness": 0.05}), data, ["infectiousness", "reported 1"])
    assert fit.estimates == pytest.approx({"infectiousness": 0.5, "reported 1": 0.3}, rel=1e-3)
    assert fit.warnings == () and fit.deviance < 0.01


def test_it_says_what_cannot_be_told_apart_and_what_sits_on_a_bound():
    model = plain("sirs", recovery=0.5)
    data = survey([33, 82, 120, 176, 193])
    fit = epigui.calibrate(model, data, ["infectiousness", "susceptibility"])
    assert "cannot tell" in fit.warnings[0] and fit.intervals["infectiousness"] == (0, None)
    low, high = fit.threshold_intervals["R0"]
    assert high < 1.3 * low
    with pytest.raises(epigui.InputError, match="no interval"):
        epigui.uncertainty(fit.model, fit)
    fit = epigui.calibrate(
        model.replace({"parameters.vertical_transmission": 0.5}),
        survey([20, 82, 125, 176, 193]),
        ["infectiousness", "vertical_transmission"],
    )
    assert fit.estimates["vertical_transmission"] == 0 == fit.intervals["vertical_transmission"][0]
    assert "sits on its bound, 0" in fit.warnings[0]


def test_a_poor_fit_is_called_poor_and_a_negative_binomial_widens_the_interval():
    times = np.linspace(0.004, 0.08, 20)
    rng = np.random.default_rng(1)
    ill = rng.poisson(rng.gamma(5, epigui.simulate(outbreak(), times).totals["I"] / 5))
    data = {"kind": "prevalence", "rows": list(zip(times, ill, strict=True))}
    tight = epigui.calibrate(outbreak(), data, "recovery", noise="poisson")
    loose = epigui.calibrate(outbreak(), data, "recovery", noise="negative binomial")
    assert "The fit is poor" in tight.warnings[0] and loose.warnings == ()
    assert loose.intervals["dispersion"][0] < 5 < loose.intervals["dispersion"][1]
    assert loose.intervals["recovery"][0] < 1 < loose.intervals["recovery"][1] and loose.aic < tight.aic


@pytest.mark.parametrize(
    ("model", "data", "vary", "settings", "complaint"),
    [
        ("sirs-measles", survey([1] * 5), "recovry", {}, 'Did you mean "recovery"'),
        ("sirs-measles", survey([1] * 5), "waning", {}, "zero at every age"),
        ("sirs-measles", survey([1] * 5), "reported", {}, "Only cases"),
        ("sirs-measles", survey([1] * 5), "recovery", {"noise": "poisson"}, "does not apply to serology"),
        ("sirs-measles", survey([1] * 5), "recovery", {"compartments": ["X"]}, 'compartment "X" is unknown'),
        ("sirs-measles", survey([1] * 5), "recovery", {"sensitivity": 95}, "sensitivity: it must be"),
        ("sirs-measles", survey([300] * 5), "recovery", {}, "row 1 is not possible"),
        ("sirs-measles", "survey.csv", "recovery", {}, "not a path"),
        ("sirs-measles", [], "recovery", {}, "no data"),
        ("outbreak-final-size", survey([1] * 5), "infectiousness", {}, "single outbreak has none"),
        ("two-sex-endemic", survey([1] * 5), "contacts", {}, "only to numbers ill"),
    ],
)
def test_a_mistake_is_named(model, data, vary, settings, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.calibrate(case(model), data, vary, **settings)


def test_a_survey_is_held_against_the_start_and_not_a_programme_that_is_still_to_come():
    before = case("sirs-measles")
    dose = {"age": 1, "from": "S", "to": "R", "share": "coverage"}
    phased_in = {"years": [0, 5], "values": [0, 1]}
    planned = before.replace({"parameters.coverage": 0.9, "routine": [dose], "timelines.coverage": phased_in})
    data = (DataSet("serology", ((2, 30, 100), (6, 80, 100))),)
    (ours,) = predicted(planned, data).by_data_set
    (expected,) = predicted(before, data).by_data_set
    assert ours.at_rows == pytest.approx(expected.at_rows, rel=1e-5)
