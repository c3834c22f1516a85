"""The Scenarios view, the bar of the comparison, and the card."""

import csv
import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.text.outcome_sentences import people
from epigui.figures.export.scene_files import write_figure, write_report
from epigui.figures.render.style import Style
from epigui.work.parts import Arrangement, Pin, Work
from tests.figures.views.builders.test_scenario_views import covered

FORMULA = "=Low <b>"


def pasted():
    return {
        row["Scenario"]: row for row in csv.DictReader(QApplication.clipboard().text().splitlines(), delimiter="\t")
    }


def test_one_baseline_gives_one_figure_everywhere_and_pinning_leaves_it(app, tmp_path):
    app.open(Work(covered(0.9), (Pin(FORMULA, covered(0.3)),)))
    pane = app.views.main
    card = app.window.results.outcomes
    app.click(card.scenarios)
    assert pane.outcomes_bar.against.currentData() == "No programme"
    app.pick(pane.outcomes_bar.against, FORMULA)
    app.command("pin")
    app.settle()
    assert app.document.work.comparison.baseline == FORMULA

    scenarios = {"Ours": covered(0.9), "Low": covered(0.3)}
    averted = epigui.compare(scenarios, "Low").to_dict()["scenarios"]["Ours"]["averted"]["infections"]
    assert card.headline.text().startswith(f"{people(averted)} infections averted") and FORMULA in card.against.text()
    assert pane.printed.table.names == (FORMULA, "This scenario", "Pin 1")
    assert pane.printed.model().index(1, 3).data() == people(averted)
    assert pane.canvas.isVisible() and not pane.printed.geometry().intersects(pane.canvas.parentWidget().geometry())
    app.click(pane.copy)
    assert float(pasted()["This scenario"]["Infections averted"]) == pytest.approx(averted)
    assert pasted()[f"'{FORMULA}"]["Infections averted"] == ""

    write_figure(app.scenes.scene(), [pane.panel], Style(), tmp_path / "table.csv")
    rows = csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    values = {(row["scenario"], row["quantity"]): row["value"] for row in rows}  # the last, of those over time
    assert float(values["This scenario", "Infections averted"]) == pytest.approx(averted)
    assert float(values["This scenario", "Infections averted so far"]) == pytest.approx(averted)
    write_report(app.scenes.scene(), tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"<td>{people(averted)}</td>" in re.search("<tr><td>This scenario</td>.*?</tr>", report)[0]
    assert card.headline.text() in report and "<td>=Low &lt;b&gt;</td>" in report

    QApplication.clipboard().clear()
    QTest.keyClick(app.views.tabs, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert len(pasted()) == 3
    header = pane.printed.horizontalHeader()
    app.click(header.viewport(), header.rect().center())
    QTest.keyClick(pane.printed, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert len(pasted()["Pin 1"]) == 3  # the name, the one column, and the note


def test_the_view_follows_the_baseline_at_once_and_a_refused_horizon_is_explained(app):
    app.open(Work(covered(0.9), (Pin("Low", covered(0.3)),), views=Arrangement(main="scenarios")))
    pane = app.views.main
    bar = pane.outcomes_bar
    app.qtbot.wait(50)  # for any redrawing that is left from the opening
    app.pick(bar.against, "Low")
    app.qtbot.waitUntil(lambda: "“Low”" in pane.caption.text())
    app.document.history.undo()
    app.qtbot.waitUntil(lambda: "“No programme”" in pane.caption.text())

    app.type(bar.until, "soon")
    assert bar.problem.isVisible() and bar.problem.text().startswith("Horizon: ")
    app.type(bar.until, "5")
    assert not bar.problem.isVisible()
    app.command("outcomes").accept()
    assert app.document.views.main == "scenarios"
    app.document.edit({"run.years": 4}, "shorten the run")
    app.settle()
    assert bar.until.text() == "4"  # though its last typing changed nothing


def test_cohorts_run_on_and_come_back_to_the_same_years(app):
    model = covered(0.9).replace({"run.start_year": 2020})
    app.open(Work(model, views=Arrangement(main="outcomes")))
    bar = app.views.main.outcomes_bar
    card = app.window.results.outcomes
    assert bar.bands.isVisible() and not bar.run_on.isVisible() and not card.scenarios.isVisible()
    app.pick(bar.count, "")
    app.dialog().reject()  # that of the outcomes
    assert bar.count.currentData() == "infections"
    app.click(bar.more)
    app.type(bar.popup.discount, "120")
    assert "discount" in bar.popup.problem.text() and app.document.work.basis.discount == 0
    app.type(bar.popup.discount, "3")
    app.click(bar.popup.counting.buttons[1])
    bar.popup.close()
    app.settle()
    assert bar.until.text() == "2024" and not bar.bands.isVisible()
    assert "born from 2020 to 2024" in card.headline.text()
    assert "Discounted at 3%" in card.terms.text() and "left out" in card.terms.text()

    before = app.document.work
    app.click(bar.run_on)
    app.settle()
    assert (app.model.years, bar.until.text()) == (15, "2024")
    assert not bar.run_on.isVisible() and "left out" not in card.terms.text()
    app.document.history.undo()
    assert app.document.work == before
    app.document.history.redo()
    app.click(bar.more)
    app.click(bar.popup.counting.buttons[0])
    bar.popup.close()
    app.settle()
    assert app.model == model and bar.until.text() == "2025" and app.document.work.basis.horizon is None


def test_pins_keep_distinct_names(app):
    app.open(Work(covered(0.9), (Pin("A", covered(0.3)), Pin("B", covered(0.6)))))
    app.document.compare("", baseline="A")
    field = app.window.pins.cards[0].name
    for typed, taken in (("B", "B (2)"), ("B", "B (2)"), ("No programme", "No programme (2)")):
        app.type(field, typed)
        assert [pin.name for pin in app.document.pins] == [taken, "B"]
        assert field.text() == app.document.work.basis.baseline == taken
