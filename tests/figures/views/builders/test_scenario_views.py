"""The table of scenarios, with its plots, as data and as a figure."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.horizons import by_period, run_on, with_horizon
from epigui.analysis.engine.comparison import Basis, Comparison
from epigui.figures.export.printed_text import printed_pasted
from epigui.figures.export.scenes import scene_of
from epigui.figures.render.style import PRESETS, Style
from epigui.figures.views.builders.ghosts import look
from epigui.figures.views.panels import Panel, panel_from
from epigui.figures.views.parts.view import Dots, Line
from epigui.support.errors import InputError
from epigui.work import work_file
from epigui.work.parts import Arrangement, Work
from tests.figures.export.test_files import AWKWARD, assert_legible

RANGES = {"infectiousness": (0.8, 1.25)}


@cache
def covered(coverage, price=None):
    """A small, short model. With a price it has a cost."""
    data = {
        "format": 3,
        "model": "sirs",
        "population": {"max_age": 10, "births": 1000},
        "curves": {"mortality": 0, "fertility": 0.1, "susceptibility": 1, "infectiousness": 5e-4, "recovery": 1},
        "initial": {"I": 0.1},
        "routine": [{"age": 1, "from": "S", "to": "R", "coverage": coverage}],
        "run": {"years": 5, "tolerance": 0.01},
    }
    if price:
        data["outcomes"] = {"cost": {"count": "doses_given", "weight": str(price)}}
    return epigui.from_dict(data)


def view_of(model, pins, draws=None, basis=None, **options):
    panel = panel_from({"view": "scenarios", **options}, model)
    return panel.view(scene_of(model, pins, [panel], uncertainty=draws, basis=basis or {}))


def pasted(view):
    table = view.printed
    text = printed_pasted(table, range(len(table.names)), range(len(table.headings)))
    return {row["Scenario"]: row for row in csv.DictReader(text.splitlines(), delimiter="\t")}


@pytest.fixture(scope="module")
def priced():
    """The view, and what the API says of the same scenarios."""
    model = covered(0.9, price=10)
    pins = {AWKWARD: covered(0.3, price=100), "Half": covered(0.5, price=5)}
    view = view_of(model, pins, epigui.uncertainty(model, RANGES, draws=20, runs=False))
    return view, epigui.compare({"This scenario": model, **pins}, ranges=RANGES, draws=20).to_dict()


def test_the_table_has_the_numbers_of_the_api_in_the_order_of_cost(priced):
    view, expected = priced
    rows = pasted(view)
    assert list(rows) == ["No programme", "Half", "This scenario", AWKWARD]
    steps = expected["cost_effectiveness"]["cost"]["infections"]
    for name, numbers in expected["scenarios"].items():
        averted = numbers["averted"]["infections"]
        columns = {
            "Rv": numbers["Rv"],
            "Infections averted": averted,
            "Infections averted, 95% low": numbers["intervals"]["averted"]["infections"][0],
            "Share of infections averted (%), 95% high": 100 * numbers["intervals"]["share_averted"]["infections"][1],
            "Doses given": numbers["doses_given"],
            "Doses for each one averted (infections)": numbers["doses_per_averted"]["infections"],
            "Cost for each one averted (infections)": numbers["totals"]["cost"] / averted,
        }
        assert {heading: float(rows[name][heading]) for heading in columns} == pytest.approx(columns)
    further = "Cost for each further one (infections)"
    assert float(rows["This scenario"][further]) == pytest.approx(steps["This scenario"]["cost_per_averted"])
    assert (rows[AWKWARD][further], rows[AWKWARD]["Remark"]) == ("", "dominated by “This scenario”")
    assert view.printed.row(3)[-1].text == "dominated"


def test_the_plots_end_at_the_numbers_of_the_table_in_the_colours_of_the_pins(priced):
    view, expected = priced
    over_time, plane = view.plots
    half = expected["scenarios"]["Half"]
    lines = {mark.label: mark for mark in over_time.marks if isinstance(mark, Line)}
    ends = [lines[label].y[-1] for label in ("Half", "Half, 2.5%", "Half, 97.5%")]
    assert ends == pytest.approx([half["averted"]["infections"], *half["intervals"]["averted"]["infections"]])
    cloud, centre = (mark for mark in plane.marks if isinstance(mark, Dots) and mark.label == "Half")
    assert lines["Half"].color == cloud.color == view.printed.colors[1] == look(1)[0]
    assert np.quantile(cloud.x, 0.025, method="hazen") == pytest.approx(ends[1])
    assert (centre.x[0], centre.y[0]) == pytest.approx((ends[0], half["totals"]["cost"]))


def test_the_table_is_legible_with_its_plots_or_alone_and_refuses_too_little_room(priced):
    view, _ = priced
    assert_legible(view, Style(*PRESETS["two-column"], dpi=50))
    assert_legible(replace(view, plots=()), Style(*PRESETS["one-column"], dpi=50))
    with pytest.raises(InputError, match="too small"):
        assert_legible(replace(view, plots=()), Style(85, 40, dpi=50))


def test_a_difference_within_the_error_is_no_number_and_what_is_unused_takes_no_room():
    view = view_of(covered(0.9), {"Near": covered(0.9 + 1e-7)}, basis={"baseline": "Near"}, plots=False)
    assert view.printed.headings == ["Scenario", "Rv", "Infections", "Number\naverted", "Doses\ngiven"]
    assert view.printed.row(1)[3].text == "no difference" and not view.plots
    assert pasted(view)["This scenario"]["Infections averted"] == ""


def test_the_view_and_its_options_need_format_3():
    model = epigui.example("sirs")
    for views in (Arrangement(main="scenarios"), Arrangement().with_panels(Panel.of("scenarios", plots=False))):
        assert "format = 3" in work_file.to_text(Work(model, views=views))


def test_a_run_that_was_run_on_follows_its_cohorts_and_any_other_keeps_its_length():
    cohorts = Comparison(covered(0.9), basis=Basis(by_cohort=True))
    fewer = with_horizon(cohorts, 2)
    assert (fewer.model.years, fewer.horizon, by_period(fewer).horizon) == (5, 2, 5)
    more = with_horizon(run_on(cohorts), 20)
    assert (more.model.years, more.horizon, by_period(more).model.years) == (30, 20, 20)
    assert with_horizon(by_period(more), 3).model.years == 3


def test_pins_of_an_older_file_that_share_a_name_each_have_a_row():
    pins = [("This scenario", covered(0.3)), ("This scenario", covered(0.5))]
    names = view_of(covered(0.9), pins).printed.names
    assert len(set(names)) == len(names) == 4


def test_two_pins_of_one_name_are_each_plotted_with_their_own_counts():
    model = covered(0.9)
    panel = panel_from({"view": "series", "quantities": [], "counts": ["doses_given"]}, model)
    view = panel.view(scene_of(model, [("Pin", covered(0.3)), ("Pin", covered(0.6))], [panel]))
    lines = {mark.label: mark for mark in view.plots[0].marks if isinstance(mark, Line)}
    assert lines["Pin′"].y[-1] == pytest.approx(2 * lines["Pin"].y[-1], rel=0.02)
