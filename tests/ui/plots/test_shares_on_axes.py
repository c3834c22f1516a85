import pytest

from epigui import example


def test_a_map_shows_a_share_in_percent_and_a_click_takes_it_so(app):
    app.open(example("two-sex-si"))
    app.scenes.show_named("map")
    app.scenes.hold(levels=1)
    bar = app.views.main.study_bar
    app.pick(bar.boxes["vary"], "vertical_transmission")
    app.settle()
    (plot,) = app.shown().plots
    here = plot.marks[-1]
    assert (plot.x.unit, plot.x.limits) == ("%", (0, 100))
    assert here.x == pytest.approx([100 * app.model.parameter("vertical_transmission")])
    canvas = app.views.main.canvas
    canvas.zoomed.emit(0, ((20.0, 80.0), None))
    assert app.views.main.panel.zoom == (((0.2, 0.8), None),)
    app.settle()
    assert app.shown().plots[0].x.limits == pytest.approx((20, 80))
    middle = canvas.frames[0].vb.sceneBoundingRect().center().toPoint()
    app.click(canvas.viewport(), middle)
    assert app.model.parameter("vertical_transmission") == pytest.approx(0.5, abs=0.02)
