import csv

import numpy as np
import pytest

import epigui
from epigui.figures.export.view_csv import write_views
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene

BASE = epigui.example("sirs").replace({"curves.susceptibility": "1 + a", "curves.infectiousness": 0.5})


def view_of(mixing):
    return Panel.of("contacts").view(Scene(Scenario(BASE.replace({"mixing": mixing}))))


@pytest.mark.parametrize(
    ("mixing", "unit", "rate"),
    [
        (None, "per person per year", lambda a, b: 0.5 * (1 + a) + 0 * b),
        ({"frequency_dependent": True}, "per year", lambda a, b: 0.5 * (1 + a) + 0 * b),
        ({"kernel": "a + 2*b"}, "per person per year", lambda a, b: a + 2 * b),
        ({"kernel": "a + 2*b", "frequency_dependent": True}, "per year", lambda a, b: a + 2 * b),
    ],
)
def test_a_formula_has_those_who_infect_across_and_its_true_unit(mixing, unit, rate):
    (plot,) = view_of(mixing).plots
    assert "who infect" in plot.x.label and "infected" in plot.y.label
    assert plot.heat.scale.unit == unit
    np.testing.assert_allclose(plot.heat.values, rate(plot.heat.y, plot.heat.x[:, None]))


@pytest.mark.parametrize("key", ["waifw", "contacts"])
def test_a_matrix_is_exported_by_the_ages_at_which_its_groups_start(key, tmp_path):
    write_views([view_of({"ages": [0, 15], key: [[1, 2], [3, 4]]})], tmp_path / "view.csv")
    with (tmp_path / "view.csv").open(encoding="utf-8-sig") as file:
        cells = {(float(row["y"]), float(row["x"])): float(row["z"]) for row in csv.DictReader(file)}
    assert cells == {(0, 0): 1, (0, 15): 2, (15, 0): 3, (15, 15): 4}


def test_the_csv_of_a_contact_matrix_keeps_its_names(tmp_path):
    model = BASE.replace({"mixing": {"ages": [0, 5], "contacts": [[1, 2], [3, 4]]}})
    epigui.figure(model, tmp_path / "contacts.csv", ["contacts"])
    assert "Age of the people met,years,5,Age of the person,years,0" in (tmp_path / "contacts.csv").read_text(
        "utf-8"
    ).replace(".0", "")


@pytest.mark.parametrize("key", ["waifw", "contacts"])
@pytest.mark.parametrize(("is_open", "names"), [(False, ["0", "20"]), (True, ["0", "20", "60+"])])
def test_groups_that_nobody_reaches_are_out_of_sight(key, is_open, names):
    mixing = {"ages": [0, 20, 60, 80], key: np.ones((4, 4)).tolist()}
    model = BASE.replace({"mixing": mixing, "population.max_age": 60, "population.open_ended": is_open})
    (plot,) = Panel.of("contacts").view(Scene(Scenario(model))).plots
    for axis in (plot.x, plot.y):
        assert axis.limits == (0, len(names))
        assert [name for _, name in axis.ticks] == names


def test_the_axes_of_a_formula_end_in_the_open_group():
    model = BASE.replace({"mixing": {"kernel": "a + 2*b"}, "population.open_ended": True})
    (plot,) = Panel.of("contacts").view(Scene(Scenario(model))).plots
    assert (plot.x.open_from, plot.y.open_from) == (model.max_age, model.max_age)
