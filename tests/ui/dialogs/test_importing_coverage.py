from epigui.tables.sources.sheets import text_sheets
from epigui.ui.dialogs.import_dialog import ImportDialog
from tests.ui.dialogs.handling import dropped, texts

TABLE = "country,vaccine,2022,2021,2020\nKenya,MCV1,90,104,80\nKenya,MCV2,50,40,\n"


def test_coverage_is_previewed_and_handed_back_but_changes_no_model(app, tmp_path):
    before = app.model
    dialog = dropped(app, tmp_path / "t.csv", "year,coverage\n2020,80\n2021,85\n")
    assert dialog.form.kind.currentData() == "coverage"
    assert "80% to 85%" in texts(dialog) and "belongs to a dose" in texts(dialog)
    assert not dialog.ok.isEnabled()
    dialog.reject()

    taken = []
    dialog = ImportDialog(app.window, app.window.document, "t.csv", lambda *_, report: text_sheets(TABLE), "coverage")
    dialog.coverage_taken.connect(taken.append)
    dialog.open()
    app.wait(lambda: dialog.series.count() == 2)
    app.click(dialog.series.viewport(), dialog.series.visualItemRect(dialog.series.item(0)).center())
    app.wait(dialog.ok.isEnabled)
    assert "2020 to 2022" in texts(dialog) and "above 100% in 2021" in texts(dialog)
    app.click(dialog.ok)
    (reading,) = taken
    assert (reading.years.tolist(), reading.values.tolist()) == ([2020, 2021, 2022], [0.8, 1, 0.9])
    assert app.model is before
