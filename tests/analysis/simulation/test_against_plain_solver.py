"""Runs and counts against the plain solver, over seeded random combinations of features."""

import itertools
import json
import subprocess
import sys
import tomllib

import numpy as np
import pytest

import epigui
from tests.cases import REFERENCE
from tests.plain_solver.random_mixing import FORMS, with_open_group, with_pair_rates
from tests.plain_solver.random_models import FEATURES, GRID, MODES, YEARS, can_meet, features_of, random_model
from tests.plain_solver.random_programmes import with_programme
from tests.plain_solver.random_projections import projection, with_curves_over_years
from tests.plain_solver.refinement import solve

SEEDS = range(40)
TIMES = [0, 1, 2, 2.75, 4, 5.25, YEARS]
BANDS = [0, 0.75, 2, 3.5]


def assert_within(found, expected, allowed, what):
    gap = np.abs(found - expected)
    assert np.all(gap <= allowed), f"{what}: {found} is not {expected}, by up to {gap.max():.3g}"


def assert_same_run(model, plain):
    """Each series holds to the tolerance, relative to its peak."""
    run = epigui.simulate(model, TIMES)
    found = {"prevalence": run.prevalence, "population": run.population, "force": run.force, **run.totals}
    assert found.keys() == plain.series.keys()
    for name, series in plain.series.items():
        assert_within(found[name], series.value, model.tolerance * series.value.max() + series.error, name)


def assert_same_counts(model, plain, bands):
    """Each count holds to the tolerance, relative to its total."""
    outcomes = epigui.outcomes(model, bands, times=TIMES)
    counts = dict(plain.counts)
    person_years = counts.pop("person_years")
    starting_people = counts.pop("starting_people")
    assert {name for name, totals in outcomes.totals.items() if totals.any()} == counts.keys()

    # The rates of a single outbreak are for each person, as its attack rate is.
    exposure = starting_people if model["population.mode"] == "closed" else person_years
    for name, count in counts.items():
        assert_same_count(outcomes.counts[name], count, model.tolerance, name)
        assert_same_count(outcomes.totals[name], count.summed(), model.tolerance, f"all {name}")
        implied_count = outcomes.per_100k[name] / 100_000 * exposure.summed().value
        assert_same_count(implied_count, count.summed(), model.tolerance, f"{name} per 100,000")

    implied_exposure = 100_000 * outcomes.totals["infections"] / outcomes.per_100k["infections"]
    assert_same_count(implied_exposure, exposure.summed(), model.tolerance, "person-years")


def assert_same_count(found, count, tolerance, what):
    assert_within(found, count.value, tolerance * count.value.sum() + count.error, what)


def assert_agreement(table, bands=BANDS):
    model = epigui.from_dict(table)
    plain = solve(table, GRID, TIMES, bands)
    # An inexact plain solver would let anything pass.
    for estimate in [*plain.series.values(), *plain.counts.values()]:
        assert estimate.error.max() <= model.tolerance * estimate.value.max()
    assert_same_run(model, plain)
    assert_same_counts(model, plain, bands)


@pytest.mark.parametrize("seed", SEEDS)
def test_runs_and_counts_agree_with_the_plain_solver(seed):
    features = features_of(seed)
    print(features)
    assert_agreement(random_model(seed, features))


@pytest.mark.parametrize("seed", range(len(FORMS) * len(MODES)))
def test_each_form_of_mixing_agrees_with_the_plain_solver_in_each_mode(seed):
    assert_agreement(with_pair_rates(seed))


@pytest.mark.parametrize("seed", range(4 * len(MODES)))
def test_an_open_group_agrees_with_the_plain_solver(seed):
    table = with_open_group(seed)
    assert_agreement(table, bands=[*BANDS, table["population"]["max_age"]])


@pytest.mark.parametrize("seed", range(2 * len(MODES)))
def test_doses_that_follow_and_roll_outs_agree_with_the_plain_solver(seed):
    assert_agreement(with_programme(seed))


@pytest.mark.parametrize("seed", range(len(MODES)))
def test_curves_over_the_years_agree_with_the_plain_solver(seed):
    assert_agreement(with_curves_over_years(seed))


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_projection_agrees_with_the_plain_solver(seed):
    assert_agreement(projection(seed))


@pytest.mark.parametrize("seed", range(len(MODES)))
def test_counts_by_year_of_birth_agree_with_the_plain_solver(seed):
    table = with_programme(seed)
    model = epigui.from_dict(table)
    born = [-8, -3.25, -1] if model.is_closed else [-8, -1.75, 0, 1.25, 4]
    counts = epigui.outcomes(model, born=born, times=TIMES).counts
    plain = solve(table, GRID, TIMES, born, by_birth=True).counts
    assert {name for name in counts if counts[name].any()} == plain.keys() - {"person_years", "starting_people"}
    for name in counts.keys() & plain.keys():
        assert_same_count(counts[name], plain[name], model.tolerance, name)


@pytest.mark.parametrize("mode", MODES)
def test_flows_that_overrule_the_rule_agree_with_the_plain_solver(mode):
    table = random_model(1, {mode, "relapse", "boosting_of_carriers"})
    for flow in table["structure"]["flows"]:
        if flow["from"] in ("S", "L") and flow.get("to", "death") != "death":
            flow["infection"] = flow["from"] == "L"
    assert_agreement(table | {"format": 3})


def test_every_two_features_that_can_meet_do_meet():
    cases = [set(features_of(seed)) for seed in SEEDS]
    strangers = []
    for pair in itertools.combinations([*MODES, *FEATURES], 2):
        if can_meet(*pair) and not any(set(pair) <= features for features in cases):
            strangers.append(pair)
    assert strangers == []


@pytest.mark.parametrize(
    ("name", "width"),
    [
        ("births-hepatitis-b", 0.5),
        ("forces-two-sexes", 1),
        ("rates-relapse", 0.5),
        ("rates-tuberculosis", 1),
        ("si-shrinking", 1),
        ("sir-external", 1),
    ],
)
def test_the_plain_solver_has_the_reference_answers(name, width):
    table = tomllib.loads((REFERENCE / f"{name}.toml").read_text(encoding="utf-8"))
    answers = json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))
    run = answers["run"]
    outcomes = answers.get("outcomes", {"ages": [0], "totals": {}})
    plain = solve(table, width, run["time"], outcomes["ages"])
    for series, peak in run["peak"].items():
        assert_within(plain.series[series].value, run[series], 1e-5 * peak, series)
    for count, totals in outcomes["totals"].items():
        assert_within(plain.counts[count].summed().value, totals, 1e-5 * sum(totals), count)


def test_the_plain_solver_loads_nothing_of_epigui():
    check = "import sys, tests.plain_solver.refinement; sys.exit('epigui' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], cwd=REFERENCE.parents[1], check=True)


def test_a_number_of_people_agrees_with_the_plain_solver():
    table = random_model(3, {"closed"})
    table["population"] |= {"size": 450, "open_ended": True}
    del table["population"]["births"]
    assert_agreement(table | {"format": 3})


@pytest.mark.parametrize("seed", [0, 4, 8])
def test_a_programme_where_only_the_demography_changes_agrees_with_the_plain_solver(seed):
    table = with_programme(seed)
    for section in ("timelines", "changes"):
        table.pop(section, None)
    projected = projection(3)
    table["population"] |= {key: projected["population"][key] for key in ("mode", "births")}
    table["curves"] |= {key: projected["curves"][key] for key in ("mortality", "migration", "fertility")}
    if "mixing" not in table:
        table["mixing"] = {"frequency_dependent": True}
        table["curves"]["infectiousness"] = 2.4
    assert_agreement(table)
