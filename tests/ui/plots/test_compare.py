import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QLabel

import epigui
from epigui.figures.views.catalogue import views_of
from epigui.model.file.examples import example


def test_a_pin_is_a_ghost_in_every_plot_with_its_differences_listed(app):
    app.command("pin")
    app.drag((35, 1.5), (55, 1.5))
    app.settle()
    assert "3.18 → " in " ".join(label.text() for label in app.window.pins.cards[0].findChildren(QLabel))
    assert [line.label for line in app.editor.canvas.backdrop] == ["Pin 1"]
    for kind in views_of(app.model):
        if not kind.study and kind.name not in ("diagram", "outcomes", "scenarios"):
            app.scenes.show_named(kind.name)
            for plot in app.shown().plots:
                assert any(mark.label.startswith("Pin 1") for mark in plot.marks), kind.name
    app.click(app.window.pins.cards[0].restore)
    assert app.model == example("sirs")
    app.click(app.window.pins.cards[0].remove)
    assert app.document.pins == ()
    app.document.history.undo()
    assert len(app.document.pins) == 1


def test_a_fan_gives_figure_3_of_the_two_sex_paper(app):
    app.open(example("two-sex-si"))
    dialog = app.command("fan")
    app.pick(dialog.quantity, "parameters.vertical_transmission")
    app.type(dialog.values, "10, 50, 200")
    assert "it is 200%, and" in dialog.complaint.text()
    app.type(dialog.values, "10% 50,0 90")
    app.pick(app.views.main.option_controls.compartment, "Im")
    app.settle()
    lines = {mark.label: mark.y.max() for mark in app.shown().legend()}
    assert lines["ξ = 10%"] < lines["Infected men"] < lines["ξ = 50%"] < lines["ξ = 90%"]


def test_clicking_the_heat_map_follows_that_cohort(app):
    app.scenes.show_named("lexis")
    app.settle()
    box = app.views.main.canvas.frames[0].vb.sceneBoundingRect()
    app.click(
        app.views.main.canvas.viewport(), QPoint(round(box.center().x()), round(box.bottom() - 0.1 * box.height()))
    )
    assert app.views.main.kind.name == "cohort"
    assert app.scenes.options(app.views.main.kind).cohort == pytest.approx(30, abs=1)


def test_the_gallery_the_continuum_slider_and_starting_there(app):
    gallery = app.command("examples")
    app.type(gallery.search, "no such disease", enter=False)
    assert not gallery.ok.isEnabled()
    app.type(gallery.search, "Continuum", enter=False)
    assert {name.split("-")[-1] for name, item in gallery.items.items() if not item.isHidden()} == {"continuum"}
    app.click(gallery.cards.viewport(), gallery.cards.visualItemRect(gallery.items["sis-continuum"]).center())
    app.click(gallery.ok)
    app.settle()
    card = app.window.results.family_cards[0]
    app.click(card.slider, QPoint(card.slider.width() - 1, 5))
    app.settle()
    assert app.solving.scenario.summary.members[0].newborn_prevalence == 1
    app.click(card.member.start)
    app.settle()
    assert app.solving.scenario.run.prevalence == pytest.approx(
        app.solving.scenario.summary.members[0].prevalence, rel=1e-3
    )


def test_aiming_at_a_threshold(app):
    app.click(app.window.results.aim)
    dialog = app.dialog()
    app.type(dialog.value, "2")
    app.wait(lambda: app.document.is_modified)
    assert epigui.analyze(app.model).thresholds["R0"] == pytest.approx(2, rel=1e-7)


def test_the_panel_gives_the_verdict_and_the_errata(app):
    app.open(example("sirs-oscillating"))
    assert app.window.results.verdict.text() == epigui.analyze(app.model).verdict
    assert any("contradicts the paper" in card.computed.text() for card in app.window.results.finding_cards)
    app.scenes.show_named("equations")
    app.wait(lambda: not app.views.main.equations.path.isEmpty())
