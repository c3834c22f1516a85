"""Infections that last for less than the width of a cohort."""

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import solved
from epigui.analysis.simulation import cohort_tables, refinement, settling
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.solve_request import Keep, KeptRun
from tests.cases import changed, plain

DOSE = {"age": 0.8, "from": "S", "to": "R", "share": 0.6}
FAST = plain("sirs", recovery=50, infectiousness=2.2, waning=0, I=1e-4, years=12, tolerance=1e-3)
ONE_GREAT_WAVE = FAST.replace({"routine": [DOSE], "population.open_ended": True, "curves.mortality": 0.02})


@pytest.mark.parametrize("edge", [20, 20.3])
def test_a_brief_infection_is_emitted_in_the_group_where_it_was_caught(edge, monkeypatch):
    # The young are never infected, so what they would pass on must make no difference.
    def growth(from_the_young):
        mixing = {"ages": [0, edge], "contacts": [[0, 0], [from_the_young, 1]]}
        model = epigui.scale_to(FAST.replace({"mixing": mixing, "initial.I": 1e-12}), "infectiousness", "R0", 1.1)
        readings = Pass(Setup(model), 0.5, 1.0, 1e-7).solved().readings(np.array([0.5, 1.0]))
        return np.log(readings[1, 1] / readings[1, 0]) / 0.5

    error = growth(10) - growth(0)
    monkeypatch.setattr(cohort_tables, "_BRIEF", np.inf)
    error_of_even_shares = growth(10) - growth(0)
    assert abs(error) < 0.02 * abs(error_of_even_shares)


@pytest.fixture
def splices(monkeypatch):
    """The year of each."""
    years = []
    spliced = refinement.spliced

    def noted(early, whole):
        years.append(early.time[-1])
        return spliced(early, whole)

    monkeypatch.setattr(refinement, "spliced", noted)
    monkeypatch.setattr(refinement, "_WORTH_SPLICING", 0)
    return years


@pytest.mark.parametrize("times", [None, np.random.default_rng(0).permutation(np.linspace(0, 12, 601))])
def test_a_spliced_run_is_the_run_that_is_fine_throughout(times, splices, monkeypatch):
    run = solved(ONE_GREAT_WAVE, Keep(KeptRun(times, has_census=True))).run
    assert splices and max(splices) < 3
    monkeypatch.setattr(refinement, "_EARLY", 0)
    whole = solved(ONE_GREAT_WAVE, Keep(KeptRun(run.time, run.profile_time, has_census=True))).run
    assert run.error <= 1e-3
    for name in ("prevalence", "population", "force"):
        assert getattr(run, name) == pytest.approx(getattr(whole, name), abs=1e-3 * getattr(whole, name).max())
    assert run.reproduction == pytest.approx(whole.reproduction, rel=0.02)
    assert run.open_group["R"] == pytest.approx(whole.open_group["R"], rel=0.01)
    assert run.profiles["R"][:, 100] == pytest.approx(whole.profiles["R"][:, 100], rel=0.05, abs=0.01)
    assert all(np.all(np.diff(census.times) >= 0) for census in run.censuses)


@pytest.mark.parametrize("age", [0.4, 0.8, 1.3])
def test_the_estimate_covers_the_ripple_of_a_dose(age):
    model = changed(FAST, infectiousness=6, years=3).replace({"routine": [DOSE | {"age": age}], "run.start": "endemic"})
    times = np.sort(np.random.default_rng(0).uniform(0, 3, 2000))
    run = epigui.simulate(changed(model, tolerance=5e-3), times)
    exact = epigui.simulate(changed(model, tolerance=3e-4), times).prevalence
    assert np.abs(run.prevalence - exact).max() / exact.max() <= run.error <= 5e-3


def test_the_ripple_of_a_dose_is_not_taken_for_a_cycle(monkeypatch):
    followed = []
    follow = settling._Follower.follow
    monkeypatch.setattr(settling._Follower, "follow", lambda *given: followed.append(follow(*given)) or followed[-1])
    model = changed(FAST, infectiousness=15, waning=0.01).replace({"routine": [DOSE]})
    end = epigui.long_run(model)
    assert [one.kind for one in followed] == ["steady"]
    assert end.highest == pytest.approx(epigui.analyze(model).equilibria[-1].prevalence)


def test_a_programme_that_is_phased_in_is_analysed_once(monkeypatch):
    phased = {"parameters.coverage": 0.5, "timelines.coverage": {"years": [1, 3], "values": [0, 1]}}
    model = plain("sirs", recovery=2, infectiousness=0.3, I=0.01).replace(
        {"routine": [DOSE | {"share": "coverage"}], **phased}
    )
    analysis = epigui.analyze(model)
    monkeypatch.delattr("epigui.analysis.engine.ending.summarize")
    assert analysis.verdict.startswith("From year 3 on, the disease persists")
