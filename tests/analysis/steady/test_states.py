import math

import numpy as np
import pytest
from scipy.optimize import brentq

import epigui
from epigui.analysis.engine.solving import summarize
from epigui.analysis.steady.scan import all_roots
from tests.cases import AGE_KINDS, case, changed, plain, random_model


@pytest.mark.parametrize("gamma", [0.1, 52, 1e5])
def test_constant_rates_have_closed_forms(gamma):
    def mean_infected(rate):
        return (50 + math.expm1(-50 * rate) / rate) / rate

    analysis = epigui.analyze(plain("sis", recovery=gamma, infectiousness=gamma / 20))
    force = brentq(lambda x: gamma / 20 * mean_infected(x + gamma) - 1, 0, 10 * gamma, rtol=1e-14)
    assert analysis.thresholds["R0"] == pytest.approx(gamma / 20 * mean_infected(gamma), rel=1e-7)
    assert analysis.equilibria[1].force == pytest.approx(force, rel=1e-7)


def test_demography_of_constant_rates():
    demography = epigui.analyze(plain("si", mortality=0.05, fertility=0.09, max_age=600)).to_dict()["demography"]
    assert demography["life_expectancy"] == pytest.approx(20)
    assert demography["net_reproduction"] == pytest.approx(1.8)
    assert demography["growth_rate"] == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("formula", "integral"),
    [
        ("100*(abs(a - 30.123) < 0.001)", 0.2),
        ("exp(-((a - 30.123)/0.001)^2)", 0.001 * math.sqrt(math.pi)),
        ("sqrt(a)", 50**1.5 / 1.5),
        ("max(0, 1 - abs(a - 7.77)/0.01, -a)", 0.01),
        ("1 + sin(40*a)", 50 + (1 - math.cos(2000)) / 40),
    ],
)
def test_narrow_features_of_formulas_are_seen(formula, integral):
    demography = epigui.analyze(plain("sis", fertility=formula)).to_dict()["demography"]
    assert demography["net_reproduction"] == pytest.approx(integral, rel=1e-6)


@pytest.mark.parametrize("kind", AGE_KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_states_reproduce_themselves_and_need_no_clamp(kind, seed):
    summary = summarize(random_model(kind, seed))
    for state in summary.states:
        assert state.residual < 1e-10
        if state.population:
            unclamped = summary.system.life_course(summary.system.under(state.group_forces), state.newborns)
            assert unclamped.min() >= -1e-12 * state.births


def test_the_scan_finds_a_pair_between_two_points():
    points = np.linspace(0, 10, 11)

    def function(x):
        return (x - 4.3) ** 2 - 1e-6

    assert all_roots(function, points, function(points)) == pytest.approx([4.299, 4.301])


@pytest.mark.parametrize(("target", "count"), [(1 - 1e-5, 1), (1 + 1e-5, 2)])
def test_the_endemic_state_appears_exactly_at_the_threshold(target, count):
    model = case("sis-endemic")
    curve = model.curve("curves.infectiousness").scaled(target / epigui.analyze(model).thresholds["R0"])
    assert len(epigui.analyze(changed(model, infectiousness=curve)).equilibria) == count


def test_every_member_of_a_continuum_is_steady():
    (family,) = epigui.analyze(case("sis-continuum")).families
    for share in (0.01, 0.5, 1.0):
        member = family.member(share)
        assert (member.kind, member.newborn_prevalence) == ("endemic", share)
        assert member.residual < 1e-10


def test_a_continuum_without_contagion():
    analysis = epigui.analyze(plain("sirs", infectiousness=0, vertical_transmission=1))
    assert analysis.thresholds["R0"] is None
    assert analysis.families[0].member(0.3).prevalence == pytest.approx(0.3)


def test_an_outside_source_needs_no_contagion():
    (state,) = epigui.analyze(plain("sir-external", infectiousness=0, external_force=0.1)).equilibria
    assert (state.kind, state.force) == ("endemic", 0)
    assert state.prevalence == pytest.approx(1 + math.expm1(-5) / 5)


def test_a_very_weak_outside_source_is_found():
    (state,) = epigui.analyze(case("sir-external", external_force=1e-19)).equilibria
    (stronger,) = epigui.analyze(case("sir-external", external_force=1e-13)).equilibria
    assert state.prevalence / stronger.prevalence == pytest.approx(1e-6, rel=1e-6)


def test_no_endemic_state_when_infection_comes_too_late_to_check_births():
    analysis = epigui.analyze(case("si-regulated", susceptibility="a > 30"))
    assert analysis.thresholds["R_alpha"] < 1
    assert [state.kind for state in analysis.equilibria] == ["trivial"]


def test_free_population_at_replacement_has_a_state_of_every_size():
    analysis = epigui.analyze(plain("si", disease_mortality=0.1))
    assert [state.kind for state in analysis.equilibria] == ["trivial", "disease-free"]
    assert analysis.families[0].member(7.0).population == pytest.approx(350)


def test_free_population_of_self_replacing_infectives():
    fertility = 0.02 / -math.expm1(-1)
    analysis = epigui.analyze(plain("si", disease_mortality=0.02, fertility=fertility, vertical_transmission=1))
    assert [state.prevalence for state in analysis.equilibria] == [None, 1]
    assert analysis.families[0].member(3.0).residual < 1e-7


def test_infected_newborns_can_replace_all_the_others():
    # Every child of an infected mother is infected, and under this force the others have too few children to last.
    model = epigui.example("si-all-infected").replace({"population.mode": "stable", "curves.infectiousness": 3e-6})
    state = epigui.analyze(model).equilibria[-1]
    assert state.newborn_prevalence == pytest.approx(1)
    assert state.force == pytest.approx(epigui.simulate(changed(model, years=1500), [1500]).force[0], rel=1e-3)
    assert state.stable
