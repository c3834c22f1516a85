"""Curves over the years, migration and the projected mode, as a file states them."""

import pickle

import numpy as np
import pytest

import epigui
from epigui.model.changing.stated_year import stated_year
from epigui.model.changing.varying import varied
from epigui.model.curves.curve import as_curve
from epigui.model.file.model_file import from_text, to_text
from tests.cases import REFERENCE

PROJECTED = epigui.load(REFERENCE / "projected-transition.toml")
TWO_YEARS = {"years": [2, 6], "ages": [0, 10, 20], "values": [[1, 3, 2], [5, 1, 4]]}
AGES = np.linspace(0, 25, 101)


@pytest.mark.parametrize("interpolation", ["linear", "step", "smooth"])
def test_it_is_linear_between_its_years_and_held_outside_them(interpolation):
    curve = as_curve(TWO_YEARS | {"interpolation": interpolation, "scale": 2})
    first, last = (
        as_curve({"ages": [0, 10, 20], "values": row, "interpolation": interpolation, "scale": 2})(AGES)
        for row in TWO_YEARS["values"]
    )
    assert curve(AGES) == pytest.approx(first)
    assert curve.at(100)(AGES) == pytest.approx(last)
    assert curve.at(3)(AGES) == pytest.approx(0.75 * first + 0.25 * last)


def test_a_year_before_the_run_counts():
    assert as_curve(TWO_YEARS | {"years": [-1, 3]})(np.zeros(1)) == pytest.approx(2)


def test_it_is_saved_and_pickled_whole_in_format_3():
    stationary = epigui.example("sirs").replace({"curves.recovery": TWO_YEARS})
    for model in (PROJECTED, stationary):
        assert to_text(model).startswith("format = 3")
        assert from_text(to_text(model)) == model == pickle.loads(pickle.dumps(model))
        assert epigui.from_dict(model.to_dict()) == model


def test_a_year_of_a_projection_is_a_stable_population_without_migration():
    then = PROJECTED.at(4)
    assert (then["population.mode"], then["population.births"]) == ("stable", 1200)
    assert then["curves.mortality"]["values"] == pytest.approx([0.095, 0.02, 0.065])
    assert "curves.migration" not in then.keys()  # noqa: SIM118
    assert not then.course
    assert epigui.analyze(PROJECTED).thresholds == epigui.analyze(PROJECTED.at(0)).thresholds


def test_the_stated_year_of_a_projection_is_that_of_the_last_other_change_in_the_run():
    assert stated_year(PROJECTED).year == 0
    changed = PROJECTED.replace({"timelines.recovery": {"years": [0, 5], "values": [1, 2]}})
    assert stated_year(changed).year == 5
    assert stated_year(changed).constant == changed.at(5)


def test_an_edit_of_the_stated_year_scales_every_year():
    model = PROJECTED.replace({"curves.infectiousness": TWO_YEARS})
    stated = stated_year(model, 3.0)
    assert (
        stated.model_behind(varied(stated.constant, "curves.infectiousness", 2))["curves.infectiousness"]["scale"] == 2
    )
    with pytest.raises(epigui.InputError, match="changes over the years"):
        stated.model_behind(stated.constant.replace({"curves.infectiousness": "a"}))


def test_varying_births_scales_every_year():
    assert varied(PROJECTED, "population.births", 500)["population.births"]["values"] == [500, 600, 350]


def test_another_mode_keeps_the_births_of_the_start_and_has_no_migration():
    stable = PROJECTED.replace({"population.mode": "stable"})
    assert stable["population.births"] == 1000
    assert stable.migration is None


@pytest.mark.parametrize("migration", [-0.01, "0.01 - a/1000", {"ages": [0, 5, 9], "values": [-1, 1, -1]}])
def test_only_migration_can_be_negative(migration):
    model = PROJECTED.replace({"curves.migration": migration})
    assert model.migration(AGES).min() < 0
    with pytest.raises(epigui.InputError, match=r"curves\.recovery.*negative"):
        model.replace({"curves.recovery": model.migration})


def test_a_curve_of_the_users_own_with_that_name_is_not_migration():
    own = epigui.from_dict(
        {
            "model": "custom",
            "structure": {
                "compartments": ["S", "I"],
                "infected": ["I"],
                "flows": [{"from": "S", "to": "I", "rate": "force"}, {"from": "I", "to": "S", "rate": "migration"}],
            },
            "population": {"mode": "projected", "max_age": 10, "births": 1},
            "curves": dict.fromkeys(["fertility", "susceptibility", "infectiousness", "migration"], 1)
            | {"mortality": 0},
            "mixing": {"frequency_dependent": True},
        }
    )
    assert epigui.simulate(own, [0, 5]).population == pytest.approx(10)
    with pytest.raises(epigui.InputError, match="its own migration"):
        epigui.with_country(own, "Kenya", projected=True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mixing": None}, "frequency_dependent"),
        ({"curves.recovery": TWO_YEARS | {"years": [2]}}, "1 years but 2 rows"),
        ({"curves.recovery": TWO_YEARS | {"years": [6, 2]}}, "years must rise"),
        ({"curves.recovery": TWO_YEARS | {"values": [1, 2]}}, "list of rows"),
        ({"curves.recovery": TWO_YEARS | {"values": [[1, 2, 3], [1, 2]]}}, "in year 6: there are 3 ages but 2"),
        ({"curves.recovery": TWO_YEARS | {"values": [[1, 2, 3], [1, -2, 3]]}}, "in year 6: it is negative"),
        ({"curves.recovery": TWO_YEARS | {"years": [2020, 2030]}}, "years count from the start of the run"),
        ({"initial.I": TWO_YEARS}, "above 100%"),
        ({"population.births": {"years": [0, 1], "values": [0, 5]}}, "some births at the start"),
        ({"population.births": {"years": [0, 1], "values": [5, -5]}}, "in year 1 it must be from 0"),
        ({"population.mode": "stable", "population.births": {"years": [0], "values": [5]}}, "only if population.mode"),
        ({"population.mode": "stable", "curves.migration": 0.1}, "for a projected population"),
        ({"population.country": {"name": 3, "year": 2020}}, "name must be text"),
    ],
)
def test_what_is_refused(changes, words):
    with pytest.raises(epigui.InputError, match=words):
        PROJECTED.replace(changes)
