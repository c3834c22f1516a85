"""What makes the Time view and its table easy to read rightly."""

import numpy as np
import pytest

import epigui
from epigui.analysis.age.counted_flows import can_have
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_numbers import columns_of
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.view import Axis, Line, Plot, View


def shown(model, **options):
    panel = panel_from({"view": "series", **options}, model)
    return panel.view(scene_of(model, (), [panel]))


def test_few_periods_are_steps_whose_area_is_the_count():
    model = epigui.example("sirs").replace({"run.years": 2.04})
    view = shown(model, quantities="prevalence", counts="infections")
    steps = view.as_shown(1).marks[-1]
    assert steps.x[[0, -1]] == pytest.approx([0, 2.04])
    assert np.array_equal(steps.y[::2], steps.y[1::2])
    area = steps.y[::2] @ (steps.x[1::2] - steps.x[::2])
    assert area == pytest.approx(epigui.outcomes(model).totals["infections"].sum(), rel=2 * model.tolerance)


@pytest.mark.parametrize("years", [0.01, 2.04, 30])
def test_a_table_gives_each_time_the_count_of_its_period(years):
    model = epigui.example("sirs").replace({"run.years": years})
    view = shown(model, quantities=["prevalence", "reproduction"], counts="infections")
    time, *others = columns_of(view)
    (counts,) = (column for column in others if column.caption.startswith("Infections"))
    assert not any(column.caption == time.caption for column in others)
    middles, means = columns_of(shown(model, quantities=[], counts="infections"))
    assert middles.heading == "Counts: middle of the period, Time (years)"
    starts = 2 * middles.cells[0] * np.arange(len(middles.cells))
    assert np.array_equal(counts.cells, means.cells[starts.searchsorted(time.cells + 1e-9) - 1])


def test_a_compartment_keeps_a_name_that_its_title_begins_with():
    line = Line(np.arange(3.0), np.ones(3), "A")
    view = View("", (Plot(Axis("Time"), Axis("People"), (line,), title="Ages 0–<5"),))
    assert columns_of(view)[1].heading == "A, Ages 0–<5, People"


def test_a_log_axis_of_people_stops_just_below_one():
    model = epigui.example("sirs").replace({"curves.susceptibility": 0, "curves.recovery": 5, "run.years": 10})
    (plot,) = shown(model, compartments="all", log=True).plots
    assert plot.limits()[1][0] == 0.1


@pytest.mark.parametrize("name", ["sis", "sirs", "measles-kenya", "influenza-schools"])
def test_a_count_that_is_not_offered_is_zero(name):
    model = epigui.example(name).replace({"run.years": 1})
    totals = epigui.outcomes(model).totals
    missing = [count for count in model.counts if not can_have(model, count)]
    assert "deaths" in missing and not any(totals[count].any() for count in missing)


def test_draws_are_neither_made_nor_mentioned_where_no_band_is_drawn():
    model = epigui.example("sirs")
    for quantity, parts in (("prevalence", ()), ("force", ("run",))):
        panel = panel_from({"view": "series", "quantities": quantity, "age_bands": "0-4"}, model)
        assert panel.kind.parts(model, panel.options) == parts
