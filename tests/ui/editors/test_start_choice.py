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
    app.click(app.programme.add_dose)
    assert len(app.model.routine) == 2
    assert app.window.sidebar.curves.key == ROUTINE


def test_another_years_card_starts_at_the_first_years_state_and_says_so(app):
    stable = epigui.with_country(epigui.example("measles-kenya"), "Kenya", real_start=False)
    app.open(stable.replace({"run.years": 2}))
    tick(app)
    cards = app.window.results.cards
    assert [card.start.text() for card in cards] == ["Start here", "Start at 2020’s state"]
    app.click(cards[-1].start)
    assert app.window.sidebar.start.box.isChecked()


def test_a_start_out_of_balance_is_shown_twice_and_mended_in_a_click(app):
    app.open(epigui.with_country(epigui.example("measles-kenya"), "Nigeria").replace({"run.years": 2}))
    beside_the_box = app.window.sidebar.start.warning
    in_the_panel = app.window.results.start_warning
    assert beside_the_box.words.isVisible() and in_the_panel.words.isVisible()
    assert "real ages differ" in in_the_panel.words.text()
    assert "real ages differ" not in app.window.results.caveats.words.text()
    app.click(beside_the_box.mend)
    app.settle()
    assert app.model.starts_endemic and not app.model.has_start
    assert not beside_the_box.isVisible() and not in_the_panel.isVisible()
