import pytest
from PySide6.QtCore import QPoint, QPointF

from epigui.figures.views.view import Text
from epigui.model.examples import example


def click_at(app, x, y):
    app.settle()
    app.click(app.views.canvas.viewport(), app.views.canvas.frames[0].vb.mapViewToScene(QPointF(x, y)).toPoint())


def test_compartments_and_flows_are_added_renamed_and_removed_undoably(app):
    app.views.show_named("diagram")
    bar = app.views.bars["diagram"]
    app.click(bar.copy)
    app.settle()
    copy = app.model
    app.click(bar.add_compartment)
    dialog = app.dialog()
    app.click(dialog.infected, QPoint(6, 8))
    app.type(dialog.name, "E")
    app.click(bar.add_flow)
    dialog = app.dialog()
    app.pick(dialog.source, "E")
    app.type(dialog.rate, "onset")
    assert "E → E leads nowhere" in dialog.complaint.text()
    app.pick(dialog.target, "I")
    app.click(dialog.ok)
    app.choose_curve("Onset")
    app.views.show_named("equations")
    assert any("onset" in line for line in app.shown().equations)
    app.views.show_named("diagram")
    click_at(app, 2, 0)
    app.type(app.dialog().name, "Safe")
    assert app.model.structure.names == ("S", "I", "Safe", "E")
    waning = next(mark for mark in app.shown().plots[0].marks if isinstance(mark, Text) and mark.label == "δ")
    click_at(app, waning.x, waning.y)
    app.click(app.dialog().remove)
    assert "curves.waning" not in app.model.values
    app.document.history.setIndex(1)
    assert app.model == copy


def test_the_contact_matrix_is_edited_and_balanced(app):
    app.open(example("school-contacts").replace({"run.years": 1}))
    app.views.show_named("contacts")
    bar = app.views.bars["contacts"]
    click_at(app, 2.5, 1.5)
    app.type(bar.value, "3")
    app.settle()
    assert app.model.mixing.contacts[1][2] == 3
    assert bar.reciprocity.text().startswith("Not reciprocal")
    app.click(bar.balance)
    app.settle()
    assert bar.reciprocity.text().startswith("Reciprocal")


def test_dated_events_are_marked_on_the_time_axis(app):
    dialog = app.command("timeline")
    app.click(dialog.add_change)
    app.click(dialog.add_campaign)
    app.type(dialog.rows[1].blanks["year"], "33")
    app.views.show_named("series")
    app.settle()
    marks = {mark.label: mark for mark in app.shown().legend()}
    assert (marks["Susceptibility × 0.5"].at, marks["Campaign, S → R"].at) == pytest.approx((20, 33))
    assert "without dated changes or campaigns" in app.window.results.caveats.text()
