"""Curves and births that change over the years, drawn with the mouse and the keys."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.model.curves.curve import OverYears, Points
from epigui.work.parts import Work

FALLING = {"years": [0, 10], "ages": [0, 50], "values": [[0.02, 0.06], [0.01, 0.04]], "interpolation": "step"}


@pytest.fixture
def projected(app):
    """It is not waited for, since nothing here needs a result."""
    model = epigui.from_dict(
        {
            "format": 3,
            "model": "sis",
            "population": {"mode": "projected", "max_age": 80, "births": {"years": [0, 10], "values": [100, 200]}},
            "curves": {
                "mortality": FALLING,
                "fertility": 0.03,
                "susceptibility": 1,
                "infectiousness": 2,
                "recovery": 1,
            },
            "mixing": {"frequency_dependent": True},
            "run": {"years": 10, "start_year": 2020},
        }
    )
    app.document.open(Work(model), None)
    return app


def by_year(app, age, years=(0, 3, 4, 5, 10)):
    return app.curve.in_years(age, np.array(years, dtype=float))


def test_each_tool_changes_only_the_chosen_years(projected):
    app = projected
    years = app.editor.years
    app.choose_curve("Mortality")
    first = app.model
    young, old = by_year(app, 25), by_year(app, 60)
    app.type(years.field, "1999")
    assert app.editor.help.text() == "Year: choose a year of the run, from 2020 to 2030."
    app.type(years.field, "2023")
    QTest.keyClick(years.slider, Qt.Key.Key_Right)
    assert years.field.text() == "2024"

    app.drag((20, 0.07), (25, 0.07), (30, 0.07))
    assert by_year(app, 25) == pytest.approx([*young[:2], 0.07, *young[3:]], rel=0.03)
    app.type(years.field, "2020")
    app.command("undo")
    assert (app.model, years.field.text()) == (first, "2024")

    app.pick(years.scope, "onward")
    app.drag((20, 0.07), (25, 0.07), (30, 0.07))
    assert by_year(app, 25) == pytest.approx([*young[:2], 0.07, 0.07, 0.07], rel=0.03)
    assert by_year(app, 60) == pytest.approx(old)
    QTest.keyClick(app.editor.canvas, Qt.Key.Key_Up, Qt.KeyboardModifier.ShiftModifier)
    assert by_year(app, 60) == pytest.approx(old * [1, 1, 1.25, 1.25, 1.25])
    app.type(app.editor.formula, "0.05")
    assert by_year(app, 60) == pytest.approx([*old[:2], 0.05, 0.05, 0.05])
    app.type(app.editor.formula, "age/1000")
    assert app.editor.help.text() == "Mortality: age is not known. Did you mean a?"
    app.type(app.editor.formula, "0.02*unheard")
    assert "unheard" in app.editor.help.text()
    QTest.keyClick(app.editor.formula, Qt.Key.Key_Escape)

    app.pick(years.scope, "only")
    app.click(app.editor.table_button)
    QApplication.clipboard().setText("0\t0.01\n40\t0.09\n")
    app.editor.table.paste()
    assert by_year(app, 60) == pytest.approx([*old[:2], 0.09, 0.05, 0.05])
    app.pick(app.editor.joins, "linear")
    assert "changed them all" in app.editor.note.text()

    app.command("years")
    assert isinstance(app.curve, Points) and app.curve(np.array([0.0, 60.0])) == pytest.approx([0.01, 0.09])
    assert not years.isVisible()
    app.command("years")
    assert isinstance(app.curve, OverYears) and years.isVisible() and years.reach.is_onward


def test_points_smoothing_and_shapes_leave_the_earlier_years(projected):
    app = projected
    editor = app.editor
    app.choose_curve("Mortality")
    ages = np.arange(0.25, 80)
    earlier, last = (app.curve.at(year)(ages) for year in (4, 10))
    app.type(editor.years.field, "2025")
    app.pick(editor.years.scope, "onward")
    QTest.keyClick(editor.canvas, Qt.Key.Key_Return)
    assert editor.canvas.subject.curve.ages == (0, 25, 50)
    QTest.keyClick(editor.canvas, Qt.Key.Key_Delete)

    app.click(editor.tool_buttons.buttons[2])
    app.drag((40, 0.03), (50, 0.03), (60, 0.03))
    smoothed = app.curve.at(10)(ages)
    assert smoothed[np.abs(ages - 50) > 11] == pytest.approx(last[np.abs(ages - 50) > 11])
    assert 0.02 < smoothed[49] < smoothed[50] < 0.045

    editor.shape_button.menu().aboutToShow.emit()
    editor.shape_button.menu().actions()[1].trigger()
    app.type(editor.shape.rows["level"].field, "0.08")
    assert editor.shape.isVisible()
    assert app.curve.at(10)(np.array([10.0, 30.0])) == pytest.approx([0.08, 0])
    assert app.curve.at(4)(ages) == pytest.approx(earlier)


def test_migration_goes_below_zero_and_births_keep_their_years(projected):
    app = projected
    app.choose_curve("Migration")
    assert not app.editor.log.isVisible()
    app.drag((20, -0.01), (30, -0.01), (40, -0.01))
    assert app.curve(np.array([10.0, 30.0])) == pytest.approx([0, -0.01], abs=5e-4)
    app.type(app.editor.formula, "-0.002")
    assert app.editor.formula.text() == "-0.002"
    assert app.window.sidebar.curves.summary(app.model.quantities["curves.migration"]).endswith("0.002 per year")
    assert app.editor.meaning.text() == "Up to 2 leave per 1,000 a year"

    sidebar = app.window.sidebar
    app.type(sidebar.rows["population.births"].field, "150")
    assert app.model.births_over_years.values == (150, 300)
    assert sidebar.births_note.isVisible() and sidebar.curves.key == "population.births"
    QApplication.processEvents()
    app.drag((3, 100), (5, 100), (7, 100))
    assert [app.model.births_over_years.at(year) for year in (0, 5, 10)] == pytest.approx([150, 100, 300], rel=0.04)

    before = app.model
    app.pick(sidebar.mode, "stable")
    assert not sidebar.births_note.isVisible()
    app.pick(sidebar.mode, "projected")
    assert app.model == before


def test_the_choice_of_mode_keeps_the_keyboard_when_the_rows_change(projected):
    mode = projected.window.sidebar.mode
    mode.setFocus()
    projected.wait(mode.hasFocus)
    projected.pick(mode, "free")
    assert not projected.model.is_projected
    assert mode.hasFocus()
