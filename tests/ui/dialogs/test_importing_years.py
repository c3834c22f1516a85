from epigui.model.curves.curve import Points
from tests.ui.dialogs.handling import dropped, texts

TABLE = """Death rates
country,age,2000,2020,2100
Utopia,0,0.02,0.01,0.005
Utopia,5,0.004,0.002,0.001
Utopia,60+,0.08,0.06,0.05
Erewhon,0,0.03,0.02,0.01
Erewhon,5,0.005,0.004,0.003
Erewhon,60+,0.09,0.08,0.07
"""


def with_utopia_picked(app, path):
    dialog = dropped(app, path, TABLE)
    assert dialog.series.count() == 2 and not dialog.years.year.isVisible()
    app.click(dialog.series.viewport(), dialog.series.visualItemRect(dialog.series.item(0)).center())
    app.wait(dialog.ok.isEnabled)
    return dialog


def test_all_years_are_a_choice_without_a_calendar_and_the_default_with_one(app, tmp_path):
    dialog = with_utopia_picked(app, tmp_path / "t.csv")
    assert dialog.years.year.currentText() == "2020" and not dialog.years.start.isVisible()
    app.pick(dialog.years.year, "All years")
    app.wait(dialog.ok.isEnabled)
    assert dialog.years.start.text() == "2000" and "2000 to 2100" in texts(dialog)
    assert [mark.label for mark in dialog.legend.marks] == ["2000", "2100"] and dialog.legend.isVisible()
    app.type(dialog.years.start, "soon", enter=False)
    assert not dialog.ok.isEnabled() and "The start year" in texts(dialog)
    app.type(dialog.years.start, "2025", enter=False)
    assert "earlier years are left out" in texts(dialog) and "Births stay at their number" in texts(dialog)
    app.click(dialog.ok)
    assert (app.model.start_year, app.model.curve("curves.mortality").years) == (2025, (-5, 75))

    dialog = with_utopia_picked(app, tmp_path / "t.csv")
    assert dialog.years.year.currentText() == "All years" and not dialog.years.start.isVisible()
    app.pick(dialog.years.year, "2000")
    app.wait(dialog.ok.isEnabled)
    app.click(dialog.ok)
    assert app.model.curve("curves.mortality") == Points((0, 5, 60), (0.02, 0.004, 0.08), "step")
