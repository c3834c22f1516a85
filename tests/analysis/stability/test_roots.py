import numpy as np
import pytest
from scipy.optimize import brentq

import epigui
from epigui.analysis.edits.restart import starting_at
from epigui.analysis.engine.solving import summarize
from epigui.analysis.stability import search
from epigui.analysis.stability.characteristic import Characteristic
from epigui.analysis.text.wording import behaviour
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scene, scenario_of
from tests.cases import KINDS, case, changed, plain, random_model


@pytest.mark.parametrize(("gamma", "beta"), [(0.1, 0.004), (52, 2), (52, 0.5)])
def test_the_disease_free_root_of_constant_rates(gamma, beta):
    rate = brentq(lambda x: beta * (50 + np.expm1(-50 * x) / x) / x - 1, 1e-3, 1e3, rtol=1e-14)
    state = epigui.analyze(plain("sis", recovery=gamma, infectiousness=beta)).equilibria[0]
    assert state.leading_root == pytest.approx(rate - gamma, rel=1e-6)


def test_the_count_matches_lotkas_known_roots():
    # With all births near age 25 and net reproduction 2, the roots are near (log 2 + 2πik)/25, drifting left.
    summary = summarize(plain("si", fertility="abs(a - 25) < 1"))
    function = Characteristic(summary.system, summary.states[0])
    roots = (np.log(2) + 2j * np.pi * np.arange(12)) / 25
    for _ in range(50):
        roots = (np.log(2 * np.sinh(roots) / roots) + 2j * np.pi * np.arange(12)) / 25
    for line in (0.03, 0.02, 0.001, -0.02):
        assert function.count(line).roots == max(2 * np.sum(roots.real > line) - 1, 0)


def test_a_double_root_counts_twice():
    judged = epigui.analyze(plain("si", fertility=0.04, vertical_transmission=1)).equilibria[0].stability
    assert (judged.count, judged.stable, judged.is_certified) == (2, False, True)


def test_a_root_at_zero_is_not_called():
    analysis = epigui.analyze(epigui.scale_to(case("sis-endemic"), "infectiousness", "R0", 1))
    state = analysis.equilibria[0]
    assert state.stable is None
    assert state.stability.word == "too near zero to call"


def test_an_unfinished_count_is_never_called_stable(monkeypatch):
    monkeypatch.setattr(search, "WORK_LIMIT", 1e4)
    analysis = epigui.analyze(case("sirs-measles"))
    assert analysis.equilibria[1].stable is None
    assert "not certified" in analysis.verdict


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_small_disturbance_follows_the_leading_root(kind, seed):
    model = random_model(kind, seed)
    state = epigui.analyze(model).equilibria[-1]
    root = state.leading_root
    assert state.stability.is_certified
    if root is None or state.kind == "trivial":
        state = epigui.analyze(model).equilibria[0]
        root = state.leading_root
    if state.kind == "trivial":
        model = changed(model, infectiousness=0, I=0, years=400)
        run = epigui.simulate(model, times=[300, 400])
        assert np.log(run.population[1] / run.population[0]) / 100 == pytest.approx(root.real, rel=0.01)
        return
    if kind == "two-sex-si":
        settled = starting_at(changed(model, tolerance=1e-8), state)
        women = settled.values["initial.If"] * 0.999 if state.prevalence else 1e-20 * state.population
        disturbed = settled.replace({"initial.If": women})
    else:
        settled = starting_at(changed(model, tolerance=0.5), state)
        share = settled.curve("initial.I").scaled(0.999) if state.prevalence else 1e-20
        disturbed = settled.replace({"initial.I": share})
    assert_follows(root, settled, disturbed)


@pytest.mark.parametrize("name", ["rates-tuberculosis", "rates-stages", "forces-two-sexes", "forces-two-strains"])
def test_the_roots_of_format_2_match_a_simulated_nudge(name):
    model = slow(name)
    state = epigui.analyze(model).equilibria[-1]
    assert state.stability.is_certified
    assert state.prevalence
    settled = starting_at(changed(model, tolerance=0.5), state)
    key = f"initial.{model.structure.names[model.structure.born_infected]}"
    assert_follows(state.leading_root, settled, settled.replace({key: settled.curve(key).scaled(0.999)}))


@pytest.mark.parametrize(
    "mixing",
    [
        {},
        {"ages": [0, 7, 11], "waifw": [[2, 1, 0.3], [0.6, 1.5, 0.2], [0.4, 0.9, 1]]},
        {"kernel": "0.3 + 2*exp(-((a - b)/5)^2)"},
    ],
)
def test_the_roots_of_a_frequency_dependent_disease_that_kills_match_a_simulated_nudge(mixing):
    model = case("mixing-frequency").replace({"mixing": mixing | {"frequency_dependent": True}})
    state = epigui.analyze(model).equilibria[-1]
    assert state.stability.is_certified
    settled = starting_at(changed(model, tolerance=0.5), state)
    assert_follows(state.leading_root, settled, changed(settled, C=settled.curve("initial.C").scaled(0.999)))


def test_the_roots_with_an_open_group_match_a_simulated_nudge():
    model = changed(case("open-ages"), infectiousness=0.0012)
    state = epigui.analyze(model).equilibria[-1]
    assert state.stability.is_certified
    settled = starting_at(changed(model, tolerance=0.5), state)
    assert_follows(state.leading_root, settled, changed(settled, I=settled.curve("initial.I").scaled(0.999)))


def slow(name):
    """With a leading root that stands clear of the rest."""
    model = case(name)
    return epigui.scale_to(model, "infectiousness", model.reproduction_number, 1.1) if "sexes" in name else model


def infected(model, times):
    run = epigui.simulate(changed(model, years=times[-1]), times)
    return run.prevalence * run.population


def assert_follows(root, settled, disturbed):
    times = np.linspace(3, 14, 120) / abs(root.real)
    gap = (infected(disturbed, times) - infected(settled, times)) * np.exp(-root.real * times)
    # Prony's method: the modes left in the signal, once the predicted decay is divided out.
    lagged = np.lib.stride_tricks.sliding_window_view(gap, 41)
    _, strengths, basis = np.linalg.svd(lagged, full_matrices=False)
    basis = basis[strengths > 1e-4 * strengths[0]].T
    one_step = np.linalg.pinv(basis[:-1]) @ basis[1:]
    modes = np.log(np.linalg.eigvals(one_step).astype(complex)) / (times[1] - times[0])
    assert np.abs(modes - 1j * root.imag).min() < 0.03 * abs(root)
    assert 0.2 < np.abs(gap[60:]).max() / np.abs(gap[:60]).max() < 2


@pytest.mark.parametrize("max_age", [60, 100, 120])
def test_the_waves_do_not_depend_on_the_oldest_age(max_age):
    state = epigui.analyze(case("waves-measles", max_age=max_age)).equilibria[-1]
    assert state.wave_period == pytest.approx(3.1, rel=0.02)


def test_the_card_the_roots_view_and_the_verdict_name_the_same_waves():
    scenario = scenario_of(case("waves-measles"), needs=["summary"])
    judged = scenario.summary.states[-1].stability
    view = Panel.of("roots").view(Scene(scenario))
    assert judged.period == pytest.approx(83, abs=1)
    assert judged.wave.rate in judged.roots
    for words in (behaviour(judged), view.plots[-1].title, epigui.analyze(scenario.model).verdict):
        assert "3.1 years apart" in words
        assert "83" not in words


def test_waves_are_found_far_left_of_the_leading_root():
    # Like SIRS without ages, whose endemic Jacobian is [[−λ − δ, −γ − δ], [λ, 0]].
    state = epigui.analyze(plain("sirs", recovery=50, waning=1, infectiousness=4)).equilibria[-1]
    roots = np.linalg.eigvals([[-state.force - 1, -51], [state.force, 0]])
    assert state.wave_period == pytest.approx(2 * np.pi / roots.imag.max(), rel=0.01)
