"""The window's thresholds are for a stated year, which the user can change."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyle, QStyleOptionFrame

from epigui.analysis.engine.solving import summarize
from epigui.analysis.studies.ranges import read_ranges
from epigui.work.parts import Pin, Work
from tests.cases import pasted_coverage, plain


def rv(model):
    return summarize(model).threshold("Rv")


def shown_rv(app):
    return app.solving.scenario.summary.threshold("Rv")


def test_a_constant_model_has_no_year(app):
    assert not app.window.results.year.isVisible()


def test_everything_follows_the_year(app):
    model = pasted_coverage()
    pin = model.replace({"parameters.coverage": 0.5})
    ranges = read_ranges(model, {"infectiousness": (0.8, 1.25)}, draws=20)
    app.open(Work(model, pins=(Pin("Half", pin),), ranges=ranges))
    chooser = app.window.results.year
    sampling = app.scenes.sampling
    verdict = app.window.results.verdict.text()

    def check(year):
        app.settle()
        app.wait(lambda: sampling.has_finished(["thresholds"]))
        low, high = sampling.intervals["Rv"]
        assert chooser.field.text() == str(2020 + year)
        assert shown_rv(app) == pytest.approx(rv(model.at(year)))
        assert (low * high) ** 0.5 == pytest.approx(shown_rv(app), rel=0.08)
        assert sampling.uncertainty.chance_below_one == 0
        assert app.scenes.pinned.scenarios[0].summary.threshold("Rv") == pytest.approx(rv(pin.at(year)))
        assert app.window.results.verdict.text() == verdict
        assert f"Steady state for year {2020 + year}" in [mark.label for mark in app.shown().legend()]
        assert not app.document.is_modified

    check(4)
    app.type(chooser.field, "2020")
    check(0)
    app.click(chooser.reset)
    check(4)


def test_the_box_has_room_for_the_word_average(app):
    terms = {"years": [0, 0.5], "values": [1, 0.5], "interpolation": "step", "repeat": 1}
    app.open(plain("sis", recovery=0.3, I=0.01, years=2).replace({"timelines.recovery": terms}))
    field = app.window.results.year.field
    option = QStyleOptionFrame()
    field.initStyleOption(option)
    inside = field.style().subElementRect(QStyle.SubElement.SE_LineEditContents, option, field)
    room = inside.width() - 4  # Qt's own margins
    assert not field.text()
    assert field.fontMetrics().elidedText(field.placeholderText(), Qt.TextElideMode.ElideRight, room) == "average"


def test_a_year_before_the_start_is_refused(app):
    app.open(pasted_coverage())
    chooser = app.window.results.year
    app.type(chooser.field, "5")
    assert "the run starts in year 2020" in chooser.complaint.text()
    assert app.document.work.year is None


def test_a_target_and_a_study_are_for_that_year(app):
    app.open(pasted_coverage())
    app.click(app.window.results.aim)
    dialog = app.dialog()
    app.pick(dialog.target, "Rv")
    app.wait(dialog.ok.isEnabled)
    app.click(dialog.ok)
    app.settle()
    assert rv(app.model.at(4)) == pytest.approx(1)
    app.type(app.window.results.year.field, "2021")
    app.scenes.show_named("elasticities")
    app.settle()
    assert app.scenes.scene().current.studies["elasticities"].value == pytest.approx(rv(app.model.at(1)), rel=1e-5)
    assert "year 2021" in app.views.main.remark.text()


def test_a_year_that_cannot_be_analysed_has_a_way_out(app):
    nobody_grows_up = {"year": 1, "vary": "mortality", "factor": 1000}
    model = plain("sis", recovery=0.3, mortality=0.01, fertility="0.1*(a > 20)", I=0.01, years=2)
    app.open(model.replace({"changes": [nobody_grows_up]}))
    results = app.window.results
    assert results.problem.text().startswith("In year 1:")
    app.click(results.year.way_out)
    app.settle()
    assert results.tiles[0].isVisible() and not results.year.way_out.isVisible()
    assert "cannot be analysed" in results.verdict.text()
