import pytest
from PySide6.QtCore import QPoint

from epigui.model.examples import example


def test_a_diagram_streams_can_be_cancelled_and_loads_what_is_clicked(app):
    app.open(example("two-sex-si"))
    app.views.show_named("bifurcation")
    bar = app.views.study_bar
    app.wait(bar.cancel.isVisible)
    app.click(bar.cancel)
    app.wait(bar.resume.isVisible)
    app.click(bar.resume)
    app.settle()
    marks = {mark.label: mark for mark in app.shown().legend()}
    assert (marks["Stable, endemic"].dash, marks["Unstable, disease-free"].dash) == ("solid", "dashed")
    box = app.views.canvas.frames[0].vb.sceneBoundingRect()
    app.click(app.views.canvas.viewport(), QPoint(round(box.left() + box.width() / 4), round(box.center().y())))
    assert app.model.parameter("contacts") == pytest.approx(0.5, abs=0.01)
    assert not app.views.has(app.views.kind)


def test_a_map_with_its_boundary(app):
    app.open(example("two-sex-si"))
    app.views.show_named("map")
    app.views.hold(levels=3)
    app.pick(app.views.study_bar.boxes["quantity"], "R0")
    app.type(app.views.study_bar.fields["span"][1], "3")
    app.settle()
    assert app.shown().plots[0].x.limits == (0, 3)
    assert "R₀ = 1" in [mark.label for mark in app.shown().legend()]


def test_the_best_schedule_goes_into_the_editor(app):
    app.views.show_named("plan")
    app.settle()
    assert "No coverage at the drawn ages is enough" in app.views.remark.text()
    app.click(app.views.study_bar.use)
    app.settle()
    assert app.window.sidebar.curves.key == "curves.vaccination"
    assert app.solving.scenario.summary.threshold("Rv") == pytest.approx(1, abs=1e-5)


def test_the_shading_follows_the_curve(app):
    app.choose_curve("Vaccination")
    assert app.editor.canvas.shading[1].min() == -1
    assert "blue where a rise lowers Rᵥ" in app.editor.shading_key.text()
