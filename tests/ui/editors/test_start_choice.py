"""The choice between the starting curves and the endemic state."""

import pytest
from PySide6.QtCore import QPoint

import epigui
from epigui.model.programme.doses import ROUTINE


def tick(app):
    box = app.window.sidebar.start.box
    app.click(box, QPoint(8, box.height() // 2))
    app.settle()


def listed(app):
    curves = app.window.sidebar.curves
    return [curves.item(row).text() for row in range(curves.count())]


def test_start_here_ticks_it_and_a_nudge_unticks_it(app):
    app.open(epigui.example("sirs"))
    box = app.window.sidebar.start.box
    assert not box.isChecked()
    app.click(app.window.results.cards[-1].start)
    app.settle()
    assert box.isChecked()
    assert "Infected at start" not in listed(app)
    scenario = app.solving.scenario
    assert scenario.run.prevalence == pytest.approx(scenario.summary.states[-1].prevalence, rel=1e-3)
    app.click(app.window.results.cards[-1].nudge)
    app.settle()
    assert not box.isChecked()
    assert "Infected at start" in listed(app)


def test_it_says_when_there_is_no_endemic_state(app):
    app.open(epigui.example("sirs-eliminated"))
    before = dict(app.model.values, title="", notes="")
    remark = app.window.sidebar.start.remark
    tick(app)
    assert remark.isVisible()
    tick(app)
    assert not remark.isVisible()
    assert dict(app.model.values, title="", notes="") == before


def test_a_single_outbreak_has_no_such_choice(app):
    app.open(epigui.example("measles-kenya"))
    app.pick(app.window.sidebar.mode, "closed")
    assert app.model.is_closed
    assert app.model.peak("initial.I") > 0
    assert not app.window.sidebar.start.isVisible()


def test_a_second_dose_keeps_the_doses_on_show(app):
    app.open(epigui.example("measles-kenya"))
    app.window.sidebar.curves.choose(ROUTINE)
    app.click(app.window.doses.add)
    assert len(app.model.routine) == 2
    assert app.window.sidebar.curves.key == ROUTINE
