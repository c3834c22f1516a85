"""Runs with run.start = "endemic"."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.restart import with_endemic_start
from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import (
    NO_PROGRAMME,
    Comparison,
)
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.large_start import large_starts
from epigui.analysis.engine.solving import solved, summarize, with_stability
from epigui.analysis.results.run import NO_ENDEMIC_START
from epigui.analysis.simulation.seasons import natural_growth
from epigui.analysis.solve_request import SHOWN_RUN, Keep, Resolution
from epigui.analysis.text.caveat_sentences import caveats
from tests.analysis.simulation.test_against_plain_solver import assert_agreement
from tests.cases import case, changed
from tests.plain_solver.random_models import YEARS, features_of, random_model

ENDEMIC = {"run.start": "endemic"}
TERMS = {"years": [0, 0.5], "values": [1, 2], "interpolation": "step", "repeat": 1}
UNBALANCING = ("season", "dated_changes", "changing_demography", "campaign", "repeating", "timeline", "real_start")
KILLING = ("deadly",)
WITH_GIVEN_BIRTHS = [seed for seed in range(24) if features_of(seed)[0] in ("stationary", "stable")]


def random_table(seed, without):
    features = [name for name in features_of(seed) if not name.startswith(without)]
    print(features)
    table = random_model(seed, features)
    table["format"] = 3
    table["run"]["start"] = "endemic"
    table["curves"]["susceptibility"] = "3 - 0.1*a"  # so that there is an endemic state
    return table


def assert_level(model):
    state = epigui.analyze(model).equilibria[-1]
    assert state.kind == "endemic"
    run = epigui.simulate(model, np.linspace(0, model.years, 25))
    assert run.prevalence == pytest.approx(state.prevalence, rel=model.tolerance)
    assert run.force == pytest.approx(state.force, rel=model.tolerance)
    assert run.population[0] == pytest.approx(state.population, rel=model.tolerance)
    return run


@pytest.mark.parametrize("seed", WITH_GIVEN_BIRTHS)
def test_a_constant_model_stays_level_and_each_case_causes_one(seed):
    table = random_table(seed, without=UNBALANCING + KILLING)
    run = assert_level(epigui.from_dict(table))
    if "spillover" not in table["curves"]:
        assert run.reproduction == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("name", ["si-regulated", "custom-bistable", "forces-two-strains"])
def test_so_do_free_populations_and_the_highest_of_several_states(name):
    run = assert_level(with_endemic_start(case(name, years=30)))
    assert run.reproduction == pytest.approx(1, abs=0.01)


def test_a_deadly_disease_starts_with_the_states_shares_among_all_whom_the_births_would_give():
    model = case("rates-tuberculosis").replace(ENDEMIC)
    disease_free, endemic = epigui.analyze(model).equilibria
    run = epigui.simulate(model, [0])
    assert run.population[0] == pytest.approx(disease_free.population, rel=1e-6)
    assert endemic.population < 0.99 * disease_free.population
    everyone = sum(disease_free.profiles.values())
    for name, people in endemic.profiles.items():
        shares = np.interp(disease_free.ages, endemic.ages, people / sum(endemic.profiles.values()))
        assert run.totals[name][0] == pytest.approx(np.trapezoid(shares * everyone, disease_free.ages), rel=2e-3)


@pytest.mark.parametrize("seed", WITH_GIVEN_BIRTHS[:2])
def test_runs_that_change_in_time_agree_with_the_plain_solver(seed):
    """It finds the state by running on, which need not lead to the highest if there are two strains."""
    assert_agreement(random_table(seed, without=("changing_demography", "several_forces")))


@pytest.mark.parametrize(("age", "share"), [(0, 0.4), (0.7, 0.4), (0.83, 0.4), (3.3, 1)])
def test_those_who_are_passing_a_dose_at_the_start_get_it_once(age, share):
    table = random_model(0, ["stationary"]) | {"routine": [{"age": age, "from": "S", "to": "R", "share": share}]}
    model = changed(epigui.from_dict(table), susceptibility=3, tolerance=1e-4).replace(ENDEMIC)
    assert_level(model)
    yearly = epigui.analyze(model).equilibria[-1].counts["doses"]
    times = np.array([0, 0.25, 1, YEARS])
    doses = epigui.outcomes(model, times=times).counts["doses"].sum(axis=1)
    assert doses == pytest.approx(yearly * np.diff(times), abs=model.tolerance * yearly * YEARS)


def test_a_real_population_is_kept_and_takes_the_shares():
    model = case("start-real", infectiousness=0.002).replace(ENDEMIC)
    state = epigui.analyze(model).equilibria[-1]
    run = epigui.simulate(model, [0, 1])
    assert run.population[0] == pytest.approx(6 * 850 + 6 * 500 + 8 * 200, rel=1e-6)
    immune = state.profiles["R"] / sum(state.profiles.values())
    everyone = sum(profile[0] for profile in run.profiles.values())
    shares = np.interp(state.ages, run.ages, run.profiles["R"][0] / everyone)
    assert shares[state.ages > 1] == pytest.approx(immune[state.ages > 1], abs=1e-3)


def test_a_sketch_follows_each_edit():
    for recovery in (0.5, 0.55, 0.6):
        table = random_model(0, ["stationary", "contact_matrix"])
        model = changed(epigui.from_dict(table), susceptibility=3, recovery=recovery).replace(ENDEMIC)
        sketch = solved(model, Keep(SHOWN_RUN), Resolution.sketch(0)).run
        assert sketch.prevalence == pytest.approx(epigui.analyze(model).equilibria[-1].prevalence, rel=2e-3)


def test_the_baseline_starts_with_the_same_people():
    """The dose has always been given, so without it infections start level with the model's, and then rise."""
    table = random_model(0, ["stationary"]) | {"routine": [{"age": 1, "from": "S", "to": "R", "share": 0.6}]}
    for infectiousness in (0.01, 0.012):
        model = changed(epigui.from_dict(table), infectiousness=infectiousness).replace(ENDEMIC)
        comparison = compared(Comparison(model))
        ours = comparison.outcomes.counts["infections"].sum(axis=1)
        theirs = comparison.others[NO_PROGRAMME].counts["infections"].sum(axis=1)
        assert theirs[0] == pytest.approx(ours[0], rel=0.03)
        assert theirs[-1] > 1.15 * ours[-1]


def test_a_fit_moves_the_start():
    truth = case("sis-endemic", years=10).replace(ENDEMIC)
    wrong = truth.replace({"curves.infectiousness": truth.curve("curves.infectiousness").scaled(1.25)})
    run = epigui.simulate(truth, [0, 1, 2])
    data = {"kind": "prevalence", "rows": np.transpose([run.time, np.round(run.totals["I"])])}
    assert epigui.calibrate(wrong, data, vary=["infectiousness"]).estimates["infectiousness"] == pytest.approx(
        0.8, 0.01
    )
    with pytest.raises(epigui.InputError, match="no effect"):
        epigui.calibrate(wrong, data, vary=["initial.I"])


@pytest.mark.parametrize("name", ["sirs-eliminated", "si-outgrown"])
def test_without_an_endemic_state_it_starts_with_a_few_cases_and_says_so(name):
    model = case(name, years=5).replace(ENDEMIC)
    with pytest.warns(UserWarning, match="no endemic state in year 0"):
        run = epigui.simulate(model)
    assert run.prevalence[0] == pytest.approx(1e-4, rel=1e-3)
    assert "Nobody is infected" not in epigui.analyze(model).verdict
    assert NO_ENDEMIC_START in caveats_of(model)


def caveats_of(model):
    summary = with_stability(summarize(model))
    return caveats(summary, ending(model, summary))


def test_a_level_run_at_an_unstable_state_is_explained():
    assert any("unstable state" in caveat for caveat in caveats_of(case("sirs-oscillating").replace(ENDEMIC)))
    assert not caveats_of(case("sis-endemic").replace(ENDEMIC))


def test_what_the_verdict_tries_from_other_starts_is_the_same_with_it():
    model = case("sis-endemic").replace({"season.amplitude": 0.9, "timelines.recovery": TERMS})
    summaries = [with_stability(summarize(one)) for one in (model, model.replace(ENDEMIC))]
    usual, endemic = (ending(summary.model, summary).final for summary in summaries)
    assert endemic.seasonal_growth == pytest.approx(usual.seasonal_growth)
    assert not any(start.starts_endemic for start in large_starts(endemic))


def test_the_key_is_saved_as_format_3(tmp_path):
    model = case("sis-endemic", I=0).replace(ENDEMIC)
    epigui.save(model, tmp_path / "saved.toml")
    assert epigui.load(tmp_path / "saved.toml") == model
    assert model.to_dict()["format"] == 3
    assert "persists" in epigui.analyze(model).verdict


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("sis-endemic", 2020, 'can only be "endemic"'),
        ("outbreak-final-size", "endemic", "no endemic state"),
        ("two-sex-endemic", "endemic", "counts in initial"),
    ],
)
def test_what_cannot_be_done_is_refused(name, value, reason):
    with pytest.raises(epigui.InputError, match=f"run.start: .*{reason}"):
        case(name).replace({"run.start": value})


def test_the_report_names_the_start(tmp_path):
    epigui.report(case("sis-endemic", years=5).replace(ENDEMIC), tmp_path / "report.html")
    assert "The endemic state of year 0" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_growth_without_the_disease_does_not_start_from_it():
    model = case("si-regulated").replace({"timelines.fertility": TERMS | {"values": [0.9, 1.1]}})
    usual = natural_growth(summarize(model))
    assert usual > 0
    assert natural_growth(summarize(model.replace(ENDEMIC))) == pytest.approx(usual)
