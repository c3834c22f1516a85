"""An open last group. With level rates the model is a system of ordinary differential equations."""

import numpy as np
import pytest
from scipy.optimize import fsolve

import epigui
from epigui.analysis.age.incidence import run_incidence
from epigui.analysis.edits.restart import with_endemic_start, without_endemic_start
from epigui.analysis.engine.solving import solved
from epigui.analysis.results.by_age_band import age_band
from epigui.analysis.solve_request import Keep, KeptRun
from epigui.support.errors import LimitError
from tests.analysis.age.test_pair_rates import NOT_IN_TIME, assert_adjoint_matches_differences
from tests.cases import case, changed, plain
from tests.plain_solver.random_mixing import with_open_group

OPEN = {"population.open_ended": True}


def level(kind, max_age, **rates):
    return plain(kind, max_age=max_age, **{"mortality": 0.05, "fertility": 0.05, "I": 0.01} | rates).replace(OPEN)


def jacobian(function, point):
    steps = 1e-6 * np.eye(len(point))
    return np.transpose([(function(point + step) - function(point - step)) / 2e-6 for step in steps])


@pytest.mark.parametrize("seed", range(8))
def test_level_rates_give_the_states_and_roots_of_the_equations_without_age(seed):
    rng = np.random.default_rng(seed)
    deaths, recovery, waning = rng.uniform([0.02, 0.1, 0.0], [0.1, 2.0, 0.1])
    vertical = 0.4 * (seed % 2)
    reproduction = [0.9, 1.5, 3, 6][seed // 2]
    contact = reproduction * (recovery + (1 - vertical) * deaths)
    rates = {"mortality": deaths, "recovery": recovery, "waning": waning, "vertical_transmission": vertical}
    model = level("sirs", rng.uniform(5, 60), infectiousness=contact * deaths, **rates)

    def change(shares):
        ill, immune = shares
        infections = contact * ill * (1 - ill - immune) + vertical * deaths * ill
        return np.array([infections - (recovery + deaths) * ill, recovery * ill - (waning + deaths) * immune])

    analysis = epigui.analyze(model)
    state = analysis.equilibria[-1]
    shares = np.array([state.totals["I"], state.totals["R"]]) / state.population
    assert analysis.thresholds["R0"] == pytest.approx(reproduction, rel=1e-6)
    assert state.population == pytest.approx(1 / deaths, rel=1e-6)
    assert shares == pytest.approx(fsolve(change, shares, xtol=1e-9), rel=1e-6)
    assert (state.prevalence > 0) == (reproduction > 1)
    slopes = jacobian(change, shares)
    roots = np.linalg.eigvals(slopes if state.prevalence else slopes[:1, :1])
    assert state.stability.is_certified
    assert state.leading_root == pytest.approx(max(roots, key=lambda root: (root.real, root.imag)), rel=1e-4)


def test_the_mean_age_at_infection_takes_in_the_years_spent_in_the_open_group():
    state = epigui.analyze(level("sirs", 3, recovery=1, infectiousness=0.1)).equilibria[-1]
    assert state.mean_age_at_infection == pytest.approx(1 / (state.force + 0.05), rel=1e-6)


def test_a_fertile_open_group_gives_the_growth_of_births_less_deaths():
    for births in (0.01, 0.08):
        demography = epigui.analyze(level("si", 7, fertility=births)).to_dict()["demography"]
        assert demography["growth_rate"] == pytest.approx(births - 0.05, rel=1e-6)
        assert (demography["life_expectancy"], demography["net_reproduction"]) == pytest.approx((20, 20 * births))


def test_a_later_start_of_the_open_group_changes_nothing_if_rates_are_level_by_then():
    dose = {"age": 8, "from": "S", "to": "R", "share": 0.7}
    early = case("open-ages").replace({"routine": [dose]})
    held = {
        key: early[key].replace("*a", "*min(a, 8)")
        for key in early
        if isinstance(early[key], str) and "*a" in early[key]
    }
    late = early.replace(held | {"population.max_age": 11.3})
    first, second = (epigui.analyze(model) for model in (early, late))
    assert first.thresholds == pytest.approx(second.thresholds, rel=1e-6)
    for name in ("prevalence", "population", "mean_age_at_infection", "leading_root"):
        assert getattr(first.equilibria[1], name) == pytest.approx(getattr(second.equilibria[1], name), rel=1e-5)
    first, second = (epigui.outcomes(model, [0, 8]).totals for model in (early, late))
    for name in ("infections", "doses"):
        assert first[name] == pytest.approx(second[name], abs=2e-3 * second[name].sum())
    first, second = (epigui.simulate(model, np.arange(9.0)) for model in (early, late))
    assert first.reproduction == pytest.approx(second.reproduction, rel=0.01)


@pytest.mark.parametrize("mode", ["stationary", "stable", "free", "closed"])
def test_the_profiles_and_the_open_group_add_up_to_the_totals(mode):
    model = changed(case("open-ages"), mode=mode, max_age=7.7)
    run = solved(model, Keep(KeptRun(np.linspace(0, 3, 7), has_census=True))).run
    band = age_band(run, 7.7, np.inf).people
    for name, total in run.totals.items():
        closed = np.trapezoid(run.profiles[name], run.ages)
        assert closed + run.open_group[name] == pytest.approx(total, abs=1e-3 * total.max())
        assert band[name] == pytest.approx(run.open_group[name], abs=1e-4 * total.max())


def test_an_endemic_start_stays_there_with_its_open_group():
    model = case("open-ages").replace({"run.start": "endemic", "mixing": {"kernel": "1 + exp(-(a - b)^2/9)"}})
    state = epigui.analyze(model).equilibria[-1]
    run = epigui.simulate(model, [0, 1, 4])
    assert run.prevalence == pytest.approx(state.prevalence, rel=1e-3)
    assert run.open_group["I"] == pytest.approx(state.open_group["I"], rel=2e-3)
    assert run.reproduction == pytest.approx(1, rel=0.01)
    in_the_open_group = epigui.outcomes(model, [0, 8]).totals["infections"][1] / model.years
    assert run_incidence(model, run)[:, -1] == pytest.approx(in_the_open_group, rel=5e-3)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 10, 11])
def test_the_adjoint_has_the_slopes_of_the_threshold(seed):
    assert_adjoint_matches_differences(epigui.from_dict(with_open_group(seed, without=NOT_IN_TIME)))


def test_the_years_left_to_live_go_on_past_the_oldest_age():
    model = level("si", 10, disease_mortality=0.1).replace(
        {"outcomes.lost": {"count": "deaths", "weight": "life_left"}}
    )
    totals = epigui.outcomes(changed(model, years=2), [0, 10]).totals
    assert totals["lost"] == pytest.approx(20 * totals["deaths"], rel=1e-5)


def test_the_best_schedule_is_that_of_a_life_too_long_for_anyone():
    rates = {"mortality": 0.2, "recovery": 2, "waning": 0.05, "infectiousness": 1.2}
    models = level("sirs", 10, **rates), plain("sirs", max_age=80, **rates)
    found, expected = (epigui.plan_vaccination(model, ages=(0, 10)) for model in models)
    assert found.doses == pytest.approx(expected.doses, rel=1e-3)


def test_an_open_group_that_nobody_leaves_is_refused():
    with pytest.raises(epigui.InputError, match=r"open_ended: curves\.mortality must be above 0 at age 50"):
        plain("sis").replace(OPEN)
    with pytest.raises(epigui.InputError, match="open_ended: it is true or false"):
        plain("sis").replace({"population.open_ended": 1})
    with pytest.raises(LimitError, match="shrinks faster than its last group dies"):
        epigui.analyze(level("sis", 50, mode="stable", mortality=0.001, fertility="0.01*(a < 30)"))


def test_a_dose_or_a_campaign_within_an_open_group_is_refused():
    move = {"from": "S", "to": "R", "share": 0.5}
    model = level("sirs", 10)
    assert model.replace({"routine": [{**move, "age": 10}], "campaigns": [{**move, "year": 1, "ages": [10, 99]}]}).doses
    with pytest.raises(epigui.InputError, match=r"dose is given at age 11, but ages 10\+ are one group"):
        model.replace({"routine": [{**move, "age": 11}]})
    with pytest.raises(epigui.InputError, match=r"campaign starts at age 11, but ages 10\+ are one group"):
        model.replace({"campaigns": [{**move, "year": 1, "ages": [11, 99]}]})


def test_curves_drawn_from_the_endemic_state_give_the_open_group_its_own_people():
    fixed = level("sirs", 5, recovery=0.2, infectiousness=0.6, I=0).replace({"mixing": {"frequency_dependent": True}})
    free = level("si", 5, fertility=0.1, disease_mortality=0.1, infectiousness=1e-3, I=0)
    for model in (fixed, free):
        state = epigui.analyze(model).equilibria[-1]
        run = epigui.simulate(without_endemic_start(with_endemic_start(model)), [0, 1])
        assert {name: people[0] for name, people in run.open_group.items()} == pytest.approx(state.open_group, rel=2e-3)
