from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.analysis.edits.dose_timing import Timing, timing_of, yearly_coverage
from tests.cases import plain
from tests.ui.dialogs.handling import dropped, texts

SHORT = plain("sirs", years=8)
TABLE = "country,vaccine,2022,2021,2020\nKenya,MCV1,90,104,80\nKenya,MCV2,50,40,\n"


def yearly(app):
    return [yearly_coverage(app.model, dose) for dose in app.model.routine]


def test_a_dropped_coverage_makes_a_dose_and_a_pasted_table_goes_to_the_chosen_one(app, tmp_path):
    app.open(SHORT)
    dialog = dropped(app, tmp_path / "t.csv", "year,coverage\n2020,80\n2021,85\n")
    assert dialog.form.kind.currentData() == "coverage" and dialog.dose.currentText() == "A new dose"
    assert "80% to 85%" in texts(dialog) and "takes 2020 as its start" in texts(dialog)
    app.click(dialog.ok)
    assert app.programme.isVisible() and app.row.yearly.text() == "by year, 2020–2021"

    app.click(app.programme.add_dose)
    QApplication.clipboard().setText(TABLE)
    dialog = app.command("paste")
    app.wait(lambda: dialog.series.count() == 2)
    app.click(dialog.series.viewport(), dialog.series.visualItemRect(dialog.series.item(0)).center())
    app.wait(dialog.ok.isEnabled)
    assert "2020 to 2022" in texts(dialog) and "above 100% in 2021" in texts(dialog)
    app.click(dialog.ok)
    assert yearly(app) == [{2020: 0.8, 2021: 0.85}, {2020: 0.8, 2021: 1, 2022: 0.9}]


def test_percentages_are_pasted_edited_and_given_up_for_one_coverage(app):
    app.open(SHORT.replace({"run.start_year": 2020}))
    app.command("dose")
    QApplication.clipboard().setText("2022\t60\n2023\t72.5\n2025\t70")
    QTest.keyClick(app.row.coverage, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert yearly(app) == [{2022: 0.6, 2023: 0.725, 2025: 0.7}]
    assert "A missing year keeps the year before" in app.programme.note.text()

    app.click(app.row.yearly)
    dialog = app.dialog()
    assert dialog.text.toPlainText() == "2022\t60%\n2023\t72.5%\n2025\t70%"
    dialog.text.appendPlainText("2026 80")
    app.click(dialog.ok)
    assert yearly(app) == [{2022: 0.6, 2023: 0.725, 2025: 0.7, 2026: 0.8}]

    app.click(app.row.yearly)
    app.click(app.dialog().one_coverage)
    assert app.row.coverage.text() == "80%" and timing_of(app.model, app.row.entry) == Timing(2)
