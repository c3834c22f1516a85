"""An open last group in the views and the files by age, where the numbers must add up to the totals."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import epigui
from epigui.figures.export.data_files import write_outcomes
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_csv import write_views
from epigui.figures.export.view_numbers import columns_of
from epigui.figures.views.builders.age_views import rates_axis
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.options import as_age_bands
from epigui.figures.views.parts.ticks import tick_labels, tick_values
from epigui.figures.views.parts.view import Line

MODEL = epigui.load(Path(__file__).parents[3] / "reference/open-ages.toml")
CLOSED = MODEL.replace({"population.open_ended": False})
BY_BAND = {"view": "series", "quantities": ["population"], "counts": ["infections"], "age_bands": "0-4, 5-7, 8+"}


@pytest.fixture(scope="module")
def scene():
    return scene_of(MODEL, {"Closed": CLOSED}, [panel_from(BY_BAND, MODEL)])


def view_of(scene, data):
    return panel_from(data, MODEL).view(replace(scene, pins=()))


def bars(plot):
    return dict(zip(plot.numbers[0].key.names, plot.numbers[0].values, strict=True))


def lines(plot):
    return {mark.label: mark for mark in plot.marks if isinstance(mark, Line)}


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_curves_and_the_bars_add_up_to_the_totals(scene):
    run = scene.current.run
    everyone, _, oldest = view_of(scene, "profile").plots
    assert oldest.title == "Ages 8+"
    for compartment in MODEL.structure.compartments:
        curve = lines(everyone)[compartment.label]
        people = np.trapezoid(curve.y, curve.x) + bars(oldest)[compartment.name]
        assert people == pytest.approx(run.totals[compartment.name][-1], rel=2e-3)
    assert sum(bars(view_of(scene, {"view": "profile", "shares": True}).plots[2]).values()) == pytest.approx(100)
    below, oldest = view_of(scene, "pyramid").plots
    assert below.numbers[-1].values.sum() + sum(bars(oldest).values()) == pytest.approx(run.population[-1], rel=2e-3)
    assert view_of(scene, "lexis").plots[1].marks[0].y == pytest.approx(run.open_group["I"])


def test_the_steady_infections_below_and_in_the_group_add_up(scene):
    _, totals = view_of(scene, "incidence").plots
    steady = [mark.x[0] for mark in totals.marks if isinstance(mark, Line)]
    assert list(bars(totals)) == ["Under 8", "8+"]
    assert sum(steady) == pytest.approx(epigui.analyze(MODEL).equilibria[-1].counts["infections"], rel=5e-3)


def test_typed_bands_part_everyone_and_a_closed_pin_is_compared(scene):
    run = scene.current.run
    people, infections = map(lines, view_of(scene, BY_BAND).plots)
    assert list(people) == ["Ages 0–<5", "Ages 5–<8", "Ages 8+"]
    assert sum(line.y for line in people.values()) == pytest.approx(run.population, rel=1e-6)
    assert people["Ages 8+"].y[-1] == pytest.approx(sum(group[-1] for group in run.open_group.values()), rel=1e-3)
    counts = scene.current.counts
    yearly = sum(line.y for line in infections.values())
    assert yearly @ np.diff(counts.outcomes.times) == pytest.approx(counts.outcomes.totals["infections"].sum())
    of_pin = counts.others["Closed"].totals["infections"]
    assert of_pin[-1] == 0
    assert of_pin.sum() == pytest.approx(epigui.outcomes(CLOSED).totals["infections"].sum(), rel=2e-3)


def test_a_band_that_runs_to_the_end_does_so_whether_the_group_is_open_or_not():
    closed = panel_from({"view": "series", "age_bands": "0-4, 5+"}, CLOSED).options
    opened = closed.carried_over(CLOSED, MODEL)
    assert opened.age_bands == as_age_bands("0-4, 5+", MODEL) != closed.age_bands
    assert opened.carried_over(MODEL, CLOSED) == closed
    with pytest.raises(epigui.InputError, match=r"8\+ are one group"):
        as_age_bands("9+", MODEL)


def test_the_files_hold_the_group(scene, tmp_path):
    run = scene.current.run
    path = tmp_path / "numbers.csv"
    few = epigui.simulate(MODEL, times=[0, 1])
    epigui.save_run(few, path, by_age=True)
    assert sum(float(row["I (people aged 8+)"]) for row in rows_of(path)) == pytest.approx(few.open_group["I"].sum())
    epigui.save_run(few, tmp_path / "run.npz")
    assert np.load(tmp_path / "run.npz")["open_group_I"] == pytest.approx(few.open_group["I"])

    write_outcomes(MODEL, epigui.outcomes(MODEL, [0, 8]), path)
    assert {(row["from age"], row["to age"]) for row in rows_of(path)} == {("0", "8"), ("8", "")}

    view = panel_from("profile", MODEL).view(scene)
    write_views([view], path)
    (row,) = (row for row in rows_of(path) if row["y_name"] == "Ages 8+" and row["series"] == "I")
    assert float(row["x"]) == pytest.approx(run.open_group["I"][-1])
    assert "Ages 8+, People" in [column.heading for column in columns_of(view)]


def test_the_axis_of_a_rate_ends_with_the_group():
    axis = rates_axis(MODEL.replace({"population.max_age": 85, "curves.recovery": 1}))
    assert tick_labels(tick_values(0, 85, axis, 5), False, axis.open_from) == ["0", "20", "40", "60", "85+"]
