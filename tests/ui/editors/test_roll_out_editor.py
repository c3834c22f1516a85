from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.ui.editors.programme.roll_out_editor import RollOutEditor
from epigui.ui.editors.programme.roll_out_orders import OrdersDialog
from epigui.work.work_file import example_work

OLD, ADULTS, YOUNG = (65, 9999), (20, 65), (0, 20)


def opened(app, changes=None):
    work = example_work("influenza-limited-supply")
    app.open(replace(work, model=work.model.replace(changes or {})))
    return app.window.findChild(RollOutEditor)


def order(app):
    return app.model.campaigns[0].ranges


def test_the_pace_and_the_order_are_typed_dragged_and_moved_by_key(app):
    editor = opened(app)
    complaints = []
    editor.complained.connect(complaints.append)
    assert (editor.pace.text(), editor.unit.text()) == ("50,000", "doses a day, to ages")
    assert editor.progress.text() == "It ends on day 155, after 7.77 million doses."
    app.type(editor.pace, "25,000")
    assert app.model["parameters.supply"] == "25000/day"
    app.type(editor.pace, "-3")
    assert (complaints[-1], editor.pace.text()) == ("Doses a day: the number cannot be negative.", "-3")
    QTest.keyClick(editor.pace, Qt.Key.Key_Escape)
    assert (complaints[-1], editor.pace.text()) == ("", "25,000")

    app.type(editor.pace, "suply")
    assert "Did you mean supply?" in editor.question.message.text()
    app.type(editor.pace, "deliveries")
    QTest.keyClick(editor.pace, Qt.Key.Key_Return)
    assert (app.model.campaigns[0].pace, app.model["parameters.deliveries"]) == ("deliveries", "25000/day")
    assert editor.pace.text() == "25,000" and not editor.question.isVisible()

    QApplication.processEvents()
    chips = editor.chips
    app.drag_pixels(chips, [chips.boxes()[2].center().toPoint(), QPoint(60, 5), QPoint(-50, 200)])
    assert order(app) == (YOUNG, OLD, ADULTS)
    QTest.keyClick(chips, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert order(app) == (OLD, YOUNG, ADULTS)
    assert chips.labels == ["65+", "0–<20", "20–<65"]

    app.click(editor.type_ages)
    app.type(editor.ages, "60+, 0-70")
    assert complaints[-1].startswith("The ages of the roll-out that starts on day ")
    assert complaints[-1].endswith(": 0–<70 and 60+ overlap.") and editor.ages.isVisible()
    app.type(editor.ages, "80+, 65-79, 0-19")
    assert order(app) == ((80, 9999), (65, 80), YOUNG)
    assert complaints[-1] == "" and chips.isVisible()


def test_the_best_order_is_found_copied_and_used(app):
    editor = opened(app, {"outcomes.disease_deaths": None, "parameters.supply": "25000/day"})
    app.click(editor.try_orders)
    app.settle()
    dialog = app.window.findChild(OrdersDialog)
    assert dialog.answer.text().startswith("Fewest infections by day 300: 0–<20")
    assert "may differ" in dialog.caveat.text()

    app.click(dialog.add_deaths)
    app.settle()
    assert dialog.answer.text().startswith("Fewest disease deaths") and "made up" in dialog.caveat.text()
    app.pick(dialog.count, "infections")
    assert dialog.answer.text().startswith("Fewest infections") and not dialog.stop.isVisible()

    QTest.keyClick(dialog.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    heading, *rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert heading == ["Rank", "Order of priority", "Infections", "Averted", "Averted (%)", "Present order"]
    assert rows[0][1] == "0–<20, then 20–<65, then 65+"
    assert [row[-1] for row in rows] == [""] * 5 + ["yes"]

    app.click(dialog.ok)
    assert order(app) == (YOUNG, ADULTS, OLD)
    app.document.history.undo()
    assert order(app) == (OLD, ADULTS, YOUNG)
