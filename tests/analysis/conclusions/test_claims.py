"""What is known of the constant model never becomes a claim about one that changes."""

import math

import pytest

import epigui
from epigui.analysis.conclusions import claims
from epigui.analysis.conclusions.claims import Grounds
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.text.terminal import analysis_text
from epigui.analysis.text.verdict import STILL_RUNNING, verdict, worded
from epigui.analysis.text.wording import state_names
from tests.cases import case, plain

IN_TIME = [
    {"season.amplitude": 0.2},
    {"changes": [{"year": 5, "vary": "fertility", "factor": 3}]},
    {"timelines.fertility": {"years": [0, 0.5], "values": [1, 3], "repeat": 1}},
    {"campaigns": [{"year": 1, "from": "S", "to": "R", "share": 0.5, "ages": [0, 10], "repeat": 3}]},
]


@pytest.fixture
def shrinking():
    return case("now-birth-season").at(0)


@pytest.mark.parametrize("edit", IN_TIME)
def test_a_steady_state_cannot_be_claimed_of_a_model_that_changes(shrinking, edit):
    with pytest.raises(ValueError, match="changes in time"):
        claims.EndemicState(shrinking.replace(edit), Grounds.COMPUTED, 0.1, stable=True, stability="stable")


@pytest.mark.parametrize("edit", IN_TIME)
def test_a_verdict_refuses_the_fate_of_the_constant_model(shrinking, edit):
    fate = claims.PopulationFate(shrinking, Grounds.COMPUTED, "dies out", -0.01)
    with pytest.raises(ValueError, match="another model"):
        claims.Verdict(shrinking.replace(edit), fate)


@pytest.mark.parametrize("edit", IN_TIME)
def test_before_the_long_run_nothing_is_said_of_a_model_that_changes(shrinking, edit):
    assert "population dies out" in verdict(with_stability(summarize(shrinking)))
    assert verdict(with_stability(summarize(shrinking.replace(edit)))) == STILL_RUNNING


def test_with_seasons_a_larger_outbreak_persists_only_if_one_does_in_a_run():
    seasonal = case("custom-bistable", I=1e-6).replace({"season.amplitude": 0.05})
    assert "a larger one can persist" in epigui.analyze(seasonal).verdict
    halved = {"years": [0, 0.5], "values": [1, 0.2], "interpolation": "step", "repeat": 1}
    weakened = seasonal.replace({"timelines.infectiousness": halved})
    assert epigui.analyze(weakened).verdict.startswith("The disease dies out, and would even if half")


def test_waves_are_named_only_if_the_plot_shows_them():
    analysis = epigui.analyze(epigui.example("hpv"))
    assert analysis.equilibria[-1].wave_period
    assert "waves" not in analysis.verdict


def test_the_theorems_say_when_they_are_not_about_the_run():
    model = case("now-terms")
    scope = "The theorems are about the constant model, without timelines"
    assert scope in analysis_text(with_stability(summarize(model)))
    assert any(scope in caveat for caveat in epigui.analyze(model).to_dict()["caveats"])
    assert "theorems" not in analysis_text(with_stability(summarize(model.at(0))))


def test_an_outbreak_that_is_cut_short_is_given_no_doubling_time():
    model = plain("sirs", mode="closed", recovery=50, infectiousness=2.5, I=1e-6, years=1)
    assert "doubles" in epigui.analyze(model).verdict
    campaign = {"year": 1 / 365.25, "from": "S", "to": "R", "share": 0.5, "ages": [0, model.max_age]}
    assert "doubles" not in epigui.analyze(model.replace({"campaigns": [campaign]})).verdict


def test_a_population_that_never_meets_the_disease_is_not_said_to_grow_despite_it():
    model = epigui.example("si-outgrown").replace({"initial.I": 0})
    assert epigui.analyze(model).verdict == "Nobody is infected at the start, so nobody ever is."
    assert epigui.long_run(model).kind == "growth"
    assert verdict(summarize(model)) == f"The population grows without bound. {STILL_RUNNING}"
    before, after = epigui.simulate(model, [200, 300]).population
    rate = epigui.analyze(model).to_dict()["long_run_growth_rate"]
    assert rate == pytest.approx(math.log(after / before) / 100, rel=0.01)


def test_a_rare_infection_grows_over_the_whole_period():
    caveats = epigui.analyze(case("now-campaigns")).to_dict()["caveats"]
    (growth,) = [caveat for caveat in caveats if "rare infection" in caveat]
    assert growth.startswith("With the campaigns, a rare infection is multiplied by 0.")
    assert growth.endswith("every 2 years.")


def test_the_ends_of_a_narrow_cycle_are_told_apart():
    model = case("now-terms")
    cycle = claims.Cycles(model, Grounds.SEEN, period=1.25, lowest=0.8162, highest=0.8231, is_driven=True)
    sentence = worded(claims.Verdict(model, claims.Persists(model, Grounds.SEEN, cycle, otherwise=None, years=100)))
    assert sentence.endswith("repeats every 1.25 years, between 81.6% and 82.3% prevalence.")


def test_a_strain_that_can_return_is_named_plainly_and_not_said_to_be_gone():
    analysis = epigui.analyze(case("now-free-strains"))
    years = analysis.to_dict()["long_run"]["years"]
    assert analysis.verdict == (
        f"Only the main strain is left by year {years:.0f}, at 1.07% prevalence. "
        "That may not last, since strain “other” could spread from a few cases."
    )
    assert "Only the main strain" in state_names(analysis.equilibria)
