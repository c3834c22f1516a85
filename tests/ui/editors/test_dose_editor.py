from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui.model.file.examples import example


def test_a_new_dose_is_chosen_from_the_menu_as_from_the_editor(app):
    app.open(example("measles").replace({"run.years": 2}))
    doses = app.window.doses
    app.command("dose")
    app.command("dose")
    assert (doses.which.currentText(), doses.age.text()) == ("Dose 2", "18")
    app.click(doses.add)
    assert doses.which.currentText() == "Dose 3"
    app.open(app.model)
    assert doses.which.currentText() == "Dose 1"


def with_a_dose(app):
    app.open(example("measles").replace({"run.years": 2}))
    app.command("dose")
    return app.window.doses, app.model


def test_a_new_name_in_a_share_is_asked_about(app):
    doses, before = with_a_dose(app)
    shown = doses.share.text()
    app.type(doses.share, "0.8*uptake")
    assert doses.question.isVisible() and app.model == before
    QTest.keyClick(doses.share, Qt.Key.Key_Escape)
    assert not doses.question.isVisible() and doses.share.text() == shown
    app.type(doses.share, "0.8*uptake")
    QTest.keyClick(doses.share, Qt.Key.Key_Return)
    assert not doses.question.isVisible() and "parameters.uptake" in app.model.values


def test_a_slip_or_the_time_in_a_share_makes_no_parameter(app):
    doses, before = with_a_dose(app)
    name = doses.dose.coverage
    app.type(doses.share, "0.1*t")
    assert "timeline" in doses.help.text() and app.model == before
    app.type(doses.share, f"0.8*{name}e")
    QTest.keyClick(doses.share, Qt.Key.Key_Return)
    assert doses.dose.coverage == f"0.8*{name}" and app.model.values.keys() == before.values.keys()
