"""Choosing what the Time view shows, and reading any view as a table."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.analysis.solve_request import Resolution
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.model.file.examples import example
from epigui.ui.solving.jobs import simulation_job
from epigui.ui.solving.scheduler import Rest


def test_compartments_counts_and_bands_are_chosen_in_the_pane(app):
    app.scenes.show_named("series")
    app.settle()
    pane = app.views.main
    chooser = pane.option_controls.variables
    app.click(chooser.all_compartments)
    assert [plot.y.label for plot in pane.canvas.view.plots] == ["People"]
    assert app.solving.scenario.counts is None
    app.click(chooser.choose)
    app.click(chooser.boxes["counts", "infections"], QPoint(8, 8))
    app.type(chooser.ages, "0-5, old")
    assert "old" in chooser.problem.text() and chooser.ages.text() == "0-5, old"
    app.type(chooser.ages, "0-5, 65+")
    QTest.keyClick(chooser.ages, Qt.Key.Key_Escape)
    assert not chooser.popup.isVisible()
    app.wait(lambda: len(pane.canvas.view.plots[-1].marks) == 2)
    app.settle()
    assert [plot.title for plot in pane.canvas.view.plots] == ["Ages 0–<5", "Ages 65+", ""]
    before = pane.canvas.view.plots[-1].marks[0].y.sum()
    app.document.edit({"curves.recovery": 0.1}, "edit")
    app.wait(lambda: pane.canvas.view.plots[-1].marks[0].y.sum() != before)


def test_a_table_follows_edits_and_is_copied(app):
    app.scenes.show_named("series")
    app.settle()
    pane = app.views.main
    app.click(pane.as_table)
    assert pane.table.isVisible()
    app.document.edit({"run.years": 10}, "edit")
    app.settle()
    app.wait(lambda: not pane.table.note)
    QTest.keyClick(pane.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert rows[0][:3] == ["Time (years)", "Prevalence (%)", "Force λ (per year)"]
    assert rows[-1][:2] == ["10", f"{100 * app.solving.scenario.run.prevalence[-1]:.10g}"]
    app.click(pane.table.horizontalHeader().viewport(), QPoint(pane.table.columnViewportPosition(1) + 20, 10))
    app.click(pane.copy)
    assert QApplication.clipboard().text().splitlines() == [row[1] for row in rows]
    app.scenes.show_named("diagram")
    assert pane.canvas.isVisible() and not pane.as_table.isVisible() and not pane.copy.isVisible()


def test_other_work_opens_as_a_plot(app):
    app.scenes.show_named("series")
    app.settle()
    pane = app.views.main
    app.click(pane.as_table)
    app.open(example("sis"))
    app.settle()
    assert pane.canvas.isVisible() and not pane.as_table.isChecked()


def test_compartments_of_very_different_sizes_get_a_log_axis(app):
    app.scenes.show_named("series")
    pane = app.views.main
    for model, is_log in ((example("sirs"), False), (example("measles").replace({"run.years": 2}), True)):
        app.document.become(model, "edit")
        app.settle()
        app.click(pane.option_controls.variables.all_compartments)
        assert pane.canvas.view.plots[0].y.log == pane.option_controls.log.isChecked() == is_log
        app.click(pane.option_controls.variables.all_compartments)
        assert not pane.option_controls.log.isChecked()


def test_reproduction_is_drawn_with_one_click_and_the_panel_follows_the_playhead(app):
    app.scenes.show_named("series")
    app.settle()
    pane = app.views.main
    app.click(pane.option_controls.variables.reproduction)
    assert [plot.y.label for plot in pane.canvas.view.plots] == ["Prevalence", "R(t)"]
    threshold, line = pane.canvas.view.plots[1].marks
    assert threshold.at == 1
    row = app.window.results.reproduction
    app.scenes.player.seek(0.1)
    assert row.at_start.text() == f"{line.y[0]:.2f}"
    assert row.now.text() == f"{np.interp(0.1 * line.x[-1], line.x, line.y):.2f}" != row.at_start.text()

    before = line.y[0]
    app.document.edit({"curves.infectiousness": app.document.model.curve("curves.infectiousness").scaled(2)}, "edit")
    app.settle()
    assert row.isEnabled() and float(row.at_start.text()) == pytest.approx(2 * before, abs=0.01)
    app.click(pane.option_controls.variables.reproduction)
    assert [plot.y.label for plot in pane.canvas.view.plots] == ["Prevalence", "Force λ"]


def test_a_sketch_takes_a_census_only_while_a_view_needs_one(app):
    app.scenes.show_named("series")
    app.settle()
    assert not app.solving.sketches_census
    app.click(app.views.main.option_controls.variables.reproduction)
    app.settle()
    assert app.solving.sketches_census

    model = app.document.model
    plain_sketch = next(simulation_job(model, Resolution.sketch(), False, Rest(0), has_census=False))
    view = app.scenes.panel("series").view(Scene(Scenario(model, progress=plain_sketch)))
    assert not view.plots and view.message == "Solving…"
