"""R0 and its interval leave the window at once, however many draws are still to come."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.analysis.studies.ranges import MOST_DRAWS, Ranges, read_ranges
from epigui.analysis.text.fit_sentences import goodness
from epigui.work.parts import Work
from tests.cases import plain
from tests.ui.dialogs.handling import answering, dropped, texts

MODEL = plain("sirs", recovery=0.5, I=0.01, years=10)


def fitted(app, tmp_path, rows):
    app.open(MODEL)
    app.document.work = replace(app.document.work, ranges=Ranges(draws=MOST_DRAWS))
    app.click(dropped(app, tmp_path / "survey.txt", f"Age Pos Neg\n{rows}").ok)
    dialog = app.dialog()
    app.wait(dialog.ok.isEnabled)
    return dialog


def report_now(app, path):
    app.name_file(path)
    with answering(app, "Export now"):
        app.command("report")
    app.wait(lambda: app.window.exporter.progress is None)
    return path.read_text(encoding="utf-8")


def test_the_estimates_are_copied_and_reported_without_any_draws(app, tmp_path):
    dialog = fitted(app, tmp_path, "10 50 50\n20 75 25\n")
    r0 = dialog.fit.thresholds["R0"]
    low, high = dialog.fit.threshold_intervals["R0"]
    app.click(dialog.copy)
    heading, first, second = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert heading[:4] == ["Quantity", "Estimate", "95% low", "95% high"]
    assert first[0] == "R₀" and "nfectiousness" in second[0]
    assert list(map(float, first[1:4])) == pytest.approx([r0, low, high], rel=1e-4)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    app.click(app.window.results.uncertainty.stop)
    app.wait(lambda: app.window.results.tiles[0].interval.text() == f"{low:.3g} to {high:.3g}")

    report = report_now(app, tmp_path / "report.html")
    assert f"<td>R₀</td><td>{r0:.3g}</td><td>{low:.3g} to {high:.3g}</td>" in report
    assert "Left out, for having fewer than 20 draws" in report and f"0 of {MOST_DRAWS}" in report
    assert not app.scenes.sampling.is_running

    app.document.edit({"curves.recovery": 0.4}, "edit")
    assert "<h2>The fit</h2>" not in report_now(app, tmp_path / "edited.html")
    assert app.scenes.sampling.is_running


def test_a_poor_fit_is_called_poor_above_its_estimates_and_in_the_copy(app, tmp_path):
    dialog = fitted(app, tmp_path, "5 900 100\n20 500 500\n40 300 700\n")
    QApplication.processEvents()
    assert dialog.warnings.text().startswith("The fit is poor") and "on 2 degrees of freedom" in texts(dialog)
    heading = next(cell for cell in dialog.findChildren(type(dialog.warnings)) if cell.text() == "Estimate")
    assert dialog.warnings.y() < heading.y()
    app.click(dialog.copy)
    assert "The fit is poor" in QApplication.clipboard().text()
    dialog.reject()
    app.scenes.show_named("fit")
    app.settle()
    assert app.shown().remark.startswith("The fit is poor.")


def test_the_data_view_has_the_deviance_and_the_degrees_of_freedom_of_a_fit_that_was_taken(app, tmp_path):
    dialog = fitted(app, tmp_path, "5 900 100\n20 500 500\n40 300 700\n")
    _, _, said = goodness(dialog.fit).partition("Deviance")
    assert said.endswith("on 2 degrees of freedom.")
    app.click(dialog.ok)
    app.click(app.window.results.uncertainty.stop)
    app.settle()
    assert app.shown().remark.startswith(f"The fit is poor. Deviance{said}")


def test_stopped_draws_stay_stopped_and_the_plot_counts_as_the_panel_does(app):
    ranges = read_ranges(MODEL, {"recovery": (0.8, 1.25)}, draws=300)
    sampling = app.scenes.sampling
    panel = app.window.results.uncertainty
    app.document.open(Work(MODEL, ranges=ranges), None)
    app.scenes.show_named("series")

    def stop_after_some_runs():
        if sampling.is_running and sampling.uncertainty and sampling.uncertainty.coarse_errors:
            app.click(panel.stop)

    sampling.changed.connect(stop_after_some_runs)
    app.settle()
    runs = len(sampling.uncertainty.of("run").draws)
    for name in ("roots", "series"):
        app.scenes.show_named(name)
        app.settle()
    assert app.shown().caution == f"Bands from {runs} of 300 draws"
    assert panel.draws.text() == f"{runs} of 300 draws, stopped"
    assert texts(app.window).count("of 300") == 1
    assert panel.error.text().startswith("A draw errs by about 0.")
    assert app.window.views.main.badge.text() == "Bands from the draws so far"


def test_exporting_neither_marks_the_work_as_modified_nor_costs_the_redo(app, tmp_path):
    app.open(MODEL)
    app.document.edit({"curves.recovery": 0.4}, "edit")
    app.document.history.undo()
    dialog = app.command("export")
    app.pick(dialog.format, "csv")
    app.name_file(tmp_path / "numbers")
    app.click(dialog.ok)
    app.settle()
    assert (tmp_path / "numbers.csv").exists() and app.document.work.export.format == "csv"
    assert not app.window.isWindowModified() and app.document.history.canRedo()


def test_the_dialog_shows_only_what_applies_to_the_format(app):
    dialog = app.command("export")
    dpi = dialog.form.numbers["dpi"]
    app.wait(dpi.parentWidget().isHidden)
    app.pick(dialog.format, "png")
    app.wait(dpi.isVisible)
    app.type(dpi, "many", enter=False)
    app.wait(dialog.complaint.isVisible)
    app.pick(dialog.format, "csv")
    assert not dialog.form.isVisible() and not dialog.copy.isVisible()
    app.wait(dialog.ok.isEnabled)
    dialog.reject()
