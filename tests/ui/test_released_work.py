"""Work that a release saved opens in the window as it was left."""

import os
import shutil

import pytest

from epigui.analysis.engine.solving import summarize
from tests.test_released import LOW_COVERAGE, SECOND, SECOND_ANSWERS, written


def is_solved(scene):
    """The draws have begun, but they are too slow to wait for."""
    scenarios = (scene.current, *scene.pins)
    return scene.current.draws and len(scene.pins) == 2 and all(scenario.run for scenario in scenarios)


def test_released_work_opens_as_it_was_left_and_is_saved_whole(app, tmp_path):
    path = shutil.copy(SECOND / "work.toml", tmp_path / "work.toml")
    app.window.files.open(path)
    app.wait(lambda: is_solved(app.scenes.scene()))
    assert app.dialog() is None
    assert not app.document.is_modified
    assert app.window.title.text() == "A programme"
    assert app.window.sidebar.curves.key == "curves.waning"

    scene = app.scenes.scene()
    assert [pin.name for pin in scene.pins] == [LOW_COVERAGE, "Seasons"]
    assert len(app.window.pins.cards) == 2
    released_r0 = SECOND_ANSWERS["programme"]["thresholds"]["R0"]
    model = app.document.model
    assert summarize(model).threshold("R0") == pytest.approx(released_r0, rel=1e-6)
    stated = scene.current.summary.stated
    assert stated.year == model.course.settles_in
    assert scene.current.summary.threshold("R0") == pytest.approx(summarize(stated.constant).threshold("R0"), rel=1e-6)
    assert scene.current.draws.ranges.seed == 7

    (filling,) = app.views.shown
    prevalence = filling.panel.view(scene).plots[0]
    assert filling is app.views.beside
    assert prevalence.y.label == "Prevalence"
    assert prevalence.y.log
    assert prevalence.limits() == ((2022, 2035), (0.1, 20))
    assert {LOW_COVERAGE, "Seasons"} <= {mark.label for mark in prevalence.marks}

    (heat_map,) = app.shown().plots
    assert heat_map.heat.scale.caption == "Immune (% of each age)"
    assert heat_map.y.limits == (0.5, 40)
    assert heat_map.y.is_stretched

    os.utime(path, (0, 0))
    app.command("save")
    assert path.stat().st_mtime > 0
    expected = written(SECOND / "work.toml")
    del expected["work"]["automatic_ages"]  # the window keeps that range only while it suits the run
    assert written(path) == expected
