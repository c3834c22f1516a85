"""Sweeps and maps over the date of a change, in a population with births."""

import pytest
from PySide6.QtCore import QPoint

import epigui
from epigui.figures.views.builders import view_studies
from epigui.figures.views.catalogue import views_of


def test_a_date_is_swept_loaded_and_mapped_by_runs(app, monkeypatch):
    monkeypatch.setattr(view_studies, "_RUNS", 3)
    plain = epigui.example("sirs").replace({"run.years": 4, "run.start_year": 2020})
    assert "Bifurcations" in [kind.label for kind in views_of(plain)]
    app.open(plain.replace({"changes": [{"year": 1, "vary": "infectiousness", "factor": 0.5}]}))
    app.scenes.hold(quantity="R0", levels=1)
    app.scenes.show_named("bifurcation")
    bar = app.views.main.study_bar
    app.views.redraw()
    app.pick(bar.boxes["vary"], "infectiousness.date")
    app.settle()
    view = app.shown()
    assert [plot.y.label for plot in view.plots] == ["Infections over the run", "Peak prevalence"]
    assert view.plots[0].x.limits == (2020, 2024)
    assert view.remark == "Only the run counts, from year 2020 to year 2024."

    canvas = app.views.main.canvas
    box = canvas.frames[0].vb.sceneBoundingRect()
    app.click(canvas.viewport(), QPoint(round(box.left() + 0.75 * box.width()), round(box.center().y())))
    assert app.model.changes[0].year == pytest.approx(3, abs=0.1)

    app.scenes.show_named("map")
    app.settle()
    assert app.shown().title == "Map of infections over the run"
    assert app.shown().plots[0].y.label == "Factor on infectiousness after the change"
