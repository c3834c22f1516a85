from PySide6.QtCore import QPoint, QPointF, Qt

import epigui
from epigui.figures.views.parts.view import Text
from epigui.model.file.examples import example


def click_at(app, x, y):
    app.settle()
    canvas = app.views.main.canvas
    app.click(canvas.viewport(), canvas.frames[0].vb.mapViewToScene(QPointF(x, y)).toPoint())


def test_compartments_and_flows_are_added_renamed_and_removed_undoably(app):
    app.scenes.show_named("diagram")
    bar = app.views.main.diagram_bar
    app.click(bar.copy)
    app.settle()
    copy = app.model
    app.click(bar.add_compartment)
    dialog = app.dialog()
    app.click(dialog.infected, QPoint(6, 8))
    app.type(dialog.name, "E")
    app.click(bar.add_flow)
    app.pick(bar.flow.source, "I")
    app.type(bar.flow.rate, "onset")
    assert "I → I leads nowhere" in bar.flow.message.text()
    app.pick(bar.flow.source, "E")
    app.click(bar.flow.apply)
    app.click(bar.flow.offers["curve"])
    app.choose_curve("Onset")
    app.scenes.show_named("equations")
    assert any("onset" in line for line in app.shown().equations)
    app.scenes.show_named("diagram")
    click_at(app, 2, 0)
    app.type(app.dialog().name, "Safe")
    assert app.model.structure.names == ("S", "I", "Safe", "E")
    waning = next(mark for mark in app.shown().plots[0].marks if isinstance(mark, Text) and mark.label == "δ")
    click_at(app, waning.x, waning.y)
    app.click(bar.flow.remove)
    assert "curves.waning" not in app.model.values
    app.document.history.setIndex(2)  # the change of view, and the copy
    assert app.model == copy


def test_the_contact_matrix_is_edited_and_balanced(app):
    app.open(example("school-contacts").replace({"run.years": 1}))
    app.scenes.show_named("contacts")
    bar = app.views.main.contacts_bar.contacts
    click_at(app, 2.5, 1.5)
    app.type(bar.value, "3")
    app.settle()
    assert app.model.mixing.contacts[1][2] == 3
    assert bar.reciprocity.text().startswith("Not reciprocal")
    app.click(bar.balance)
    app.settle()
    assert bar.reciprocity.text().startswith("Reciprocal")


def test_dated_events_are_marked_on_the_time_axis(app):
    dialog = app.command("events")
    app.click(dialog.add_change)
    app.click(dialog.ok)
    app.command("campaign")
    app.type(app.row.first_year, "33")
    app.scenes.show_named("series")
    app.settle()
    marks = {mark.name: mark.starts.tolist() for mark in app.shown().plots[0].events}
    assert marks == {"Susceptibility × 0.5": [20], "Campaign, S → R": [33]}
    assert "year 20 (after the last change), and leave out the campaigns" in app.window.results.caveats.words.text()


def drag_between(app, start, end):
    app.settle()
    view = app.views.main.canvas.frames[0].vb
    pixels = [view.mapViewToScene(QPointF(*place)).toPoint() for place in (start, end)]
    app.drag_pixels(app.views.main.canvas.viewport(), pixels)


def test_a_drag_makes_a_flow_or_moves_a_box_and_the_layout_is_saved(app, tmp_path):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    flow = app.views.main.diagram_bar.flow
    before = app.model
    drag_between(app, (3, 0), (0, 0))
    app.type(flow.rate, "1/duration")
    assert flow.message.text().startswith("duration is a new name") and app.model == before
    app.click(flow.offers["parameter"])
    assert app.model.structure.flows[-1].label == "R → S" and "parameters.duration" in app.window.sidebar.rows
    click_at(app, 0.5, 0)
    app.type(flow.rate, "force^2")
    assert "S → E" in flow.message.text() and "linear" in flow.message.text()
    app.type(flow.rate, "0.5*force")
    drag_between(app, (1, 0), (1, -1.3))
    assert app.model.layout["E"] == (1, 0.5)
    epigui.save(app.model, tmp_path / "moved.toml")
    assert epigui.load(tmp_path / "moved.toml") == app.model
    app.document.history.setIndex(0)
    assert app.model == before


def test_a_new_name_in_a_curve_becomes_a_parameter_with_a_slider(app):
    app.choose_curve("Recovery")
    app.type(app.editor.formula, "height*exp(-a/50)")
    app.click(app.editor.formula.question.parameter)
    app.type(app.window.sidebar.rows["parameters.height"].field, "30")
    app.type(app.editor.formula, "2*height")
    assert app.model.kind == "sirs" and app.model.peak("curves.recovery") == 60


def test_forces_births_controls_and_stages_are_set_in_the_window(app):
    app.open(example("hpv").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    bar = app.views.main.diagram_bar
    app.settle()
    assert not app.editor.isVisible()
    app.click(bar.tables["Forces"])
    dialog = app.dialog()
    dialog.grid.item(1, 5).setText("risk")
    app.click(dialog.ok)
    assert dialog.question.message.text() == "risk is a new name."
    app.click(dialog.ok)
    assert app.model.structure.forces[1].weights == (("Im", "risk"),)
    app.click(bar.tables["Births"])
    dialog = app.dialog()
    dialog.grid.item(1, 0).setText("girls/2")
    app.click(dialog.ok)
    assert "add up to 0.755" in dialog.complaint.text()
    dialog.grid.item(1, 1).setText("girls/2")
    app.click(dialog.ok)
    assert dict(app.model.structure.births)["If"][1] == ("If", "girls/2")
    app.click(bar.tables["Controls"])
    dialog = app.dialog()
    dialog.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    app.click(dialog.ok)
    assert "Rv" not in app.model.thresholds
    app.pick(bar.parts, 1)
    dialog = app.dialog()
    dialog.stages.setValue(3)
    app.click(dialog.ok)
    assert app.model.structure.compartments[1].stages == 3
    app.choose_curve("Vaccination")
    assert app.editor.isVisible()


def test_the_contacts_bar_names_the_layer_that_is_shown(app):
    app.open(epigui.example("influenza-schools"))
    app.scenes.show_named("contacts")
    app.scenes.hold(layer="home")
    app.settle()
    assert app.views.main.contacts_bar.contacts.layer.currentData() == "home"


def test_the_end_of_a_campaign_can_be_cleared(app):
    campaign = {"year": 1, "from": "S", "to": "R", "share": 0.5, "ages": [1, 5], "repeat": 2}
    app.open(app.model.replace({"campaigns": [campaign | {"until": 10}]}))
    app.choose_curve("Programme")
    app.type(app.row.until, " ")
    assert app.model["campaigns"] == [campaign]
