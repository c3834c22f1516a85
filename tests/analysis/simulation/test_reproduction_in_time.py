"""R(t) against closed forms, the thresholds, the steady states and the sign of growth."""

import pickle

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import solved, summarize
from epigui.analysis.solve_request import NO_TIMES, Keep, KeptRun
from epigui.support.arrays import spectral_radii, spectral_radius
from tests.cases import plain
from tests.plain_solver.random_models import features_of, random_model

PROMISED = 0.02
SEEDS = range(24)
FOR_EVER = {"season", "repeating_campaign", "repeating_timeline"}


def passing_model(seed, transmission=1.0):
    """With a random half of the features, but nothing that repeats for ever and no outside source."""
    features = [name for name in features_of(seed) if name not in {*FOR_EVER, "outside_source"}]
    model = epigui.from_dict(random_model(seed, features))
    stronger = model.curve("curves.infectiousness").scaled(transmission)
    return model.replace({"curves.infectiousness": stronger, "run.tolerance": 3e-3})


def with_seed(model, share):
    empty = {key: 0 for key in model if key.startswith("initial.")}
    return model.replace(empty | {"initial.I": share})


def solved_once(model, times):
    """`simulate` gives the same, but solves a second time when R(t) is asked for."""
    return solved(model, Keep(KeptRun(np.array(times, dtype=float), NO_TIMES, has_census=True))).run


def open_seeds():
    return [seed for seed in SEEDS if features_of(seed)[0] in ("stationary", "stable")]


def test_an_outbreak_has_the_textbook_formula_through_a_season_a_campaign_and_a_lockdown():
    model = plain("sirs", recovery=50, infectiousness=3, I=1e-4).replace(
        {
            "population.mode": "closed",
            "season.amplitude": 0.3,
            "campaigns": [{"year": 0.03, "from": "S", "to": "R", "share": 0.4, "ages": [0, 20]}],
            "timelines.infectiousness": {"years": [0.05, 0.1, 0.2], "values": [1, 0.5, 0.9]},
            "run.years": 0.5,
        }
    )
    run = epigui.simulate(model)
    contact = 3 * np.interp(run.time, [0.05, 0.1, 0.2], [1, 0.5, 0.9]) * (1 + 0.3 * np.cos(2 * np.pi * run.time))
    assert run.reproduction == pytest.approx(contact * run.totals["S"] / 50, rel=5e-3)


def test_a_new_case_still_ages():
    """Everyone is susceptible and nobody recovers, so a case at age a is infectious for the 50 − a years left."""
    run = epigui.simulate(plain("sis", recovery=0, infectiousness=0.002, I=0), times=[0, 7])
    assert run.reproduction == pytest.approx(0.002 * 50**2 / 2, rel=1e-4)


@pytest.mark.parametrize("seed", open_seeds())
def test_it_is_the_threshold_once_a_population_without_the_disease_has_settled(seed):
    model = with_seed(passing_model(seed).at(0), 0)
    (settled,) = solved_once(model, times=[6 * model.max_age]).reproduction
    assert settled == pytest.approx(summarize(model).threshold(model.reproduction_number), rel=PROMISED / 4)


@pytest.mark.parametrize("seed", open_seeds())
def test_it_is_one_once_the_disease_has_settled_whatever_came_before(seed):
    run = solved_once(passing_model(seed, transmission=8), times=[70, 75, 80])
    assert run.prevalence == pytest.approx(run.prevalence[-1], rel=5e-3) and run.prevalence[-1] > 1e-3
    assert run.reproduction == pytest.approx(1, abs=PROMISED / 2)


@pytest.mark.parametrize("seed", open_seeds())
def test_a_rare_infection_grows_if_it_is_above_one_and_fades_if_it_is_below(seed):
    (usual,) = solved_once(with_seed(passing_model(seed), 0), times=[40]).reproduction
    for wanted in (0.93, 1.07):
        run = solved_once(with_seed(passing_model(seed, wanted / usual), 1e-30), times=[40, 50])
        assert run.reproduction == pytest.approx(wanted, rel=PROMISED)
        assert (run.prevalence[1] > run.prevalence[0]) == (wanted > 1)


@pytest.mark.parametrize("name", ["si", "two-sex-si"])
def test_it_is_one_where_the_disease_holds_a_free_population(name):
    (settled,) = epigui.simulate(epigui.example(name), times=[3000]).reproduction
    assert settled == pytest.approx(1, abs=1e-3)


def test_it_is_undefined_where_births_alone_keep_the_infection_going():
    assert np.isnan(epigui.simulate(epigui.example("sis-continuum"), times=[0, 5]).reproduction).all()


def test_a_run_can_be_pickled_before_it_is_worked_out():
    run = epigui.simulate(epigui.example("sirs"), times=[3, 0, 3])
    copy = pickle.loads(pickle.dumps(run))
    assert np.array_equal(copy.reproduction, run.reproduction) and run.reproduction[0] == run.reproduction[2]


def test_spectral_radii_are_those_of_the_eigenvalues():
    matrices = np.random.default_rng(3).uniform(0, 1, (60, 4, 4)) ** 8
    matrices[:20] *= [[0, 0, 1, 1], [0, 0, 1, 1], [1, 1, 0, 0], [1, 1, 0, 0]]  # two sexes
    matrices[20:40] = np.triu(matrices[20:40])
    matrices[40] = np.triu(matrices[40], 1)
    assert spectral_radii(matrices) == pytest.approx([spectral_radius(matrix) for matrix in matrices], rel=2e-3)
