"""Maternal antibodies, from a compartment that nobody enters."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui.model.changing.restructuring import editable_copy, restructured
from epigui.model.file.examples import example
from epigui.model.structure.custom import table_of


@pytest.fixture
def note(app):
    model = editable_copy(example("sirs"))
    table = table_of(model.structure)
    waning = {"from": "M", "to": "S", "rate": "2"}
    app.open(restructured(model, {"compartments": [*table["compartments"], "M"], "flows": [*table["flows"], waning]}))
    app.scenes.show_named("diagram")
    app.settle()
    return app.views.main.diagram_bar.empty_box


def test_one_click_lets_the_children_of_the_recovered_in(app, note):
    assert note.words.text().startswith("Nobody ever enters M.")
    assert note.maternal.text() == "Let children of R be born into M"
    app.click(note.maternal)
    app.settle()
    assert not note.isVisible()
    assert app.solving.scenario.run.totals["M"][-1] > 0


def test_a_refused_table_of_births_is_mended_with_delete(app, note):
    app.click(note.births)
    dialog = app.dialog()
    dialog.grid.item(2, 3).setText("100%")
    dialog.ok.setFocus()
    app.click(dialog.ok)
    assert dialog.complaint.text().startswith("Births: the shares of the children of R")
    assert dialog.ok.isDefault()
    dialog.grid.setCurrentCell(2, 0)
    QTest.keyClick(dialog.grid, Qt.Key.Key_Delete)
    app.click(dialog.ok)
    assert dict(app.model.structure.births)["R"] == (("M", "100%"),)
