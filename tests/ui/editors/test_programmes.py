import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from epigui.model.file.examples import example


def test_a_dose_is_added_started_later_and_counted(app):
    before = app.model
    assert not app.window.results.outcomes.isVisible()
    app.command("dose")
    doses = app.programme
    app.settle()
    assert doses.isVisible() and "100% coverage is not enough" in doses.meaning.text()
    assert "infections averted by year" in app.window.results.outcomes.headline.text()
    app.type(app.row.coverage, "85%")
    app.type(app.row.first_year, "20")
    assert app.model.course.factor("coverage", np.array([19.9, 20])).tolist() == [0, 1]
    assert app.window.sidebar.curves.key == "routine" and app.model.parameter("coverage") == 0.85
    app.document.history.setIndex(0)
    assert app.model == before


def test_a_timeline_is_pasted_in_calendar_years_and_drawn(app):
    app.choose_curve("Vaccination")
    app.type(app.command("timeline").start, "10")
    app.click(app.editor.table_button)
    QApplication.clipboard().setText("year\tcoverage\n2000\t0.2\n2010\t0.5\n2040\t1")
    app.click(app.editor.table.paste_button)
    assert app.model.clock.origin == 2000 and app.model.course.timelines[0][1].points.ages == (0, 10, 40)
    app.click(app.editor.table_button)
    app.drag((10, 0.5), (10, 0.9))
    assert app.model.course.at(10)["vaccination"] == pytest.approx(0.9, abs=0.03)
    app.scenes.show_named("series")
    app.settle()
    assert app.shown().plots[0].x.limits[0] == 2000
    app.click(app.editor.timing.remove)
    assert not app.model.course


def test_outcomes_are_defined_and_compared_with_a_pin(app):
    dialog = app.command("outcomes")
    app.click(dialog.ready["Deaths by a fatality curve"])
    app.click(dialog.ok)
    app.command("pin")
    app.document.edit({"curves.vaccination": 0}, "")
    app.type(app.views.main.outcomes_bar.bands, "0 20 50")
    app.type(app.views.main.outcomes_bar.until, "30")
    app.settle()
    assert "more disease deaths by year 30" in app.shown().title and "Pin 1" in app.views.main.remark.text()
    assert "Harm: more" in [mark.label for mark in app.shown().legend()]
    assert [name for _, name in app.shown().plots[1].x.ticks] == ["0–19", "20–49", "50+"]


def test_an_outbreak_shows_attack_rates_in_place_of_steady_states(app):
    app.open(example("influenza-schools"))
    app.scenes.show_named("contacts")
    app.settle()
    results = app.window.results
    bar = app.views.main.contacts_bar.contacts
    assert "on day" in results.verdict.text() and results.outcomes.outbreak.isVisible()
    assert app.window.sidebar.rows["run.years"].field.text() == "300"
    assert "population.births" not in app.window.sidebar.rows
    app.pick(bar.layer, "school")
    app.type(bar.value, "2")
    assert dict(app.model.mixing.layers)["school"][0][0] == 2 and app.model.mixing.contacts[0][0] == 3


def test_the_sheets_of_a_workbook_become_layers(app, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, size in (("UK home", 1), ("UK school", 2)):
        sheet = book.create_sheet(name)
        for line in (["", "0-19", "20+"], ["0-19", 3 * size, size], ["20+", size, 2 * size]):
            sheet.append(line)
    book.save(tmp_path / "contacts.xlsx")
    app.window.importer.import_file(tmp_path / "contacts.xlsx")
    dialog = app.dialog()
    app.wait(dialog.all_layers.isVisible)
    app.click(dialog.all_layers)
    assert app.model.layers == ("home", "school") and app.model.mixing.contacts[0] == (9, 3)


def test_the_help_comes_back_once_a_refused_repeat_is_mended(app):
    app.choose_curve("Vaccination")
    app.type(app.command("timeline").start, "10")
    editor = app.editor
    app.type(editor.timing.repeat, "often")
    assert editor.help.property("role") == "bad"
    app.type(editor.timing.repeat, "20")
    assert editor.help.text() == "It multiplies vaccination. Scroll to zoom."
    assert editor.help.property("role") == "muted"
    assert editor.timing.repeat.toolTip() == "0 if it does not repeat"
