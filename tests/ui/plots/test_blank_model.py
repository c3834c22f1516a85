"""Drawing a model from nothing."""

import pytest
from PySide6.QtCore import QPoint

from epigui.analysis.edits.kinds import r0_of
from epigui.analysis.edits.starters import blank_model
from epigui.figures.views.parts.view import Text
from epigui.model.changing.restructuring import with_compartment, with_flow
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.ui.state.document import Document
from epigui.ui.widgets.number_fields import NumberField
from epigui.work.parts import Work

BOX = QPoint(6, 8)


def draw(document, source, target, rate):
    document.become(with_flow(document.model, None, source, target, rate, "parameter"), "add a flow")
    return r0_of(document.model)


@pytest.mark.parametrize("stay", ["7 days", "10 years"])
def test_r0_is_the_usual_one_until_the_infection_can_end(qapp, stay):
    document = Document(Work(blank_model()))
    assert draw(document, "S", "I", "force") == pytest.approx(3, rel=1e-3)
    draw(document, "I", "S", "1")
    document.history.undo()
    assert draw(document, "I", "S", f"1/{stay}") == pytest.approx(3, rel=1e-3)
    assert draw(document, "I", None, f"1/{stay}") < 2


def test_correcting_the_flow_just_entered_holds_r0_until_something_else_changes(qapp):
    document = Document(Work(blank_model()))

    def correct(rate):
        document.become(with_flow(document.model, 1, "I", "S", rate), "change a flow")
        return r0_of(document.model)

    draw(document, "S", "I", "force")
    draw(document, "I", "S", "1/7")
    assert correct("1/7 weeks") == pytest.approx(3, rel=1e-3)
    document.history.undo()
    assert correct("1/7 days") == pytest.approx(3, rel=1e-3)
    document.edit({"run.years": 1}, "edit")
    assert correct("1/14 days") == pytest.approx(6, rel=1e-2)


def test_unticking_what_the_name_ticked_is_questioned_once(app):
    app.open(blank_model())
    app.scenes.show_named("diagram")
    app.click(app.views.main.diagram_bar.add_compartment)
    dialog = app.dialog()
    app.type(dialog.name, "E", enter=False)
    assert dialog.guess_note.text() == "The name has ticked Infected for you."
    app.click(dialog.infected, BOX)
    app.click(dialog.ok)
    assert "You unticked Infected" in dialog.guess_note.text() and "E" not in app.model.structure.names
    app.click(dialog.ok)
    assert app.model.structure.names == ("S", "I", "E") and app.model.structure.infected == [1]


def test_the_births_are_shown_rounded(app):
    app.open(blank_model())
    assert "14063" in [field.text() for field in app.window.findChildren(NumberField)]


def test_an_infectiousness_that_was_chosen_is_left_alone(qapp):
    document = Document(Work(blank_model()))
    document.edit({INFECTIOUSNESS: 2e-6}, "edit")
    draw(document, "S", "I", "force")
    assert document.model.peak(INFECTIOUSNESS) == 2e-6


def test_the_ticks_of_a_new_compartment_follow_its_name_and_each_other(app):
    app.open(blank_model())
    app.scenes.show_named("diagram")
    app.click(app.views.main.diagram_bar.add_compartment)
    dialog = app.dialog()

    def ticks():
        return dialog.infected.isChecked(), dialog.infectious.isChecked()

    for name, expected in (("E2", (True, False)), ("A", (True, True)), ("Adults", (False, False))):
        app.type(dialog.name, name, enter=False)
        assert ticks() == expected
    app.click(dialog.infectious, BOX)
    app.type(dialog.name, "R", enter=False)
    assert ticks() == (True, True)
    app.click(dialog.infected, BOX)
    assert ticks() == (False, False)
    dialog.reject()


def test_loose_boxes_wait_in_a_row_and_the_key_counts_from_one(app):
    model = blank_model()
    for name in "EARM":
        model = with_compartment(model, None, name, infected=False, infectious=False, takes_newborns=False)
    model = with_flow(model, None, "S", "I", "force")
    app.open(with_flow(model, None, "I", "S", "1/mean_length_of_infection", "parameter"))
    app.scenes.show_named("diagram")
    texts = {mark.label: mark for mark in app.shown().plots[0].marks if isinstance(mark, Text)}
    assert len({texts[name].y for name in "EARM"}) == 1
    assert "(1)" in texts and any(label.startswith("(1) I → S") for label in texts)
