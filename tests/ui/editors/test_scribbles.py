"""Every tool is held to what the hand did, in pixels, on every kind of axis."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from epigui.figures.views.parts.view import Axis
from epigui.model.curves.curve import INTERPOLATIONS, Points
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.editors.curve_tools import PENCIL, POINTS, SCALE, SMOOTH, CurveTools
from epigui.ui.editors.subjects import Subject
from epigui.ui.state.document import Document
from epigui.work.parts import Work
from tests.cases import plain
from tests.ui.driver import LEFT, PLAIN

AGES = (0.0, 12.0, 30.0, 60.0, 100.0)
VALUES = (0.5, 1.3, 0.9, 0.4, 0.3)
AXES = {
    "linear": {},
    "log": {"axis": Axis("k", log=True)},
    "stretched": {"across": Axis("Age", is_stretched=True)},
    "zoomed": {},
    "per day": {"factor": 1 / 365.25},
    "timeline": {"across": Axis("Year"), "origin": 2025.0, "coarsest": 1.0},
}
SLACK = {"linear": 4, "smooth": 4, "step": 18}
"""In pixels: one and a half times what the pencil allows itself, twice over for a step, which is then levelled."""


class Hand:
    """A canvas and its tools, with no model to solve."""

    def __init__(self, qtbot, axes, interpolation):
        self.canvas = CurveCanvas()
        qtbot.addWidget(self.canvas)
        self.canvas.resize(640, 260)
        self.canvas.show()
        self.tools = CurveTools(self.canvas, Document(Work(plain("sis"))), self._apply)
        self.old = Points(AGES, VALUES, interpolation)
        self._subject = Subject(axes, self.old, **AXES[axes])
        self._span = (20.0, 45.0) if axes == "zoomed" else (0.0, 100.0)
        self.start_again()
        QApplication.processEvents()

    def _apply(self, make, verb):
        self.curve = make()
        self.canvas.subject = replace(self._subject, curve=self.curve)
        return True

    def start_again(self, **changes):
        self._subject = replace(self._subject, **changes)
        self.old = self.curve = self._subject.curve
        self.canvas.show_subject(self._subject, self._span)
        self.canvas.redraw(refit=True)

    @property
    def box(self):
        return self.canvas.frame.vb.sceneBoundingRect()

    def drag(self, path, press=QEvent.Type.MouseButtonPress):
        """The axes stay as they were while it is held, so that the result can be measured."""
        self._send(press, path[0])
        for place in path[1:]:
            self._send(QEvent.Type.MouseMove, place)
        QApplication.processEvents()  # the moves came in one burst, as they do when the window is busy

    def release(self):
        self._send(QEvent.Type.MouseButtonRelease, (0, 0))

    def _send(self, kind, place):
        position = QPointF(*map(float, place))
        QApplication.sendEvent(self.canvas.viewport(), QMouseEvent(kind, position, position, LEFT, LEFT, PLAIN))

    def pixels(self, curve, ages):
        ages = np.asarray(ages, dtype=float)
        return self.canvas.pixels(ages, curve(ages))

    def scribble(self, rng):
        """Slow or very fast, either way, with turns, and at times out of the plot. It starts clear of the points."""
        box = self.box
        corners = rng.uniform((box.left() - 60, box.top() - 30), (box.right() + 60, box.bottom() + 30), (6, 2))
        corners[0] = rng.uniform((box.left() + 8, box.top()), (box.right() - 8, box.top() + 25))
        path = [corners[0]]
        for start, end in pairwise(corners[: rng.integers(2, 7)]):
            count = rng.choice([1, 3, 8])
            path += list(np.linspace(start, end, count + 1)[1:] + rng.normal(0, 2, (count, 2)))
        return np.round(path, rng.choice([0, 1]))  # a dense screen reports parts of a pixel


def last_heights(path, x):
    heights = np.full(len(x), np.nan)
    for (x0, y0), (x1, y1) in pairwise(path):
        crossed = (min(x0, x1) <= x) & (x <= max(x0, x1))
        heights[crossed] = y1 if x0 == x1 else y0 + (y1 - y0) * (x[crossed] - x0) / (x1 - x0)
    return heights


@pytest.fixture(params=[(axes, joins) for axes in AXES for joins in INTERPOLATIONS], ids="-".join)
def hand(request, qtbot):
    return Hand(qtbot, *request.param)


def scribbles(hand, tool, count=6):
    hand.tools.tool = tool
    for seed in range(count):
        hand.start_again()
        path = hand.scribble(np.random.default_rng(seed))
        hand.drag(path)
        yield path
        hand.release()


def assert_untouched_beyond(hand, path, margin):
    ages = np.linspace(0.01, 99.99, 1500)
    x, _ = hand.pixels(hand.old, ages)
    left = max(path[:, 0].min(), hand.box.left()) - margin
    right = min(path[:, 0].max(), hand.box.right()) + margin
    outside = ages[(x < left) | (x > right)]
    np.testing.assert_allclose(hand.curve(outside), hand.old(outside), rtol=0.01, equal_nan=False)  # approx is slow


def test_the_pencil_follows_the_last_pass_over_each_age_and_leaves_the_rest(hand):
    joins = hand.old.interpolation
    for path in scribbles(hand, PENCIL):
        ages = hand.canvas.drawable_ages()
        if joins == "step":
            ages = (ages[:-1] + ages[1:]) / 2
        x, y = hand.pixels(hand.curve, ages)
        _, floor = hand.canvas.pixels(ages, np.zeros_like(ages))
        wanted = np.minimum(last_heights(path, x), floor)
        assert np.nanmax(np.abs(y - wanted), initial=0) <= SLACK[joins]
        assert_untouched_beyond(hand, path, margin=40)
        if joins != "step":
            assert len(hand.curve.ages) < 60


def test_a_timeline_is_drawn_in_whole_years(qtbot):
    hand = Hand(qtbot, "timeline", "step")
    x, _ = hand.pixels(hand.old, [39.8, 50.3])
    hand.drag([(x[0], 40), (x[1], 40)])
    assert hand.curve.ages == (0, 12, 30, 40, 50, 60, 100)


def test_a_point_ends_under_the_hand_or_against_its_neighbour(hand):
    for path in scribbles(hand, POINTS):
        index = hand.canvas.selected
        x, y = hand.pixels(hand.curve, hand.curve.ages)
        others = dict(zip(hand.curve.ages, hand.curve.values, strict=True))
        del others[hand.curve.ages[index]]
        assert others.items() <= dict(zip(AGES, VALUES, strict=True)).items() and len(others) >= 4
        reachable = np.clip(path[-1, 0], x[max(index - 1, 0)], x[min(index + 1, len(x) - 1)])
        assert x[index] == pytest.approx(reachable, abs=6 if hand.canvas.subject.coarsest else 3)
        _, floor = hand.canvas.pixels(np.zeros(1), np.zeros(1))
        assert y[index] == pytest.approx(min(path[-1, 1], floor[0]), abs=3)


def test_rubbing_smooths_all_that_it_crossed_and_no_more(hand):
    for path in scribbles(hand, SMOOTH):
        ages = np.linspace(0.01, 99.99, 1500)
        assert min(VALUES) - 1e-3 <= hand.curve(ages).min() and hand.curve(ages).max() <= max(VALUES) + 1e-3
        assert_untouched_beyond(hand, path, margin=6)
        rubbed = hand.curve
        hand.release()
        hand.start_again()
        start = path[0]
        hand.drag([start, (path[:, 0].min(), start[1] + 9), (path[:, 0].max(), start[1])])
        assert hand.curve == rubbed != hand.old


def test_smoothing_a_stretched_axis_keeps_what_is_broad_on_the_screen(qtbot):
    hand = Hand(qtbot, "stretched", "smooth")
    hand.start_again(curve=Points((0, 0.3, 0.8, 3, 8, 100), (0.1, 0.1, 1, 1, 0.1, 0.1), "smooth"))
    hand.tools.tool = SMOOTH
    hand.drag([(hand.box.left(), 50), (hand.box.right(), 50)])
    assert hand.curve(np.array([1.5]))[0] > 0.6


def test_scaling_depends_only_on_where_the_hand_ends_and_stops_at_the_limit(hand):
    hand.start_again(highest=1.5)
    ages = np.array(AGES)
    hand.tools.tool = SCALE
    for seed in range(6):
        hand.start_again()
        path = hand.scribble(np.random.default_rng(seed))
        path[0, 1] = hand.box.center().y()
        hand.drag(path)
        factor = min(2 ** ((path[0, 1] - path[-1, 1]) / 70), 1.5 / 1.3)
        assert hand.curve(ages) == pytest.approx(factor * hand.old(ages), rel=0.005)
        assert hand.curve(ages).max() <= 1.5
        hand.release()


@pytest.mark.parametrize("axes", AXES)
@pytest.mark.parametrize("joins", ["smooth", "linear"])
@pytest.mark.parametrize("miss", [-10, 6, 11])
def test_ends_that_land_near_the_curve_join_it_without_a_cliff(qtbot, axes, joins, miss):
    hand = Hand(qtbot, axes, joins)
    ages = hand.canvas.drawable_ages()
    x, y = hand.pixels(hand.old, ages)
    first, last = len(x) * 45 // 100, len(x) * 7 // 10
    hand.drag([(x[index], y[index] + miss) for index in range(first, last, 2)])
    _, drawn = hand.pixels(hand.curve, ages)
    assert drawn[(first + last) // 2] - y[(first + last) // 2] == pytest.approx(miss, abs=4)
    assert np.abs(np.diff(drawn - y) / np.diff(x)).max() < 0.8


def test_an_end_far_from_the_curve_is_a_cliff_but_not_beside_age_zero(qtbot):
    hand = Hand(qtbot, "linear", "smooth")
    x, _ = hand.pixels(hand.old, [0, 50])
    hand.drag([(x[0] + 3, 30), (x[1], 30)])
    assert hand.pixels(hand.curve, [0, 49.8])[1] == pytest.approx(30, abs=2)
    assert hand.curve(np.array([50.5])) == pytest.approx(hand.old(np.array([50.5])), rel=0.01)


@pytest.mark.parametrize("tool", [PENCIL, SMOOTH], ids=lambda tool: tool.name)
def test_a_click_changes_nothing_even_if_the_hand_shakes(hand, tool):
    hand.tools.tool = tool
    hand.drag([(300, 30), (302, 32), (303, 31)])
    assert hand.curve == hand.old


def test_a_stroke_may_start_steeply_from_a_point_or_just_after_a_click(qtbot):
    hand = Hand(qtbot, "linear", "smooth")
    (x,), (y,) = hand.pixels(hand.old, [60])
    hand.drag([(x, y), (x + 2, y - 8), (x + 12, y - 60), (x + 40, y - 100), (x + 150, y - 100)])
    assert hand.pixels(hand.curve, [70, 80])[1] == pytest.approx(y - 100, abs=4)
    assert hand.curve(np.array([45.0])) == pytest.approx(hand.old(np.array([45.0])), rel=0.01)
    hand.release()
    hand.start_again()
    path = np.array([(x + 50, 30), (x + 60, 30), (x + 150, 30)])
    hand.drag(path, press=QEvent.Type.MouseButtonDblClick)
    assert hand.pixels(hand.curve, [75, 80])[1] == pytest.approx(30, abs=4)
    assert_untouched_beyond(hand, path, margin=4)


def test_in_the_window_a_stroke_that_doubles_back_leaves_no_comb(app):
    there = [app.pixel(age, 1.7) for age in np.arange(35, 75, 1.3)]
    back = [app.pixel(age, 1.0) + QPoint(1, 0) for age in np.arange(75, 44, -0.9)]
    app.drag_pixels(app.editor.canvas.viewport(), there + back)
    assert app.curve(np.linspace(36, 44, 50)) == pytest.approx(1.7, abs=0.04)
    assert app.curve(np.linspace(46, 74, 200)) == pytest.approx(1.0, abs=0.04)
    assert len(app.curve.ages) < 20 and app.document.history.count() == 1
    QTest.mouseClick(app.editor.canvas.viewport(), Qt.MouseButton.LeftButton, PLAIN, app.pixel(90, 1.5))
    assert app.document.history.count() == 1 and app.editor.help.text() == PENCIL.help
