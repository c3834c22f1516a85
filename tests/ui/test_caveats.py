"""The answer stands above its caveats, which fold into one line."""

from PySide6.QtWidgets import QLabel

from epigui.model.file.examples import example
from tests.cases import case


def test_the_caveats_fold_into_a_line_that_opens(app):
    app.open(case("now-campaigns"))
    results = app.window.results
    caveats = results.caveats
    assert caveats.button.isVisible() and not caveats.words.isVisible()
    assert caveats.button.text().endswith("to keep in mind")
    assert results.verdict.y() < caveats.button.y()
    app.click(caveats.button)
    assert caveats.words.isVisible() and "steady states are those of the constant model" in caveats.words.text()
    assert results.theorems_scope.isVisible() and "without campaigns" in results.theorems_scope.text()
    assert "Steady states without campaigns" in [label.text() for label in results.findChildren(QLabel)]

    app.open(example("sis"))
    assert not any(widget.isVisible() for widget in (caveats.button, caveats.words, results.theorems_scope))
