"""Events are marked beneath the time axis, in figures and in tables."""

import csv

import numpy as np
import pytest
from matplotlib import pyplot

import epigui
from epigui.figures.export.movies import Film
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_csv import write_views
from epigui.figures.export.view_numbers import columns_of
from epigui.figures.render.own_axes import draw_on
from epigui.figures.render.page import drawn
from epigui.figures.render.style import Style
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.calendar import on_clock
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.events import CAMPAIGN, DATED_CHANGE, DOSE_START, TIMELINE, Events, lanes
from epigui.figures.views.parts.view import Axis, Line, Plot, Rule, View
from epigui.model.programme.clock import Clock

ROLL_OUT = Events(CAMPAIGN, "Roll-out", np.array([2.0]), ends=np.array([5.0]))
CUT = Events(DATED_CHANGE, "Contacts × 0.5", np.array([2.0]))
REPEATED = {"year": 1, "from": "S", "to": "R", "share": 0.5, "ages": [1, 5], "repeat": 3}


def by_hand(*events, plots=1):
    line = Line(np.array([0.0, 10.0]), np.array([1.0, 2.0]), "Cases")
    plot = Plot(Axis("Time", "years", (0.0, 10.0), link="time"), Axis("People"), (*events, line))
    return View("By hand", (plot,) * plots)


def listed(model):
    return [(mark.kind, *(times.tolist() for times in mark.dates().values())) for mark in event_marks(model)]


def test_a_models_events_are_listed_by_kind_within_its_run():
    changes = [{"year": year, "vary": "recovery", "factor": 2} for year in (0, 4, 50)]
    model = epigui.example("measles-kenya").replace({"run.years": 9, "campaigns": [REPEATED], "changes": changes})
    assert listed(model) == [(CAMPAIGN, [1, 4, 7]), (DOSE_START, [3], [8]), (DATED_CHANGE, [4])]


@pytest.mark.parametrize(
    ("timeline", "expected"),
    [
        ({"years": [0, 2, 4, 6, 9], "values": [1, 1, 0.5, 0.2, 0.2]}, [[2], [6]]),
        ({"years": [0, 2, 4], "values": [1, 0.5, 0.5], "interpolation": "step"}, [[2]]),
        ({"years": list(range(12)), "values": list(range(12)), "interpolation": "step"}, [[1], [11]]),
        ({"years": [0, 0.5], "values": [1, 0.5], "interpolation": "step", "repeat": 1}, []),
        ({"years": [0, 2], "values": [0.5, 0.5]}, []),
    ],
)
def test_a_timeline_is_marked_where_it_changes(timeline, expected):
    model = epigui.example("sis").replace({"run.years": 20, "timelines.recovery": timeline})
    assert listed(model) == ([(TIMELINE, *expected)] if expected else [])


def test_every_view_over_time_has_the_marks_and_no_line_across_it():
    model = epigui.example("sirs").replace({"run.years": 5, "run.start_year": 2020, "campaigns": [REPEATED]})
    panels = [Panel.of(name) for name in ("series", "lexis", "outcomes")]
    scene = scene_of(model, (), panels)
    for view in (*(panel.view(scene) for panel in panels), Film(scene, panels[0]).frame(0.5)):
        plots = [plot for plot in view.plots if plot.x.link == "time"]
        assert plots and all(plot.events[0].starts.tolist() == [2021, 2024] for plot in plots)
        assert not any(isinstance(mark, Rule) and mark.at == 2021 for plot in plots for mark in plot.marks)
        assert [mark.label for mark in view.legend()].count("Campaign") == 1


def test_close_repeats_become_strokes_until_there_is_room_for_them():
    often = [Events(CAMPAIGN, "Campaign", np.arange(50_000) / 500)]
    (whole,) = lanes(often, (0, 100), symbol_width=1)
    assert whole.symbols.tolist() == [0] and 900 < len(whole.strokes) < 1100
    (near,) = lanes(often, (1, 1.01), symbol_width=1e-4)
    assert len(near.symbols) == 6 and not len(near.strokes)


def test_a_bar_is_cut_to_what_is_in_sight():
    (lane,) = lanes([ROLL_OUT], (3, 10), symbol_width=0.1)
    assert lane.bars.tolist() == [[3, 5]] and not len(lane.symbols)
    assert not len(lanes([ROLL_OUT], (6, 10), symbol_width=0.1)[0].bars)


@pytest.mark.parametrize("greyscale", [False, True])
def test_on_paper_they_lie_between_the_lowest_axis_and_its_numbers(greyscale):
    with drawn([by_hand(ROLL_OUT, CUT, plots=2)], Style(greyscale=greyscale)) as page:
        page.figure.canvas.draw()
        upper, lower = page.figure.axes
        bar, start, cut = (line for line in lower.lines if not line.get_in_layout())
        numbers = lower.get_xticklabels()[0].get_window_extent()
        assert len(upper.lines) == 1
        assert bar.get_xdata()[:2].tolist() == [2, 5] and start.get_marker() != cut.get_marker()
        heights = [line.get_transform().transform((2, 0))[1] for line in (start, cut)]
        assert lower.bbox.y0 > heights[0] > heights[1] > numbers.y1
        legend = [text.get_text() for text in page.figure.subfigs[0].legends[0].get_texts()]
    assert legend == ["Cases", "Campaign", "Dated change"]


def test_tables_name_each_event_on_the_models_clock(tmp_path):
    view = on_clock(by_hand(ROLL_OUT, CUT), Clock(origin=2020))
    expected = {"Roll-out": [2022], "Roll-out, end": [2025], "Contacts × 0.5": [2022]}
    assert {column.name: list(column.cells) for column in columns_of(view)[2:]} == expected
    write_views([view], tmp_path / "view.csv")
    with (tmp_path / "view.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["series"] != "Cases"]
    assert {row["series"]: [float(row["x"])] for row in rows} == expected
    assert by_hand(ROLL_OUT).plots[0].rescaled(2).events[0].ends.tolist() == [10]


def test_on_a_users_axes_only_the_plot_with_the_marks_names_them():
    upper, lower = draw_on([], by_hand(CUT, plots=2)).figure.axes
    pyplot.close(upper.figure)
    assert upper.get_legend() is None
    assert [text.get_text() for text in lower.get_legend().get_texts()] == ["Cases", "Dated change"]
