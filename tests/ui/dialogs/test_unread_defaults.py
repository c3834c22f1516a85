"""A second dose and a change of country, both accepted unread."""

import pytest
from PySide6.QtCore import Qt

import epigui


def test_a_second_dose_and_another_country(app):
    app.open(epigui.example("measles-kenya").replace({"run.years": 2}))
    app.choose_curve("Programme")
    app.click(app.programme.add_dose)
    second = app.row
    assert [cell.text() for cell in (second.coverage, second.efficacy, second.first_year)] == ["90%", "85%", "2023"]
    assert second.follows.isChecked()
    before = app.model

    dialog = app.command("country")
    app.type(dialog.search, "south k", enter=False)
    app.click(dialog.follow)
    assert "85.4 million" in dialog.people.text() and not dialog.staying.isVisible()
    app.qtbot.keyClick(dialog.search, Qt.Key.Key_Return)
    app.settle()
    assert app.solving.scenario.run.reproduction[0] == pytest.approx(1, rel=0.01)
    assert not app.window.results.start_warning.isVisible()
    assert app.model.routine == before.routine
    assert "Kenya" not in str(app.model.to_dict()) and "South Korea" in app.model.notes
