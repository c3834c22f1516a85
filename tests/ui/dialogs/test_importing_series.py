from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from epigui.figures.views.parts.view import View
from epigui.tables.request import Request
from epigui.ui.graphics.axes import small_font
from epigui.ui.graphics.marks import ColorBar
from tests.ui.dialogs.handling import dropped, texts


def test_roles_are_changed_by_mouse_and_keyboard_and_guessed_again(app, tmp_path):
    text = "onset,reported,cases\n2024-04-03,2024-05-03,5\n2024-04-04,2024-05-04,9\n2024-04-05,2024-05-05,2\n"
    dialog = dropped(app, tmp_path / "t.csv", text)
    header = dialog.sheet.header
    assert header.roles.of_columns == ["time", "note", "count"]
    for column in (0, 1):
        app.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 20, header.height() - 8))
        app.qtbot.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_T)
        app.wait(dialog.ok.isEnabled)
    assert dialog.reading.roles == {"onset": "note", "reported": "time", "cases": "count"}

    table = dialog.sheet.table
    app.click(table.viewport(), table.visualRect(dialog.sheet.cells.index(1, 2)).center())
    app.qtbot.keyClick(table, Qt.Key.Key_Space)
    app.qtbot.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_N)
    app.wait(dialog.replies.isVisible)
    assert header.roles.of_columns == ["note", "time", "note"]
    app.click(dialog.replies.buttons["Count the lines"])
    app.wait(dialog.ok.isEnabled)
    assert dialog.reading.values.tolist() == [1, 1, 1]

    app.click(dialog.sheet.reset)
    app.wait(dialog.ok.isEnabled)
    assert header.roles.of_columns[0] == "time"
    dialog.reject()


def test_questions_are_answered_where_they_are_asked_and_answers_are_taken_back(app, tmp_path):
    text = "date,cumulative cases\n3 Apr,1\n4 Apr,4\n4 Apr,1\n5 Apr,9\n"
    dialog = dropped(app, tmp_path / "t.csv", text)
    assert "First year" not in texts(dialog) and "Counts are" not in texts(dialog)
    app.type(dialog.replies.year, "2019")
    for reply in ("Add them up", "Running totals"):
        app.wait(lambda reply=reply: dialog.replies.isVisible() and reply in dialog.replies.buttons)
        app.click(dialog.replies.buttons[reply])
    app.wait(dialog.ok.isEnabled)
    assert dialog.reading.values[-2:].tolist() == [4, 4]
    assert "First year" in texts(dialog) and "Counts are" in texts(dialog)
    app.type(dialog.form.fields["first_year"], "19", enter=False)
    app.wait(lambda: "four digits" in texts(dialog))
    dialog.reject()


def test_a_pick_outlasts_a_search_and_a_role_but_a_reply_on_its_counts_does_not_outlast_the_pick(app, tmp_path):
    lines = [f"2024-04-{day:02},{day * day},{day**3},{day % 3}" for day in range(1, 13)]
    dialog = dropped(app, tmp_path / "t.csv", "\n".join(["date,north cases,south cases,west cases", *lines]))
    app.click(dialog.replies.buttons["north cases"])
    app.wait(lambda: dialog.replies.isVisible() and "New cases" in dialog.replies.buttons)
    app.type(dialog.search, "south", enter=False)
    app.click(dialog.replies.buttons["New cases"])
    app.wait(dialog.ok.isEnabled)
    header = dialog.sheet.header
    app.click(header.viewport(), QPoint(header.sectionViewportPosition(3) + 20, header.height() - 8))
    app.qtbot.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_N)
    app.wait(dialog.ok.isEnabled)
    assert dialog.reading.roles["west cases"] == "note"
    assert dialog.reading.values[-1] == 144

    app.click(dialog.series.viewport(), dialog.series.visualItemRect(dialog.series.item(0)).center())
    app.wait(dialog.replies.isVisible)
    assert "Running totals" in dialog.replies.buttons
    dialog.reject()


def test_an_encoding_is_named_by_its_script_and_removed_data_leave_the_plot(app, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("Дата,Случаи\n2020-01-01,3\n2020-01-02,1\n", encoding="cp1251")
    app.drop(path)
    app.wait(QApplication.activeModalWidget)
    dialog = app.dialog()
    app.wait(dialog.replies.isVisible)
    app.click(dialog.replies.buttons["Cyrillic (cp1251)"])
    app.wait(dialog.ok.isEnabled)
    dialog.canvas.show_whole(View(""))
    dialog.canvas.resize(600, 100)
    assert not dialog.canvas.frames
    app.click(dialog.ok)
    pane = app.window.views.main
    app.wait(lambda: pane.kind.name == "fit" and pane.canvas.isVisible())
    app.dialog().reject()
    app.settle()
    app.window.document.change("remove data", data=())
    app.wait(lambda: not pane.canvas.isVisible())


def test_small_rates_have_room_on_their_scale_and_a_hidden_answer_is_not_sent(app, tmp_path):
    dialog = dropped(app, tmp_path / "t.csv", "age,0-17,18+\n0-17,6.1e-7,1.2e-7\n18+,1.2e-7,2.3e-7\n")
    app.click(dialog.replies.buttons["Days"])
    app.wait(dialog.ok.isEnabled)
    (bar,) = (item for item in dialog.canvas.ci.items if isinstance(item, ColorBar))
    metrics = QFontMetrics(small_font())
    assert bar.scale_axis.maximumWidth() > metrics.horizontalAdvance("2.5×10⁻⁴") + metrics.height() + 10
    assert dialog.form.request(()).time_unit == "days"
    app.qtbot.keyClick(dialog.form.kind, Qt.Key.Key_Home)
    assert dialog.form.request(()) == Request("mortality")
    dialog.reject()
