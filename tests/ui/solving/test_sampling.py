"""Draws are kept only while they still hold."""

import pytest

from epigui.analysis.studies.ranges import read_ranges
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
