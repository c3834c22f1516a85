"""Headings that do not stutter, and assumptions that are said aloud."""

import pytest

from epigui.analysis.edits.starters import STARTERS, starter_model
from tests.ui.dialogs.handling import dropped, texts

OUTBREAK = starter_model(STARTERS["SIR"], {}, r0=2, is_outbreak=True)


@pytest.mark.parametrize(("stem", "heading"), [("cases", "Cases"), ("flu", "Cases: flu")])
def test_a_column_called_cases_is_not_repeated_in_the_heading(app, tmp_path, stem, heading):
    app.open(OUTBREAK)
    app.click(dropped(app, tmp_path / f"{stem}.csv", "day,cases\n1,2\n2,5\n3,9\n4,4\n").ok)
    dialog = app.dialog()
    words = texts(dialog.cards[0])
    dialog.reject()
    assert heading in words and "cases" not in words.replace("of cases", "")
    assert app.document.work.data[0].name == stem


def test_years_of_life_lost_with_no_mortality_say_what_they_count_to(app):
    app.open(OUTBREAK)
    dialog = app.command("outcomes")
    assert not dialog.caveat.isVisible()
    app.click(dialog.ready["Years of life lost"])
    assert "up to the oldest age, 80." in texts(dialog)
    app.click(dialog.ok)
    app.scenes.hold(count="years_of_life_lost")
    app.scenes.show_named("outcomes")
    app.settle()
    assert "up to the oldest age, 80." in app.views.main.remark.text()
    app.document.edit({"curves.mortality": 0.02}, "")
    app.settle()
    assert "oldest age" not in app.views.main.remark.text()
