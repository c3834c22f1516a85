"""A single outbreak in the window: its rows, its mode and its sweep."""

import pytest
from PySide6.QtCore import QPoint

from epigui.analysis.edits.starters import STARTERS, starter_model
from epigui.figures.views.builders import view_studies


def test_an_outbreak_has_people_and_a_sweep_and_survives_a_change_of_mode(app, monkeypatch):
    monkeypatch.setattr(view_studies, "_OUTBREAKS", 4)
    lockdown = [{"year": 0, "vary": "infectiousness", "factor": 0.5}]
    app.open(starter_model(STARTERS["SIR"], {}, r0=4, is_outbreak=True).replace({"changes": lockdown}))
    sidebar = app.window.sidebar
    assert "population.births" not in sidebar.rows
    assert "curves.mortality" in sidebar.folding.hidden
    app.type(sidebar.rows["population.size"].field, "763")
    outbreak = app.model
    assert outbreak["population.size"] == 763

    app.scenes.show_named("final_size")
    app.settle()
    assert [mark.label for mark in app.shown().legend()][:2] == ["This model", "R₀ = 1 at 0.5"]
    canvas = app.views.main.canvas
    box = canvas.frames[1].vb.sceneBoundingRect()
    app.click(canvas.viewport(), QPoint(round(box.left() + box.width() / 4), round(box.center().y())))
    assert app.model.peak("curves.infectiousness") == pytest.approx(outbreak.peak("curves.infectiousness") / 2, 0.05)
    assert app.model.changes == outbreak.changes

    clicked = app.model
    app.pick(sidebar.mode, "stationary")
    assert "population.size" not in sidebar.rows
    assert sidebar.rows["population.births"].field.value == pytest.approx(763 / 80)
    app.pick(sidebar.mode, "closed")
    assert app.model == clicked
