import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from epigui.model.file.examples import example


def click_a_quarter_across(app):
    box = app.views.main.canvas.frames[0].vb.sceneBoundingRect()
    app.click(app.views.main.canvas.viewport(), QPoint(round(box.left() + box.width() / 4), round(box.center().y())))


def test_a_diagram_streams_can_be_cancelled_and_loads_what_is_clicked(app):
    app.open(example("two-sex-si"))
    app.scenes.show_named("bifurcation")
    bar = app.views.main.study_bar
    app.wait(bar.cancel.isVisible)
    app.click(bar.cancel)
    app.wait(bar.resume.isVisible)
    app.click(bar.resume)
    app.settle()
    marks = {mark.label: mark for mark in app.shown().legend()}
    assert (marks["Stable, endemic"].dash, marks["Unstable, disease-free"].dash) == ("solid", "dashed")
    click_a_quarter_across(app)
    assert app.model.parameter("contacts") == pytest.approx(0.5, abs=0.01)
    assert "bifurcation" not in app.scenes.scene().current.studies


def test_a_map_with_its_boundary(app):
    app.open(example("two-sex-si"))
    app.scenes.show_named("map")
    app.scenes.hold(levels=3)
    app.pick(app.views.main.study_bar.boxes["quantity"], "R0")
    app.type(app.views.main.study_bar.fields["span"][1], "3")
    app.settle()
    assert app.shown().plots[0].x.limits == (0, 3)
    assert "R₀ = 1" in [mark.label for mark in app.shown().legend()]


def test_the_best_schedule_goes_into_the_editor(app):
    app.scenes.show_named("plan")
    app.settle()
    assert "No coverage at the drawn ages is enough" in app.views.main.remark.text()
    app.click(app.views.main.study_bar.use)
    app.settle()
    assert app.window.sidebar.curves.key == "curves.vaccination"
    assert app.solving.scenario.summary.threshold("Rv") == pytest.approx(1, abs=1e-5)


def test_the_shading_follows_the_curve(app):
    app.choose_curve("Vaccination")
    assert app.editor.canvas.shading[1].min() == -1
    assert "blue where a rise lowers Rᵥ" in app.editor.shading_key.text()


def test_a_range_is_typed_from_left_to_right_and_the_tab_keeps_its_view(app):
    app.open(example("two-sex-si"))
    app.scenes.show_named("map")
    app.scenes.hold(levels=1)
    for field, text in zip(app.views.main.study_bar.fields["span"], ("5", "10"), strict=True):
        app.type(field, text)
    for tab in (0, app.views.tabs.currentIndex()):
        app.click(app.views.tabs, app.views.tabs.tabRect(tab).center())
    app.settle()
    assert (app.views.main.kind.name, app.shown().plots[0].x.limits) == ("map", (5, 10))
    assert "Grey where the population has no steady size" in app.views.main.remark.text()


def test_undoing_a_click_on_a_map_restores_its_ranges(app):
    app.scenes.show_named("map")
    app.scenes.hold(levels=1)
    app.settle()
    click_a_quarter_across(app)
    assert app.scenes.options(app.views.main.kind).span == pytest.approx((0, 4), rel=0.03)
    app.document.history.undo()
    assert app.scenes.options(app.views.main.kind).span is None


def test_the_read_out_gives_the_elasticity_of_the_bar_under_the_mouse(app):
    app.scenes.show_named("elasticities")
    app.settle()
    canvas = app.views.main.canvas
    box = canvas.frames[0].vb.sceneBoundingRect()
    QTest.mouseMove(canvas.viewport(), QPoint(round(box.left() + 20), round(box.top() + 8)))
    assert canvas.read_out.text() == "Susceptibility 1%"
