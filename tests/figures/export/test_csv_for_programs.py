import csv
from dataclasses import replace

import pytest

import epigui
from epigui.analysis.edits.new_doses import with_new_dose
from epigui.analysis.fitting.observations import data_sets
from epigui.figures.export.scene_files import write_figure
from epigui.figures.export.scenes import scene_of
from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from tests.cases import plain


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_mapped_share_is_a_fraction(tmp_path):
    model = plain("sirs", recovery=0.5, vertical_transmission=0.2)
    view = {"view": "map", "vary": "vertical_transmission", "levels": 1}
    epigui.figure(model, tmp_path / "map.csv", view)
    points = [row for row in rows_of(tmp_path / "map.csv") if row["x"]]
    assert {row["x_unit"] for row in points} == {""}
    assert max(float(row["x"]) for row in points) == 1
    assert [row["x"] for row in points if row["series"] == "This model"] == ["0.2"]


def test_the_view_of_a_fit_gives_r0_with_its_interval(tmp_path):
    model = plain("sirs", recovery=0.5, I=0.01, years=10)
    survey = data_sets({"kind": "serology", "rows": [(10, 50, 100), (20, 75, 100)]}, model)
    fit = epigui.calibrate(model, survey, "recovery")
    panels = [Panel.of("fit")]
    scene = scene_of(fit.model, (), panels, survey)
    write_figure(replace(scene, current=replace(scene.current, calibration=fit)), panels, Style(), tmp_path / "fit.csv")
    rows = rows_of(tmp_path / "fit.csv")
    low, high = fit.threshold_intervals["R0"]
    of_r0 = {row["y_name"]: float(row["y"]) for row in rows if row["series"] == "R₀"}
    assert of_r0 == pytest.approx({"Estimate": fit.thresholds["R0"], "95% low": low, "95% high": high})
    assert "R₀ is estimated at" in rows[0]["note"]


def test_plainer_captions_leave_the_names_in_the_csv_alone(tmp_path):
    model = with_new_dose(plain("sirs", recovery=0.5, waning=0.1, vaccination=0.01))
    panels = [Panel.of("impact")]
    scene = scene_of(model, (), panels)
    plot = panels[0].view(scene).plots[0]
    assert (plot.x.label, plot.y.label) == ("Factor on the rate, not on doses", "Mean age at (re)infection")
    write_figure(scene, panels, Style(), tmp_path / "impact.csv")
    row = rows_of(tmp_path / "impact.csv")[0]
    assert (row["x_name"], row["y_name"]) == ("Factor on vaccination", "Mean age at infection")
