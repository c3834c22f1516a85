"""Draws are kept only while they still hold."""

import threading

import pytest

from epigui.analysis.studies.ranges import read_ranges
from epigui.ui.solving import jobs
from epigui.work.parts import Pin, Work
from tests.cases import changed, plain


def test_the_numbers_averted_follow_a_pin_that_is_replaced(app):
    model = plain("sirs", recovery=0.5, vaccination=0.1, I=0.01, years=2)
    ranges = read_ranges(model, {"infectiousness": (0.8, 1.25)}, draws=20)
    sampling = app.scenes.sampling

    def averted():
        sampling.want(["counts"])
        app.wait(lambda: sampling.is_finished)
        return sampling.uncertainty.count_interval("infections", "Pin")

    app.open(Work(model, pins=(Pin("Pin", changed(model, vaccination=0)),), ranges=ranges))
    assert min(averted()) > 0
    app.document.set_pins((Pin("Pin", model),), "pin")
    assert averted() == pytest.approx((0, 0), abs=1e-3)


def test_new_intervals_never_stand_beside_the_counts_of_another_comparison(app, qtbot, monkeypatch):
    model = plain("sirs", recovery=0.5, vaccination=0.1, I=0.01, years=2)
    ranges = read_ranges(model, {"infectiousness": (0.8, 1.25)}, draws=20)
    sampling = app.scenes.sampling
    app.open(Work(model, pins=(Pin("Pin", model),), ranges=ranges))
    app.wait(lambda: sampling.is_finished)
    may_count = threading.Event()
    monkeypatch.setattr(jobs, "count_ahead", lambda _: may_count.wait(20))
    try:
        app.document.compare("discount", discount=0.5)
        sampling.start()
        qtbot.wait(300)
        assert sampling.uncertainty is None
    finally:
        may_count.set()
    app.wait(lambda: sampling.is_finished)
    assert app.scenes.solving.is_current("counts")
