"""A result that leaves the window still says what it rests on, and writes its numbers in one way."""

import csv
from dataclasses import replace

import pytest

import epigui
from epigui.analysis.results.averted import Averted
from epigui.analysis.text.fit_sentences import interval_text
from epigui.analysis.text.outcome_sentences import people
from epigui.analysis.text.scenario_sentences import own_discounts
from epigui.figures.export.data_files import write_table
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_csv import write_views
from epigui.figures.render.page import drawn
from epigui.figures.render.style import PRESETS, Style
from epigui.figures.views.builders.scenario_columns import _entry, compact
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.ticks import tick_labels
from tests.figures.views.builders.test_scenario_views import RANGES, covered, view_of


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_pin_with_another_population_is_pointed_out():
    larger = covered(0.5).replace({"population.births": 2000})
    assert "another population than “Larger”," in view_of(covered(0.9), {"Larger": larger, "Half": covered(0.5)}).remark
    assert "another population" not in view_of(covered(0.9), {"Half": covered(0.5)}).remark


def test_a_figure_of_costs_gives_its_discount_and_draws_and_ends_at_the_horizon():
    model = covered(0.9, price=10)
    panel = panel_from({"view": "outcomes", "count": "cost"}, model)
    draws = epigui.uncertainty(model, RANGES, draws=20, runs=False)
    view = panel.view(scene_of(model, {}, [panel], uncertainty=draws, basis={"horizon": 3, "discount": 0.03}))
    assert view.plots[0].x.limits == pytest.approx((0, 3))
    assert view.plots[-1].y.label == "Saved"
    assert "Spent: more" in [mark.label for mark in view.legend()]
    with drawn([view], Style(*PRESETS["two-column"], dpi=50)) as page:
        heading = " ".join(page.figure.subfigs[0].get_suptitle().split())
    assert heading.endswith("Discounted at 3% a year — Bands from 20 draws")


def test_both_csv_files_hold_fractions_and_that_of_compare_its_terms(tmp_path):
    table = epigui.compare({"Most": covered(0.9)}, horizon=3, discount=0.03)
    write_table(table, tmp_path / "table.csv")
    row = next(row for row in rows_of(tmp_path / "table.csv") if row["share_averted"] and row["count"] == "infections")
    assert (row["horizon"], row["discount"]) == ("3", "0.03")
    write_views([view_of(covered(0.9), {}, basis={"horizon": 3, "discount": 0.03})], tmp_path / "view.csv")
    (share,) = (row for row in rows_of(tmp_path / "view.csv") if row["quantity"].startswith("Share"))
    assert float(share["value"]) == pytest.approx(float(row["share_averted"]))


def test_billions_are_billions_in_a_sentence_in_the_table_and_on_an_axis():
    assert (people(1.736e9), compact(1.736e9)) == ("1.74 billion", "1.74bn")
    assert tick_labels([-1e9, -5e8, 0.0], log=False) == ["−1bn", "−0.5bn", "0"]


def test_ends_that_differ_only_by_rounding_get_no_more_digits():
    assert interval_text((11.99193268, 11.99193269)) == "12 to 12"


def test_one_end_of_an_interval_is_not_written_in_thousands_alone():
    assert _entry(3100, (27, 12_000)).below == "(27–12\u202f000)"
    assert _entry(14_000, (11_000, 15_000)).below == "(11k–15k)"


def test_the_same_doses_but_for_rounding_are_no_further_doses():
    most = epigui.outcomes(covered(0.9))
    counts = {"infections": 2 * most.counts["infections"], "doses_given": (1 - 1e-15) * most.counts["doses_given"]}
    assert Averted.of(most, replace(most, counts=counts), "infections").doses_for_each is None


def test_outcomes_with_a_discount_of_their_own_are_named():
    model = covered(0.9).replace({"outcomes.cost": {"count": "doses_given", "weight": "2", "discount": 0.05}})
    assert own_discounts(model) == "These keep their own rate: cost (5%)."
    assert own_discounts(covered(0.9, price=10)) == ""
