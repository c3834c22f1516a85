import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui import example


def enter(field):
    QTest.keyClick(field, Qt.Key.Key_Return)


def test_each_name_is_asked_about_and_enter_takes_the_likely_answer(app):
    field = app.editor.formula
    question = field.question
    before = app.model
    app.type(field, "height*exp(-age/width)")
    assert question.message.text() == "age is a new name. Did you mean a?"
    app.settle()
    assert (app.model, question.guess.text()) == (before, "Use a (Enter)")
    enter(field)
    assert (app.model, question.message.text()) == (before, "height and width are new names.")
    enter(field)
    assert app.curve.text == "height*exp(-a/width)"
    assert app.model.values.keys() - before.values.keys() == {"parameters.height", "parameters.width"}
    assert question.isHidden() and app.document.history.count() == 1
    app.type(field, "2*hieght")
    app.click(question.guess)
    assert app.curve.text == "2*height"


def test_the_time_offers_a_timeline_for_that_curve(app):
    app.choose_curve("Recovery")
    before = app.model
    app.type(app.editor.formula, "1 + sin(t)")
    enter(app.editor.formula)
    assert app.model.values.keys() - before.values.keys() == {"timelines.recovery"}


def test_escape_or_another_curve_withdraws_the_question(app):
    field = app.editor.formula
    before = app.model
    app.type(field, "2*foo")
    QTest.keyClick(field, Qt.Key.Key_Escape)
    assert field.question.isHidden() and "foo" not in field.text()
    app.type(field, "2*foo")
    app.choose_curve("Recovery")
    assert field.question.isHidden() and "foo" not in field.text()
    assert app.model == before


def test_a_flow_takes_the_guess_and_never_makes_the_time_a_parameter_unread(app):
    app.open(example("seir").replace({"run.years": 1}))
    app.scenes.show_named("diagram")
    flow = app.views.main.diagram_bar.flow
    before = app.model
    flow.start("R", "S")
    app.type(flow.rate, "t/100")
    enter(flow.rate)
    assert app.model == before and "not the time t" in flow.message.text()
    app.type(flow.rate, "age/100")
    enter(flow.rate)
    assert app.model.structure.flows[-1].rate == "a/100"


@pytest.mark.parametrize("is_asked", [True, False])
def test_the_question_never_moves_the_plot_under_a_stroke(app, is_asked):
    field = app.editor.formula
    app.type(field, "foo", enter=is_asked)
    app.settle()
    place = app.editor.canvas.geometry()
    app.editor.canvas.setFocus()
    app.drag((35, 1.5), (45, 1.5), (55, 1.5), release=False)
    assert app.editor.canvas.geometry() == place
    app.release()
    assert field.question.isHidden() and field.text() == ""
