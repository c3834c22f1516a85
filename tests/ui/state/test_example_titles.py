"""An example opens on the curve of its note, and keeps its title only for as long as that is true."""

import re

import pytest

import epigui
from epigui.model.file.examples import example, example_names
from epigui.ui.editors.curve_list import USUAL_CURVE
from epigui.ui.editors.subjects import subjects
from epigui.ui.state.document import Document
from epigui.ui.window import Window
from epigui.work.work_file import example_work, save_work

CLAIM = example("sirs").title
EDITED = "SIRS example, edited"


@pytest.mark.parametrize("name", example_names())
def test_an_example_opens_on_the_first_curve_that_its_note_says_to_try(name):
    work = example_work(name)
    curves = subjects(work.model)
    advice = work.model.notes.partition("\nTry ")[2]
    mentions = {key: re.search(rf"\b{re.escape(curve.label)}\b", advice) for key, curve in curves.items()}
    named = sorted((mention.start(), key) for key, mention in mentions.items() if mention)
    chosen = work.place.curve or USUAL_CURVE
    assert advice
    assert chosen in curves or not curves
    assert not named or chosen == named[0][1]


@pytest.mark.parametrize("name", example_names())
def test_every_example_gives_up_its_title_until_the_edit_is_undone(qapp, name):
    document = Document(example_work(name))
    document.edit({"run.years": 0.5 * document.model.years}, "shorten")
    assert document.model.title.endswith(" example, edited")
    document.history.undo()
    assert document.model == example(name) and not document.is_modified


def test_the_first_screen_is_on_its_notes_curve(app):
    window = Window()
    chosen = window.sidebar.curves.key
    window.close()
    window.deleteLater()
    assert chosen == "curves.vaccination"


def test_a_stroke_retitles_the_window_and_the_file(app, tmp_path):
    app.drag((10, 0.4), (30, 0.4), (50, 0.4))
    assert app.window.title.text() == EDITED and app.window.windowTitle().startswith(EDITED)
    save_work(app.document.work, tmp_path / "work.toml")
    assert epigui.load(tmp_path / "work.toml").title == EDITED
    app.command("undo")
    assert app.window.title.text() == CLAIM


@pytest.mark.parametrize("typed", ["Mine", "", CLAIM])
def test_a_typed_title_is_never_touched(qapp, typed):
    document = Document(example_work("sirs"))
    document.edit({"curves.waning": 0.5}, "edit")
    document.edit({"title": typed}, "retitle")
    document.edit({"curves.waning": 0.6}, "edit")
    assert document.model.title == typed


def test_a_report_says_that_the_note_is_older_than_the_edit(tmp_path):
    model = example("two-sex-fades")
    for shown, is_edited in ((model, False), (model.replace({"parameters.contacts": 3}), True)):
        epigui.report(shown, tmp_path / "report.html")
        assert ("before it was edited" in (tmp_path / "report.html").read_text(encoding="utf-8")) == is_edited


def test_the_title_follows_the_model_whatever_the_route(qapp):
    document = Document(example_work("sirs"))
    original = document.model
    for waning in (0.5, 0.6):  # as a dialog does, which keeps the model that it was opened on
        document.change("edit", model=original.replace({"curves.waning": waning}))
        assert document.model.title == EDITED
    document.edit({"curves.waning": original["curves.waning"]}, "put back")
    assert document.model == original


def test_a_key_that_changes_no_value_does_not_bring_the_claim_back(app):
    app.choose_curve("Waning")
    app.type(app.editor.formula, "0.15")  # 0 and 0. are the same model
    assert app.window.title.text() == EDITED
