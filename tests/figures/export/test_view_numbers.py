import csv

import numpy as np
import pytest

import epigui
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_numbers import as_pasted, columns_of, has_numbers
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.view import Axis, Line, Plot, View


def view_of(name, model):
    panel = panel_from(name, model)
    return panel.view(scene_of(model, (), [panel]))


def test_users_text_cannot_become_a_formula_or_another_cell():
    x = np.array([0.0, 0.5])
    marks = tuple(Line(x, -x - 1, name) for name in ("=1+1", "a\t=2\n@b", '"=3'))
    columns = columns_of(View("", (Plot(Axis("Time", "days"), Axis("People"), marks),)))
    rows = list(csv.reader(as_pasted(columns, range(2), "=Rough", ",").splitlines(), delimiter="\t"))
    assert rows[0] == ["Time (days)", "'=1+1, People", "a =2 @b, People", '"=3, People', "Note"]
    assert rows[2] == ["0,5", "-1,5", "-1,5", "-1,5", "'=Rough"]


def test_bars_and_matrices_are_listed_by_age_and_by_name():
    model = epigui.example("influenza-schools")
    ages, first, *_ = columns_of(view_of("contacts", model))
    assert list(ages.cells) == list(model.mixing.ages)
    assert list(first.cells) == list(model.mixing.contacts[0])
    by_band = next(column for column in columns_of(view_of("outcomes", model)) if "Age band" in column.caption)
    assert by_band.cells[0].startswith("0–") and len(by_band.cells) > 2
    names, values = columns_of(view_of("elasticities", epigui.example("sirs")))
    assert values.cells[names.cells.index("Recovery")] < 0


def test_a_diagram_and_equations_have_no_numbers():
    model = epigui.example("sirs")
    assert [has_numbers(view_of(name, model)) for name in ("diagram", "equations", "curves")] == [False, False, True]


def test_the_halves_of_a_pyramid_are_told_apart():
    columns = {column.name: column.cells for column in columns_of(view_of("pyramid", epigui.example("sirs")))}
    assert columns["Susceptible, at the start"].min() > 0 and columns["Susceptible, now"].min() > 0


def test_branches_are_lined_up_on_one_column_of_x():
    branches = (("Stable", [0, 1], [5, 6]), ("Unstable", [2, 3], [7, 8]), ("Stable", [3, 4], [1, 2]))
    marks = tuple(Line(np.array(x, float), np.array(y, float), name) for name, x, y in branches)
    columns = columns_of(View("", (Plot(Axis("x"), Axis("y"), marks, has_branches=True),)))
    rows = as_pasted(columns, range(5)).splitlines()
    assert rows == ["x\tStable, y\tUnstable, y", "0\t5\t", "1\t6\t", "2\t\t7", "3\t1\t8", "4\t2\t"]


def test_a_step_in_a_schedule_takes_two_rows():
    ages, drawn, _best = columns_of(view_of("plan", epigui.example("sirs")))
    assert list(drawn.cells[np.isclose(ages.cells, 1)]) == [0, 0.15]


@pytest.mark.parametrize("x", [2020 + np.linspace(0, 0.25, 401), np.linspace(0, 1e-8, 41), np.geomspace(1e-6, 1, 41)])
def test_a_level_line_keeps_all_its_rows(x):
    plot = Plot(Axis("x"), Axis("y"), (Line(x, np.zeros_like(x), "Cases"),))
    assert np.array_equal(columns_of(View("", (plot,)))[0].cells, x)
