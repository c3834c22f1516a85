import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.cases import case

TICK = QPoint(6, 8)


def diagram_of(app, model):
    app.open(model)
    app.scenes.show_named("diagram")
    app.settle()
    return app.views.main.diagram_bar


def compartment_dialog(app, bar, name):
    app.pick(bar.parts, app.model.structure.names.index(name))
    return app.dialog()


def shown_reproduction(app):
    app.settle()
    return app.solving.scenario.summary.threshold("R0")


def test_r0_follows_the_size_of_a_group_and_whether_it_is_naive(app):
    bar = diagram_of(app, case("now-risk-groups", Ih=0))
    assert shown_reproduction(app) == pytest.approx(2.725)
    app.document.edit({"initial.Sh": 0.2}, "change a group")
    assert shown_reproduction(app) == pytest.approx(5.2)
    dialog = compartment_dialog(app, bar, "Sh")
    assert dialog.naive.isChecked()
    app.click(dialog.naive, TICK)
    app.type(dialog.name, "Active")
    assert app.model.structure.naive == ("Sl",)
    assert shown_reproduction(app) == pytest.approx(0.25)
    dialog = compartment_dialog(app, bar, "Active")
    app.click(dialog.naive, TICK)
    app.click(dialog.ok)
    assert (app.model.naive, app.model.structure.naive) == (("Sl", "Active"), ())


@pytest.mark.parametrize(("name", "compartment"), [("now-risk-groups", "R"), ("now-boosting", "S")])
def test_naive_is_not_asked_where_it_does_not_matter(app, name, compartment):
    dialog = compartment_dialog(app, diagram_of(app, case(name)), compartment)
    assert not dialog.naive.isVisible()
    app.click(dialog.ok)
    assert app.model == case(name)


def test_a_flow_is_made_an_infection_and_left_to_the_rule_again(app):
    editor = diagram_of(app, case("now-boosting")).flow
    editor.edit(1)
    assert not editor.infection.isVisible()
    for was_ticked, overruled in [(False, True), (True, None)]:
        editor.edit(3)
        assert editor.infection.isChecked() is was_ticked
        app.click(editor.infection, TICK)
        QTest.keyClick(editor.rate, Qt.Key.Key_Return)
        assert app.model.structure.flows[3].infection is overruled
