"""Scenarios stay scenarios of one population when the country changes."""

from PySide6.QtCore import Qt

import epigui
from epigui.work.left_behind import are_pins_scenarios
from epigui.work.parts import Pin, Work

KENYA = epigui.example("measles-kenya").replace({"run.years": 1})
LOW = Pin("Low", KENYA.replace({"parameters.coverage": 0.5}))


def test_the_pins_move_with_the_model_in_one_step_of_undo(app):
    app.open(KENYA)
    document = app.window.document
    document.set_pins((LOW,), "pin")
    dialog = app.command("country")
    app.type(dialog.search, "Nigeria", enter=False)
    assert dialog.with_pins.isChecked() and not dialog.staying.isVisible()
    app.qtbot.keyClick(dialog.search, Qt.Key.Key_Return)
    assert app.model.values["population.births"] != KENYA.values["population.births"]
    assert document.pins == (Pin("Low", app.model.replace({"parameters.coverage": 0.5})),)
    document.history.undo()
    assert (app.model, document.pins) == (KENYA, (LOW,))


def test_pins_that_were_kept_to_compare_countries_stay():
    assert not are_pins_scenarios(Work(KENYA, pins=(Pin("Kenya", KENYA),)))
    assert not are_pins_scenarios(Work(epigui.with_country(KENYA, "Nigeria"), pins=(LOW,)))
