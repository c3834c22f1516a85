from epigui import example
from epigui.analysis.edits.ready_outcomes import with_fatality


def test_the_forces_ask_about_each_new_name_in_every_cell(app):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    app.settle()
    before = app.model
    app.click(app.views.main.diagram_bar.tables["Forces"])
    dialog = app.dialog()
    dialog.grid.item(0, 1).setText("early")
    dialog.grid.item(0, 2).setText("exp(-age/20)")
    app.click(dialog.ok)
    assert dialog.question.message.text() == "early is a new name."
    app.click(dialog.question.parameter)
    assert (dialog.question.message.text(), app.model) == ("age is a new name. Did you mean a?", before)
    app.click(dialog.ok)
    assert dict(app.model.structure.forces[0].weights) == {"E": "early", "I": "exp(-a/20)"}
    assert app.model.values.keys() - before.values.keys() == {"parameters.early"}


def test_an_outcome_asks_and_keeps_the_curves_that_it_has(app):
    app.open(with_fatality(app.model.replace({"run.years": 1})).replace({"curves.fatality": 0.03}))
    before = app.model
    dialog = app.command("outcomes")
    weight = dialog.rows[0].lines[0].weight
    app.type(weight, "fatality*t")
    app.click(dialog.ok)
    assert "not the time t" in dialog.question.message.text() and app.model == before
    app.type(weight, "fatalty*severe")
    assert dialog.question.guess.text() == "Use fatality (Enter)"
    app.click(dialog.question.guess)
    assert (dialog.question.parameter.text(), app.model) == ("Make it a curve (Enter)", before)
    app.click(dialog.ok)
    assert app.model.values.keys() - before.values.keys() == {"curves.severe"}
    assert app.model["curves.fatality"] == 0.03
