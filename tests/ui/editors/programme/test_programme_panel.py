import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.analysis.edits.dose_timing import Timing, timing_of, yearly_coverage
from epigui.analysis.edits.population_modes import with_mode
from epigui.ui.dialogs.timeline_dialog import ClockDialog
from tests.cases import plain

SHORT = plain("sirs", years=8).replace({"run.start_year": 2020})


def listed(app):
    curves = app.window.sidebar.curves
    return [curves.item(line).text() for line in range(curves.count()) if not curves.isRowHidden(line)]


def test_doses_are_added_timed_reordered_and_removed(app):
    app.open(SHORT)
    before = listed(app)
    app.editor.canvas.setFocus()
    app.command("dose")
    assert app.window.focusWidget() is app.programme.picture
    first = app.row
    app.type(first.first_year, "2022")
    app.type(first.phase_in, "3")
    assert timing_of(app.model, first.entry) == Timing(2, 3) and app.document.history.count() == 3
    app.click(app.programme.add_dose)
    second = app.row
    assert [cell.text() for cell in (second.age, second.first_year, second.phase_in)] == ["18", "2022", "3"]
    assert second.follows.text() == "dose 1" and not first.follows.isVisible()
    assert set(listed(app)) - set(before) == {"Programme"} and app.programme.isVisible()

    notice = app.programme.line.notice
    app.type(second.coverage, "95")
    assert notice.text() == "It reaches only the 90% who had the dose at 9 months."
    app.click(second.follows, QPoint(6, second.follows.height() // 2))
    assert not second.entry.follows and "independently" in notice.text()

    app.type(second.age, "6")
    assert app.row is second and second.name.text() == "Dose 1" and second.coverage.text() == "95%"
    app.click(second.remove)
    app.click(first.remove)
    assert app.model == SHORT and listed(app) == before and not app.programme.isVisible()


def test_a_new_name_is_asked_about_and_a_slip_or_the_time_makes_no_parameter(app):
    app.open(SHORT)
    app.command("dose")
    before = app.model
    cell = app.row.coverage
    messages = app.programme.messages
    app.type(cell, "0.8*uptake")
    assert messages.question.isVisible() and app.model == before
    QTest.keyClick(cell, Qt.Key.Key_Escape)
    assert not messages.question.isVisible() and cell.text() == "90%"
    app.type(cell, "0.1*t")
    assert "timeline" in messages.complaint.text() and app.model == before
    app.type(cell, "0.8*coveragee")
    QTest.keyClick(cell, Qt.Key.Key_Return)
    assert app.row.entry.coverage == "0.8*coverage" and app.model.values.keys() == before.values.keys()
    app.type(cell, "0.8*uptake")
    QTest.keyClick(cell, Qt.Key.Key_Return)
    assert not messages.question.isVisible() and "parameters.uptake" in app.model.values


def test_an_old_share_is_split_on_request(app):
    dose = {"age": 0.75, "from": "S", "to": "R", "share": "efficacy * coverage"}
    app.open(SHORT.replace({"routine": [dose], "parameters.efficacy": 0.85, "parameters.coverage": 0.9}))
    app.choose_curve("Programme")
    assert app.row.coverage.text() == "efficacy * coverage"
    app.click(app.programme.line.split)
    assert (app.row.coverage.text(), app.row.efficacy.text()) == ("90%", "85%")
    assert not app.programme.line.split.isVisible()
    app.document.history.undo()
    app.type(app.row.efficacy, "80")
    assert (app.row.coverage.text(), app.row.efficacy.text()) == ("90%", "80%")


def test_cells_of_a_campaign_that_must_agree_are_taken_together(app):
    app.open(SHORT)
    app.command("campaign")
    row = app.row
    complaint = app.programme.messages.complaint
    app.type(row.youngest, "20")
    assert complaint.text().startswith("The youngest age of the campaign in year 2022: ")
    app.type(row.oldest, "30")
    assert row.entry.ranges == ((20, 30),) and not complaint.isVisible()
    app.type(row.until, "2026")
    assert "held once" in complaint.text()
    app.type(row.every, "18 months")
    assert (row.entry.repeat, row.entry.until) == pytest.approx((1.5, 6)) and not complaint.isVisible()
    app.type(row.every, " ")
    assert not row.entry.repeat and not row.until.text() and not complaint.isVisible()
    app.type(row.first_year, "1999")
    assert "before the run starts" in complaint.text() and row.first_year.text() == "1999"


def test_twenty_rows_scroll_to_the_newest(app):
    campaigns = [{"year": 0.1 * n, "from": "S", "to": "R", "share": 0.1, "ages": [1, 5]} for n in range(19)]
    app.open(SHORT.replace({"campaigns": campaigns}))
    app.choose_curve("Programme")
    app.click(app.programme.add_campaign)
    app.qtbot.waitUntil(lambda: not app.row.visibleRegion().isEmpty())
    QApplication.processEvents()
    assert app.programme.table.verticalScrollBar().value() > 0 and app.window.height() == 740
    assert app.programme.picture.geometry().bottom() < app.programme.height()


def test_a_campaign_of_an_outbreak_gets_a_limited_supply_and_loses_it(app):
    app.open(with_mode(SHORT, "closed").replace({"run.years": 0.1}))
    app.command("campaign")
    panel = app.programme
    at_once = app.model
    assert not panel.add_dose.isVisible() and not panel.roll_out.isVisible()
    app.type(app.row.first_year, "10")
    assert app.row.entry.year == 10 / 365.25
    app.document.history.undo()
    app.click(panel.line.supply)
    assert app.row.name.text() == "Roll-out" and panel.roll_out.isVisible()
    app.click(panel.line.supply)
    assert app.model == at_once and not panel.roll_out.isVisible()


def test_an_injection_for_two_compartments_is_one_dose_with_one_age(app):
    doses = [{"age": 1, "from": source, "to": "R", "coverage": 0.8} for source in "SI"]
    app.open(SHORT.replace({"routine": doses}))
    app.choose_curve("Programme")
    first, second = app.programme.table.doses
    assert [row.name.text().strip() for row in (first, second)] == ["Dose 1", "also I"]
    assert not second.follows.isVisible() and "one injection" in app.programme.line.notice.text()
    app.type(second.age, "6")
    assert [dose.age for dose in app.model.routine] == [0.5, 0.5] and app.row is second


def test_a_paste_goes_to_the_dose_of_its_cell_and_keeps_its_years(app):
    app.open(SHORT)
    app.command("dose")
    first = app.row
    app.click(first.coverage)
    app.click(app.programme.add_dose)
    assert app.window.focusWidget() is app.programme.picture
    app.click(first.coverage)
    app.programme.table.choose(app.programme.table.doses[1])
    QApplication.clipboard().setText("2022\t50\n2024\t70")
    QTest.keyClick(first.coverage, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert [yearly_coverage(app.model, dose) for dose in app.model.routine] == [{2022: 0.5, 2024: 0.7}, None]

    dialog = ClockDialog(app.window, app.document)
    dialog.year.setText("2021")
    dialog.accept()
    assert app.model.start_year == 2021 and first.yearly.text() == "by year, 2022–2024"
