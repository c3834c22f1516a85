from PySide6.QtWidgets import QMessageBox

from epigui.work.work_file import example_work


def test_a_change_of_model_asks_only_about_losses_and_can_be_declined(app):
    app.open(example_work("measles-kenya"))
    kenya = app.model
    assert "the dose at 9 months" in app.change_model("si", QMessageBox.StandardButton.Cancel)
    assert (app.model, app.window.model_chooser.currentData()) == (kenya, "sirs")
    assert "R₀ stays" in app.change_model("si")
    assert (app.model.kind, app.model.title) == ("si", "Measles example, edited")
    assert app.change_model("sirs") == ""
    assert app.model == kenya
    question = app.change_model("sir-external")
    assert "would borrow from an example" in question and "drop" not in question
    assert app.model.routine == kenya.routine


def test_nothing_comes_back_from_other_work(app):
    app.open(example_work("measles-kenya"))
    app.change_model("sis")
    app.open(example_work("sis"))
    app.change_model("sirs")
    assert app.model.routine == ()
