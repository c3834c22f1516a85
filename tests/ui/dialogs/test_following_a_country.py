"""The country dialog follows the UN's projection, and the window says whose years it shows."""

from PySide6.QtCore import Qt

import epigui
from epigui.work.parts import Pin

KENYA = epigui.with_country(epigui.example("measles-kenya").replace({"run.years": 2}), "Kenya", 2023, projected=True)


def test_a_change_of_country_accepted_unread(app):
    app.open(KENYA)
    document = app.window.document
    results = app.window.results
    document.set_pins((Pin("Low", KENYA.replace({"parameters.coverage": 0.5})),), "pin")
    dialog = app.command("country")
    assert (dialog.names.currentItem().text(), dialog.year.currentData()) == ("Kenya", 2023)
    assert dialog.follow.isChecked() and not dialog.real_start.isVisible() and not dialog.frozen.isVisible()
    for typed, name in (("sudan", "Sudan"), ("cote d'iv", "Côte d’Ivoire")):
        app.type(dialog.search, typed, enter=False)
        assert dialog.names.currentItem().text() == name
    app.qtbot.keyClick(dialog.search, Qt.Key.Key_Return)
    app.settle()
    assert results.country.words.text() == "Côte d’Ivoire, 2023 to 2025 · UN projection"
    assert "million in 2023" in results.verdict.text()
    assert not any(card.isVisible() for card in results.cards)
    assert document.pins == (Pin("Low", app.model.replace({"parameters.coverage": 0.5})),)
    assert "Kenya" not in str(app.model.to_dict())

    app.type(results.year.field, "2024")
    app.wait(lambda: "For the stable population with the rates of 2024." in results.remarks.text())
    app.click(results.country.source.button)
    assert "Migration is derived" in results.country.source.words.text()

    dialog = app.command("country")
    app.qtbot.keyClick(dialog.end, Qt.Key.Key_Down)
    app.qtbot.keyClick(dialog.year, Qt.Key.Key_Down)
    assert dialog.end.currentText() == "2026"
    app.qtbot.keyClick(dialog.year, Qt.Key.Key_Up)
    app.click(dialog.follow)
    assert "The rates of 2023 stay frozen" in dialog.frozen.text() and dialog.real_start.isVisible()
    app.click(dialog.ok)
    assert results.country.words.text() == "Côte d’Ivoire, 2023 to 2026 · rates frozen at 2023"
    document.become(app.model.replace({"population.births": 1e6}), "edit")
    app.wait(lambda: results.country.words.text().endswith(", edited"))
    assert "no longer the source’s: births." in results.country.source.words.text()
