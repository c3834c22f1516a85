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
