"""Rows that are zero and unused wait behind More."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from epigui.model.file.examples import example, example_names
from epigui.model.file.origins import origin_of
from epigui.ui.editors.folding import idle_keys
from epigui.work.work_file import example_work

Q = "parameters.vertical_transmission"
SEASONS = {"season.amplitude", "season.peak"}
PLAIN = example("sirs").replace({"title": "", "notes": "", "curves.vaccination": 0, "curves.waning": 0, Q: 0})


def listed(app):
    curves = app.window.sidebar.curves
    return {curves.item(row).text() for row in range(curves.count()) if not curves.isRowHidden(row)}


@pytest.mark.parametrize("name", [name for name in example_names() if origin_of(example(name)).is_from_paper])
def test_a_papers_example_shows_all_that_its_paper_has(name):
    assert idle_keys(example(name).replace({"run.years": 7})) <= SEASONS


def test_only_what_is_zero_and_unused_is_idle():
    assert idle_keys(PLAIN) == {"curves.vaccination", "curves.waning", Q, "initial.R", *SEASONS}
    assert Q not in idle_keys(PLAIN.replace({"curves.recovery": "1 + vertical_transmission"}))
    assert "curves.waning" not in idle_keys(PLAIN.replace({"timelines.waning": {"years": [0, 5], "values": [1, 2]}}))
    assert "initial.I" not in idle_keys(PLAIN.replace({"initial.I": 0}))
    assert not SEASONS & idle_keys(PLAIN.replace({"season.amplitude": 0.1}))


def test_more_shows_the_rows_and_less_keeps_those_in_use(app):
    sidebar = app.window.sidebar
    app.open(PLAIN)
    assert not {"Vaccination", "Waning", "Immune at start"} & listed(app)
    assert not sidebar.rows[Q].isVisible()
    assert sidebar.folding.button.text().startswith("More: Vaccination")
    app.click(sidebar.folding.button)
    QApplication.processEvents()
    assert {"Vaccination", "Waning", "Immune at start"} <= listed(app)
    app.type(sidebar.rows[Q].field, "10%")
    app.choose_curve("Waning")
    app.click(sidebar.folding.button)
    assert sidebar.rows[Q].isVisible() and not sidebar.rows["season.peak"].isVisible()
    assert "Waning" in listed(app) and "Vaccination" not in listed(app)


def test_no_row_vanishes_under_the_hand(app):
    app.open(PLAIN.replace({Q: 0.5, "curves.waning": 0.1}))
    slider = app.window.sidebar.rows[Q].slider
    app.drag_pixels(slider, [slider.rect().center(), QPoint(-20, 5)])
    assert app.model[Q] == 0 and slider.isVisible()
    app.document.edit({"curves.waning": 0}, "remove waning")
    app.choose_curve("Mortality")
    assert "Waning" in listed(app)


def test_a_row_comes_out_when_it_is_chosen_or_changed_from_elsewhere(app):
    app.open(example_work("measles"))
    app.choose_curve("Mortality")
    assert "Vaccination" in listed(app) and "Waning" not in listed(app)
    app.document.edit({"season.amplitude": 0.1}, "add a season")
    assert app.window.sidebar.rows["season.peak"].isVisible()
    app.window.sidebar.curves.choose("curves.waning")
    assert "Waning" in listed(app)
    app.open(example_work("measles"))
    assert "Waning" not in listed(app)
