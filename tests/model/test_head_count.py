"""A closed population takes a number of people, or a starting population, and needs no demography."""

import math
from typing import Any

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.contacts import population_size
from epigui.analysis.edits.kinds import r0_of
from epigui.analysis.edits.population_modes import with_mode, with_start_toggled
from epigui.analysis.edits.starters import STARTERS, starter_model
from epigui.analysis.studies.ranges import read_ranges
from epigui.model.model import Model

SIZE = "population.size"


def outbreak(curves: dict[str, Any] | None = None, **population: Any) -> Model:
    rates = {"susceptibility": 1, "infectiousness": 0.1, "recovery": 50, **(curves or {})}
    tables = {"population": {"mode": "closed", **population}, "curves": rates, "initial": {"I": 1e-3}}
    return epigui.from_dict({"format": 3, "model": "sirs", "run": {"years": 0.5}, **tables})


def test_a_number_of_people_is_enough_and_is_saved_as_given() -> None:
    model = outbreak(size=1000)
    assert model.to_dict()["format"] == 3
    assert model.to_dict()["population"] == {"mode": "closed", "max_age": 80, "size": 1000}
    assert epigui.from_dict(model.to_dict()) == model
    assert r0_of(model) == pytest.approx(2, rel=1e-9)
    assert epigui.simulate(model).population == pytest.approx(1000, rel=1e-9)


def test_mortality_gives_the_ages_their_shape_and_leaves_the_number_alone() -> None:
    model = outbreak({"mortality": 0.02}, size=1000, max_age=100)
    people = epigui.outcomes(model, ages=[0, 50]).people
    assert people is not None
    assert people[0] == pytest.approx(1000 * (1 - math.exp(-1)) / (1 - math.exp(-2)), rel=1e-6)
    for mortality in ("0.001 + 0.2*exp(-5*a) + 3e-5*exp(0.1*a)", "0.01 + 0.1*(a > 33.3)"):
        assert r0_of(model.replace({"curves.mortality": mortality})) == pytest.approx(2, rel=1e-6)
    timed = model.replace({"timelines.mortality": {"years": [0, 0.1], "values": [1, 5]}})
    times = [0.1, 0.2]
    assert np.allclose(epigui.simulate(timed, times).prevalence, epigui.simulate(model, times).prevalence, rtol=1e-3)


def test_a_starting_population_is_enough_and_births_still_do() -> None:
    started = outbreak(start=10, max_age=100)
    with_births = outbreak(births=10, max_age=100)
    assert (started.to_dict()["format"], with_births.to_dict()["format"]) == (3, 2)
    assert r0_of(started) == pytest.approx(2)
    assert r0_of(with_births) == pytest.approx(2)


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ({}, "population.size is missing"),
        ({"sise": 5}, 'Did you mean "size"'),
        ({"size": 0}, "population.size: it must be from"),
        ({"size": 5, "births": 1}, "population.size and population.births both"),
        ({"size": 5, "start": 1}, "population.size and population.start both"),
        ({"start": 1}, "population.max_age is missing"),
        ({"size": 5, "mode": "stationary"}, "closed population only"),
    ],
)
def test_what_is_unclear_is_refused(population: dict[str, Any], message: str) -> None:
    with pytest.raises(epigui.InputError, match=message):
        outbreak(**population)


def test_a_country_or_a_starting_population_takes_the_place_of_the_number() -> None:
    model = outbreak(size=1000)
    assert SIZE not in epigui.with_country(model, "Kenya").values
    shaped = epigui.with_country(model, "Kenya", real_start=False)
    assert shaped[SIZE] > 1e7
    assert r0_of(shaped) == pytest.approx(2, rel=1e-3)
    started = with_start_toggled(model)
    assert population_size(started) == pytest.approx(1000)
    assert with_start_toggled(started) == model


@pytest.mark.parametrize("mode", ["stationary", "stable", "free"])
def test_the_mode_changes_with_the_same_people_and_r0(mode: str) -> None:
    endemic = starter_model(STARTERS["SEIR"], {}, r0=4, population=5000)
    endemic = endemic.replace(
        {"population.mode": mode, "curves.fertility": endemic.curve("curves.fertility").scaled(2)}
    )
    closed = with_mode(endemic, "closed")
    assert closed["curves.fertility"] == endemic["curves.fertility"]
    pairs = [(endemic, closed), (endemic, with_mode(closed, mode))]
    pairs += [(bare, with_mode(bare, mode)) for bare in (outbreak(size=1000), outbreak(start=50, max_age=20))]
    for before, after in pairs[:3]:
        assert population_size(after) == pytest.approx(population_size(before), rel=1e-6)
    for before, after in pairs:
        assert r0_of(after) == pytest.approx(r0_of(before), rel=1e-4)


def test_a_range_of_people_becomes_one_of_births_and_back() -> None:
    closed = outbreak(size=800)
    opened = with_mode(closed, "stationary")
    ranges = read_ranges(closed, {"size": (400, 1600)})
    assert ranges.following(closed, opened).spans == (("population.births", 5, 20),)
    assert ranges.following(closed, opened).following(opened, closed) == ranges


def test_the_people_of_a_new_outbreak_can_be_changed_at_the_same_r0() -> None:
    model = starter_model(STARTERS["SEIR"], {}, r0=2.5, population=763, is_outbreak=True)
    assert model[SIZE] == 763
    assert r0_of(model.replace({SIZE: 1e8})) == pytest.approx(2.5, rel=1e-5)
