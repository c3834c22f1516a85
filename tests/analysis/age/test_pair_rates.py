"""Frequency dependence, WAIFW matrices and kernels, against their simpler twins and closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

import epigui
from epigui.analysis.age.age_groups import memberships
from epigui.analysis.age.system import fine_system
from epigui.analysis.age.transmission import groups_of, rates_between, with_finer_kernel
from epigui.analysis.steady.adjoint import full_sensitivity
from epigui.analysis.steady.summary import refined
from epigui.analysis.steady.thresholds import thresholds
from epigui.support.errors import LimitError
from tests.cases import case, changed, plain
from tests.plain_solver.random_mixing import with_pair_rates

SIRS = {"recovery": 0.6, "waning": 0.05, "vertical_transmission": 0.3, "mortality": 0.01, "I": 0.01, "years": 30}
NOT_IN_TIME = ("timeline", "repeating", "dated", "changing", "campaign", "season", "outside", "real_start")


def assert_twins(first, second, within):
    one = epigui.analyze(first)
    other = epigui.analyze(second)
    assert other.thresholds == pytest.approx(one.thresholds, rel=within)
    assert len(one.equilibria) == 2
    for expected, found in zip(one.equilibria, other.equilibria, strict=True):
        assert found.stability.is_certified
        assert (found.prevalence, found.population) == pytest.approx((expected.prevalence, expected.population), within)
        assert found.leading_root == pytest.approx(expected.leading_root, rel=1e-4)
    assert found.mean_age_at_infection == pytest.approx(expected.mean_age_at_infection, rel=within)
    expected, found = (epigui.simulate(model, np.linspace(0, model.years, 13)) for model in (first, second))
    assert found.prevalence == pytest.approx(expected.prevalence, abs=2 * first.tolerance * expected.prevalence.max())
    assert found.reproduction == pytest.approx(expected.reproduction, rel=0.01)


def test_a_separable_kernel_is_proportionate_mixing():
    simple = plain("sirs", susceptibility="1 + (5 <= a < 15.3)", infectiousness="0.08*exp(-a/30)", **SIRS)
    kernel = {"kernel": "0.08*(1 + (5 <= a < 15.3))*exp(-b/30)"}
    assert_twins(simple, plain("sirs", infectiousness=1, **SIRS).replace({"mixing": kernel}), within=1e-5)


def test_a_matrix_of_one_group_is_proportionate_mixing():
    matrix = {"ages": [0], "waifw": [[0.05]]}
    one_group = plain("sirs", infectiousness=1, **SIRS).replace({"mixing": matrix})
    assert_twins(plain("sirs", infectiousness=0.05, **SIRS), one_group, within=1e-6)


def test_frequency_dependence_divides_by_the_people():
    people = (1 - np.exp(-0.01 * 50)) / 0.01
    divided = plain("sirs", infectiousness=2, **SIRS).replace({"mixing": {"frequency_dependent": True}})
    assert_twins(plain("sirs", infectiousness=2 / people, **SIRS), divided, within=1e-6)


@pytest.mark.parametrize("rates", [{"ages": [0, 6, 11], "waifw": [[1, 1, 1]] * 3}, {"kernel": "1"}])
def test_even_rates_are_divided_by_all_the_living_when_the_disease_kills(rates):
    model = case("mixing-frequency")
    assert_twins(model, model.replace({"mixing": rates | {"frequency_dependent": True}}), within=1e-6)


def test_a_row_is_the_person_and_a_column_the_infective():
    for rates in ({"ages": [0, 10], "waifw": [[0, 1], [0, 0]]}, {"kernel": "(a < 10)*(b >= 10)"}):
        model = plain("sis", years=0.01).replace({"mixing": rates})
        assert epigui.simulate(changed(model, I="0.5*(a > 20)"), [0]).force[0] == pytest.approx(0.02 * 15 * 10 / 50)
        assert epigui.simulate(changed(model, I="0.5*(a < 5)"), [0]).force[0] == 0


def outbreak(kernel):
    """R0 is then the leading eigenvalue of the kernel on ages 0 to 50."""
    return plain("sirs", mode="closed", infectiousness=1, recovery=1, I=1e-3).replace({"mixing": {"kernel": kernel}})


def test_a_kernel_with_a_ridge_has_its_closed_form():
    # The eigenfunctions of exp(−|a − b|/s) are cos(ω·(a − 25)), where tan(25·ω) = 1/(s·ω).
    scale = 4
    frequency = brentq(lambda omega: np.tan(25 * omega) - 1 / (scale * omega), 1e-6, np.pi / 50 - 1e-9)
    summary = refined(outbreak(f"exp(-abs(a - b)/{scale})"), (), may_preview=False)
    assert summary.threshold("R0") == pytest.approx(2 * scale / (1 + (scale * frequency) ** 2), rel=1e-6)


def test_a_kernel_with_a_cliff_has_its_closed_form():
    # On ages 0 to 2 with a reach of 1, the eigenfunction is even about 1, and R·u′(x) = u(1 − x) on the first half.
    # So it is a sine wave there, and u(0) = ∫₀¹ u/R gives this equation.
    eigenvalue = brentq(lambda value: (1 + np.sin(1 / value)) / np.cos(1 / value) - 2, 1, 2)
    summary = refined(outbreak("abs(a - b) < 25"), (), may_preview=False)
    assert summary.threshold("R0") == pytest.approx(25 * eigenvalue, rel=1e-5)


def test_the_fit_to_a_smooth_kernel_is_of_fourth_order():
    model = outbreak("2 + sin(a/9)*cos(b/7) + cos((a - b)/6)")
    ages = np.linspace(0, 50, 801)
    errors = []
    for factor in (2, 4):
        groups = groups_of(with_finer_kernel(model, factor))
        shares = memberships(groups, ages)
        assert shares.sum(axis=1) == pytest.approx(1)
        fitted = shares @ rates_between(model, groups) @ shares.T
        errors.append(np.linalg.norm(fitted - model.mixing(ages[:, None], ages)))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)


def test_a_kernel_too_sharp_to_follow_is_refused(monkeypatch):
    monkeypatch.setattr("epigui.analysis.steady.summary.MOST_SMOOTH_GROUPS", 100)
    model = changed(outbreak("exp(-((a - b)/0.2)^2)"), susceptibility="1 + 5*(20 < a < 20.3)")
    with pytest.raises(LimitError, match=r"mixing\.kernel changes too sharply"):
        refined(model, (), may_preview=False)


def assert_adjoint_matches_differences(model):
    sensitivity = full_sensitivity(model)
    for name in ("mortality", "fertility", "recovery", "susceptibility", "infectiousness"):
        moved = [fine_system(model.with_factors({name: 1 + step})) for step in (-1e-4, 1e-4)]
        low, high = (thresholds(system)[model.reproduction_number].value for system in moved)
        slope = (high - low) / 2e-4 / sensitivity.value
        assert sensitivity.elasticities[f"curves.{name}"] == pytest.approx(slope, abs=1e-5), name
    assert sensitivity.elasticities["population.births"] == (0 if model.is_frequency_dependent else 1)


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 8, 12, 13, 17])
def test_the_adjoint_has_the_slopes_of_the_threshold(seed):
    assert_adjoint_matches_differences(epigui.from_dict(with_pair_rates(seed, without=NOT_IN_TIME)))
