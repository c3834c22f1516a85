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
    middle = canvas.frames[0].vb.sceneBoundingRect().center().toPoint()
    app.click(canvas.viewport(), middle)
    assert app.model.parameter("vertical_transmission") == pytest.approx(0.5, abs=0.02)
