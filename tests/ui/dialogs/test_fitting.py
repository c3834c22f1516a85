from dataclasses import replace

from PySide6.QtCore import QPoint

from epigui.analysis.studies.ranges import Ranges
from tests.cases import plain
from tests.ui.dialogs.handling import answering, dropped, texts

MODEL = plain("sirs", recovery=0.5, I=0.01, years=10)


def test_from_a_survey_to_r0_with_its_interval_and_bands(app, tmp_path):
    app.open(MODEL)
    app.document.work = replace(app.document.work, ranges=Ranges(draws=20))
    app.click(dropped(app, tmp_path / "t.txt", "Age Pos Neg\n10 50 50\n20 75 25\n").ok)
    dialog = app.dialog()
    app.click(dialog.stop)
    assert not dialog.ok.isEnabled()
    app.type(dialog.cards[0].fields["sensitivity"], "95%", enter=False)
    dialog.cards[0].fields["sensitivity"].commit()
    app.wait(dialog.ok.isEnabled)
    fit = dialog.fit
    assert "AIC" in texts(dialog) and fit.data[0].sensitivity == 0.95
    app.click(dialog.ok)
    app.settle()
    low, high = fit.threshold_intervals["R0"]
    assert app.window.results.tiles[0].interval.text() == f"{low:.3g} to {high:.3g}"
    assert {"Survey", "Model", "95% band"} <= {mark.label for mark in app.shown().legend()}
    app.drag((5, 1.4), (15, 1.4), release=False)
    assert "Survey" in [mark.label for mark in app.views.main.legend.marks] and app.views.main.canvas.isVisible()
    app.release()
    for _ in range(2):
        app.document.history.undo()
    assert app.model == MODEL and not app.document.work.ranges and app.document.work.data


def test_ranges_give_bands_that_can_be_stopped_and_can_be_finished_for_an_export(app, tmp_path):
    app.open(MODEL)
    app.scenes.show_named("series")
    dialog = app.command("ranges")
    for key in ("curves.recovery", "curves.infectiousness"):
        app.click(dialog.rows[key].box, QPoint(6, 8))
    app.type(dialog.rows["curves.recovery"].high, "0.1")
    assert "two rising ends" in dialog.complaint.text()
    app.type(dialog.rows["curves.recovery"].high, "3", enter=False)
    app.type(dialog.draws, "24")
    panel = app.window.results.uncertainty
    app.click(panel.stop)
    export = app.command("export")
    app.pick(export.format, "csv")
    app.name_file(tmp_path / "bands")
    with answering(app, "Wait for all the draws"):
        app.click(export.ok)
    app.settle()
    assert "Prevalence, 97.5%" in (tmp_path / "bands.csv").read_text(encoding="utf-8")
    assert "Matters most Recovery" in texts(panel) and app.shown().caution == ""
