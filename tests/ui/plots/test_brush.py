import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from epigui.model.file.examples import example

LEFT = Qt.MouseButton.LeftButton
QUICK = {"run.years": 2, "curves.susceptibility": 1, "curves.infectiousness": 1}


def show(app, changes):
    app.open(example("sis").replace({**QUICK, **changes}))
    app.scenes.show_named("contacts")
    app.settle()
    return app.views.main


def pixels(pane, *places):
    return [pane.canvas.frames[0].vb.mapViewToScene(QPointF(*place)).toPoint() for place in places]


def r0(app):
    return app.solving.scenario.summary.threshold("R0")


def test_a_matrix_is_painted_with_the_thresholds_following_and_a_click_only_selects(app):
    rates = [[0.2, 0, 0], [0, 0.1, 0], [0, 0, 0.1]]
    pane = show(app, {"mixing": {"ages": [0, 10, 30], "waifw": rates, "frequency_dependent": True}})
    bar, viewport, history = pane.brush_bar, pane.canvas.viewport(), app.document.history
    before, r0_before, steps = app.model, r0(app), history.count()
    assert bar.mirror.isChecked() and bar.tool.overlay.strengths.shape == (3, 3)
    assert "R₀" in bar.key.accessibleDescription()

    clicks = []
    pane.canvas.clicked.connect(lambda _plot, x, y: clicks.append((int(x), int(y))))
    (place,) = pixels(pane, (2.5, 0.5))
    app.drag_pixels(viewport, [place, place + QPoint(2, 2)])
    assert clicks == [(2, 0)] and app.model is before

    levels = pane.canvas._parts[0].color_bar().vb.viewRange()[1]
    rubbing = pixels(pane, *[(1.2, 0.5), (2.9, 0.5)] * 8)
    app.drag_pixels(viewport, rubbing, release=False)
    app.wait(lambda: r0(app) > r0_before)
    painted = app.model.mixing.array
    assert painted[0, 2] > levels[1] and np.array_equal(painted, painted.T) and painted[2, 2] == 0.1
    assert pane.canvas._parts[0].color_bar().vb.viewRange()[1] == levels
    assert bar.tool.overlay.brush == (QPointF(rubbing[-1]), bar.tool.radius)
    QTest.mouseRelease(viewport, LEFT, pos=rubbing[-1])
    app.wait(lambda: pane.canvas._parts[0].color_bar().vb.viewRange()[1][1] > painted.max())
    assert history.count() == steps + 1 and not pane.panel.zoom

    app.click(bar.direction.buttons[1])
    app.click(bar.mirror, QPoint(6, bar.mirror.height() // 2))
    app.drag_pixels(viewport, pixels(pane, (2.1, 0.5), (2.9, 0.5)))
    assert app.model.mixing.array[0, 2] < painted[0, 2] == app.model.mixing.array[2, 0]
    history.setIndex(steps)
    assert app.model == before and len(clicks) == 1


def test_painting_on_a_kernel_makes_a_matrix_and_escape_takes_it_back(app):
    kernel = {"kernel": "rate*(1 + a/100)", "frequency_dependent": True}
    timeline = {"years": [0, 1], "values": [1, 1]}
    pane = show(app, {"mixing": kernel, "parameters.rate": 0.1, "timelines.rate": timeline})
    viewport, note, history = pane.canvas.viewport(), pane.brush_bar.note, app.document.history
    before, r0_before, steps = app.model, r0(app), history.count()
    oldest = before.max_age
    path = pixels(pane, (0.2 * oldest, 0.72 * oldest), (0.8 * oldest, 0.72 * oldest))
    app.drag_pixels(viewport, path, release=False)
    assert "The kernel became a matrix" in note.text() and "No longer used: rate, a change in time" in note.text()
    QTest.keyClick(pane.canvas, Qt.Key.Key_Escape)
    QTest.mouseMove(viewport, path[0])
    QTest.mouseRelease(viewport, LEFT, pos=path[0])
    app.wait(lambda: "became" not in note.text())
    assert app.model == before and history.count() == steps

    app.settle()
    app.drag_pixels(viewport, path)
    app.settle()
    rates = app.model.mixing.array
    groups = len(rates)
    row = rates[int(0.72 * groups)]
    assert (row[groups // 4 : 3 * groups // 4] > 1.1 * row[0]).all() and np.ptp(rates[0]) == 0
    assert r0_before < r0(app) == pytest.approx(r0_before, rel=0.05)
    assert "Undo takes it back" in note.text()
    app.document.edit({"run.years": 1}, "shorten the run")
    app.wait(lambda: "Undo" not in note.text())
    history.undo()
    history.undo()
    assert app.model == before
