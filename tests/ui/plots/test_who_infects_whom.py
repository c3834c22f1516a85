import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import epigui
from epigui.analysis.edits.kinds import r0_of
from epigui.model.structure.mixing_forms import FREQUENCY, KERNEL, WAIFW

SEIR = epigui.example("seir").replace({"run.years": 1})
BETA = "curves.infectiousness"


def choose(app, dialog, form):
    choice = dialog.forms[form]
    app.click(choice, QPoint(8, choice.height() // 2))


def accept(app, dialog):
    before = app.model
    app.click(dialog.ok)
    app.wait(lambda: app.model is not before)
    app.settle()


def test_a_printed_beta_is_used_as_it_is_by_every_way_in(app):
    app.choose_curve("Infectiousness")
    assert not app.window.editor.force.isVisible()  # in a published model
    app.open(SEIR)
    dialog = app.command("mixing")
    choose(app, dialog, FREQUENCY)
    app.type(dialog.beta, "3 days", enter=False)
    app.wait(lambda: "a rate is needed" in dialog.complaint.text())
    app.type(dialog.beta, "0,5", enter=False)
    app.pick(dialog.unit, "day")
    accept(app, dialog)
    assert app.model.is_frequency_dependent and app.model.peak(BETA) == pytest.approx(0.5 * 365.25)
    app.document.history.undo()
    assert app.model == SEIR

    editor = app.window.editor
    app.choose_curve("Infectiousness")
    assert "not divided by N" in editor.force.equation.text() and not editor.force.as_beta.isVisible()
    app.pick(editor.unit, "day")
    app.type(editor.formula, "0.5")
    app.click(editor.force.as_beta)
    assert app.model.is_frequency_dependent and app.model.peak(BETA) == pytest.approx(0.5 * 365.25)
    app.type(editor.formula, "100", enter=False)
    app.pick(editor.unit, "year")
    assert app.model.peak(BETA) == 100

    app.open(SEIR)
    app.scenes.show_named("diagram")
    flows = app.views.main.diagram_bar.flow
    flows.edit(0)
    app.type(flows.rate, "120*S*I/N")
    accept(app, app.dialog())
    assert app.model.is_frequency_dependent and app.model.peak(BETA) == 120
    assert app.model.structure == SEIR.structure


def test_a_pattern_is_chosen_and_its_rates_are_typed(app):
    app.open(SEIR)
    app.scenes.show_named("contacts")
    bar = app.views.main.contacts_bar
    app.pick(bar.form, WAIFW.label)
    dialog = app.dialog()
    app.pick(dialog.pattern, "Classical: by the older group")
    app.type(dialog.ages, "0 500", enter=False)
    app.wait(lambda: "below the oldest age" in dialog.complaint.text())
    app.type(dialog.ages, "0 15", enter=False)
    app.wait(lambda: "R₀ stays at" in dialog.kept.text())
    accept(app, dialog)
    assert r0_of(app.model) == pytest.approx(r0_of(SEIR), rel=1e-5)
    assert app.window.sidebar.rows["parameters.beta2"].unit.text() == "per year"

    field = bar.waifw.value
    app.pick(bar.waifw.pair.other, 1)
    app.type(field, "-1")
    assert "negative" in field.note.text() and app.model.mixing.entries[0][1] == "beta2"
    app.type(field, "adults")
    app.type(field.first_values.fields["adults"], "0.1/day")
    assert app.model.mixing.entries == (("beta1", "adults"), ("beta2", "beta2"))
    app.wait(lambda: bar.waifw.unit.text().startswith("= 36.5"))

    app.pick(bar.form, KERNEL.label)
    accept(app, app.dialog())
    field = bar.kernel.value
    app.type(field, "a - b")
    assert field.note.text().startswith("The kernel is negative")
    app.type(field, "50 + age")
    QTest.keyClick(field, Qt.Key.Key_Return)
    assert app.model.mixing.text == "50 + a" and "parameters.adults" not in app.model.values


def test_a_new_matrix_comes_into_view_and_makes_way_for_a_new_dose(app):
    app.open(SEIR)
    dialog = app.command("mixing")
    choose(app, dialog, WAIFW)
    accept(app, dialog)
    bar = app.views.main.contacts_bar
    assert bar.waifw.isVisible() and not app.window.editors.isVisible()

    app.document.edit({"population.max_age": 50}, "shorten life")
    app.wait(lambda: bar.waifw.pair.names == ["0 to 5", "5 to 20", "20+"])
    app.command("dose")
    assert app.programme.isVisible()
