"""The cohort solver follows whatever the model says holds in a year."""

import numpy as np
import pytest

import epigui
from epigui.model.model import Model
from epigui.model.programme.timelines import Course
from tests.cases import plain


def test_a_curve_that_changes_its_shape_is_followed(monkeypatch):
    """Recovery is t/10 below age 20 and nothing above, which no factor on the model's own curve could give."""
    model = plain("sis", infectiousness=0, recovery="0.1*(a < 20) + 0.3", I=1, years=4, tolerance=1e-5)
    constant = model.replace({"population.mode": "closed"})
    model = constant.replace({"timelines.recovery": {"years": [0, 4], "values": [1, 1]}})

    def reshaped(_model, year):
        return constant.replace({"curves.recovery": f"{year / 10}*(a < 20)"})

    monkeypatch.setattr(Course, "in_force", lambda _course, year: (year,))
    monkeypatch.setattr(Model, "frozen_at", reshaped)
    times = np.array([1.0, 2.5, 4.0])
    assert epigui.simulate(model, times).prevalence == pytest.approx(0.6 + 0.4 * np.exp(-(times**2) / 20), rel=1e-5)
