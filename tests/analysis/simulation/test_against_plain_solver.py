"""Runs and counts against the plain solver, over seeded random combinations of features."""

import itertools
import json
import subprocess
import sys
import tomllib
from dataclasses import dataclass

import numpy as np
import pytest

import epigui
from tests.cases import REFERENCE
from tests.plain_solver.random_models import FEATURES, GRID, MODES, NEEDS, YEARS, can_meet, features_of, random_model
from tests.plain_solver.refinement import solve

SEEDS = range(40)
TIMES = [0, 1, 2, 2.75, 4, 5.25, YEARS]
BANDS = [0, 0.75, 2, 3.5]


@dataclass(frozen=True)
class Fault:
    """A known fault of EpiGUI. Random cases do without its `feature` where it would show, until it is mended."""

    feature: str
    beside: tuple[str, ...]
    reason: str
    unless: tuple[str, ...] = ()

    def shows_in(self, features):
        return {self.feature, *self.beside} <= set(features) and set(self.unless).isdisjoint(features)


KNOWN_FAULTS = [
    Fault("boosting_of_carriers", beside=(), reason="Boosting someone who can relapse counts as an infection"),
]


def without_known_faults(features):
    held_back = {fault.feature for fault in KNOWN_FAULTS if fault.shows_in(features)}
    return [name for name in features if name not in held_back]


def with_needs(features):
    return {*features, *(NEEDS[name] for name in features if name in NEEDS)}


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


def assert_same_counts(model, plain):
    """Each count holds to the tolerance, relative to its total."""
    outcomes = epigui.outcomes(model, BANDS, times=TIMES)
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


def assert_agreement(table):
    model = epigui.from_dict(table)
    plain = solve(table, GRID, TIMES, BANDS)
    # An inexact plain solver would let anything pass.
    for estimate in [*plain.series.values(), *plain.counts.values()]:
        assert estimate.error.max() <= model.tolerance * estimate.value.max()
    assert_same_run(model, plain)
    assert_same_counts(model, plain)


@pytest.mark.parametrize("seed", SEEDS)
def test_runs_and_counts_agree_with_the_plain_solver(seed):
    features = without_known_faults(features_of(seed))
    print(features)
    assert_agreement(random_model(seed, features))


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(fault, marks=pytest.mark.xfail(reason=fault.reason, raises=AssertionError, strict=True))
        for fault in KNOWN_FAULTS
    ],
    ids=lambda fault: "-".join([fault.feature, *fault.beside]),
)
def test_a_known_fault_alone(fault):
    """When this passes, take the fault off the list, and the random cases take up its feature."""
    features = with_needs([fault.feature, *fault.beside])
    if features.isdisjoint(MODES):
        features.add("stationary")
    assert_agreement(random_model(1, features))


def test_every_two_features_that_can_meet_do_meet():
    cases = [set(without_known_faults(features_of(seed))) for seed in SEEDS]
    held_back = {fault.feature for fault in KNOWN_FAULTS if not fault.unless}
    strangers = []
    for pair in itertools.combinations([*MODES, *FEATURES], 2):
        if can_meet(*pair) and held_back.isdisjoint(pair) and not any(set(pair) <= features for features in cases):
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
