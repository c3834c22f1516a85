import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from epigui.model.file.examples import example
from tests.ui.dialogs.handling import dropped, texts


def test_an_ambiguous_table_asks_previews_and_applies_the_female_share(app, tmp_path):
    dialog = dropped(app, tmp_path / "t.csv", "Fertility\nage,North,South\n20-24,40,50\n25-29,60,50\n")
    assert (dialog.form.kind.currentData(), dialog.ok.isEnabled()) == ("fertility", False)
    app.click(dialog.series.viewport(), dialog.series.visualItemRect(dialog.series.item(0)).center())
    app.wait(lambda: "What is that total" in texts(dialog))
    app.type(dialog.form.fields["total"], "2,5", enter=False)
    app.wait(dialog.ok.isEnabled)
    assert "2.5 per woman" in texts(dialog)
    app.click(dialog.ok)
    assert app.model.curve("curves.fertility")(np.array([10, 22, 27, 31])) == pytest.approx(
        0.488 * np.array([0, 0.2, 0.3, 0])
    )


def test_a_pasted_contact_matrix(app):
    QApplication.clipboard().setText("\t0-19\t20+\n0-19\t8\t4\n20+\t1\t9\n")
    dialog = app.command("paste")
    app.wait(dialog.ok.isEnabled)
    app.click(dialog.ok)
    app.settle()
    assert app.model.mixing.contacts == ((8, 4), (1, 9))
    assert 2 < app.solving.scenario.summary.threshold("R0") < 6
    QApplication.clipboard().clear()


def test_from_a_survey_to_r0(app, tmp_path):
    app.open(example("measles"))
    dialog = dropped(app, tmp_path / "t.txt", "Age Pos Neg\n10 50 50\n20 75 25\n")
    app.click(dialog.ok)
    app.dialog().reject()
    fitting = app.command("fit survey")
    app.wait(fitting.ok.isEnabled)
    assert "0.0693" in texts(fitting) and "assumes" in texts(fitting)
    estimate = fitting.estimate.text()
    app.click(fitting.ok)
    app.settle()
    assert estimate == f"R₀ = {app.window.results.tiles[0].value.text()}"
    assert app.solving.scenario.summary.states[1].force == pytest.approx(np.log(2) / 10, rel=1e-3)
    assert {"Survey", "95% interval", "Constant fit"} <= {mark.label for mark in app.shown().legend()}


def test_a_country(app):
    dialog = app.command("country")
    app.type(dialog.search, "keny", enter=False)
    assert "Total fertility" in texts(dialog) and "CC BY 3.0 IGO" in texts(dialog)
    app.qtbot.keyClick(dialog.search, Qt.Key.Key_Return)
    app.settle()
    assert app.solving.scenario.run.population[0] == pytest.approx(52.2e6, rel=0.01)


def test_a_wrong_guess_is_mended_by_pointing(app, tmp_path):
    dialog = dropped(app, tmp_path / "mortality.csv", "Age,mx,smoothed\n0,0.03,0.02\n5,0.002,0.001\n60,0.06,0.05\n")
    app.wait(dialog.ok.isEnabled)
    sheet = dialog.sheet
    assert set(sheet.cells.marks) == {(line, column) for line in (1, 2, 3) for column in (0, 1)}
    app.click(sheet.table.viewport(), sheet.table.visualRect(sheet.cells.index(1, 2)).center())
    app.click(sheet.buttons["value_cells"])
    app.wait(dialog.ok.isEnabled)
    assert (2, 2) in sheet.cells.marks and (2, 1) not in sheet.cells.marks
    app.click(dialog.ok)
    assert app.model.curve("curves.mortality").values == (0.02, 0.001, 0.05)


def test_rates_for_each_pair_become_a_waifw_matrix(app, tmp_path):
    dialog = dropped(app, tmp_path / "t.csv", "Rates per year\nage,0-19,20+\n0-19,8e-5,1e-5\n20+,1e-5,2e-5\n")
    app.wait(dialog.ok.isEnabled)
    assert dialog.form.kind.currentData() == "waifw"
    app.click(dialog.ok)
    assert app.model.mixing.entries == ((8e-5, 1e-5), (1e-5, 2e-5))
