from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QMessageBox

from epigui.analysis.edits.contacts import population_size
from epigui.ui.editors.flow_editor import FlowEditor
from epigui.work.parts import Pin, Work
from epigui.work.work_file import example_work


def choose_kind(app, dialog, kind):
    app.click(next(button for button in dialog.kinds.buttons if button.text() == kind))


def test_a_starter_asks_for_its_own_durations_and_keeps_nothing_of_the_last_work(app, tmp_path):
    kenya = example_work("measles-kenya")
    app.document.open(replace(kenya, pins=(Pin("Old", kenya.model),)), tmp_path / "kenya.toml")
    dialog = app.command("new")
    choose_kind(app, dialog, "SEIR")
    assert [name for name, field in dialog.durations.items() if field.isVisible()] == ["latency", "infectious_period"]
    app.click(dialog.courses.buttons[1])
    app.type(dialog.population, "71,107", enter=False)
    app.type(dialog.durations["latency"], "soon")
    app.wait(dialog.complaint.isVisible)
    assert dialog.complaint.text().startswith("Latency: ")
    app.type(dialog.durations["latency"], "5")
    app.wait(lambda: app.dialog() is None)
    assert (app.model["parameters.latency"], app.model.is_closed, app.model.title) == ("5 days", True, "")
    assert app.document.work == Work(app.model, views=app.document.views)
    assert app.document.path is None
    assert round(population_size(app.model)) == 71_107


def test_unsaved_work_is_asked_about_and_a_blank_model_opens_on_its_diagram(app):
    app.document.edit({"title": "Mine"}, "retitle")
    app.answer(QMessageBox.StandardButton.Cancel)
    assert app.command("new") is None
    app.answer(QMessageBox.StandardButton.Discard)
    dialog = app.command("new")
    choose_kind(app, dialog, "Blank")
    assert not dialog.r0.isVisible()
    app.click(dialog.ok)
    app.wait(lambda: app.dialog() is None)
    assert (app.model.structure.flows, app.views.main.kind.name) == ((), "diagram")
    editor = app.views.main.findChild(FlowEditor)
    editor.start("S", "I")
    QTest.keyClick(editor.rate, Qt.Key.Key_Return)
    assert [flow.rate for flow in app.model.structure.flows] == ["force"]


def test_a_textbook_model_is_typed_as_printed(app):
    dialog = app.command("new")
    choose_kind(app, dialog, "SEIR")
    app.click(dialog.given.buttons[2])
    assert [name for name, field in dialog.rates.items() if field.isVisible()] == ["beta", "sigma", "gamma", "mu"]
    assert (dialog.rates["gamma"].text(), dialog.r0.isVisible()) == ("1/7", False)
    app.type(dialog.rates["beta"], "1000", enter=False)
    app.click(dialog.given.buttons[1])
    app.type(dialog.rates["sigma"], "365/8", enter=False)
    app.type(dialog.rates["gamma"], "365/5", enter=False)
    app.type(dialog.swing, "0.1", enter=False)
    app.type(dialog.population, "1")
    app.wait(lambda: app.dialog() is None)
    assert app.model.season.amplitude == 0.1
    panel = app.window.results
    app.wait(lambda: any("period is 2.355891 years" in text.text() for text in panel.findChildren(QLabel)))
    assert "13.68888" in panel.tiles[0].toolTip()
