"""The textbook SEIR model with seasons, against its four ordinary differential equations."""

import math

import numpy as np
import pytest
from scipy.integrate import odeint

import epigui

MU, BETA, SIGMA, GAMMA = 0.02, 1000, 365 / 8, 365 / 5


def slopes(shares, year, swing):
    s, e, i, r = shares
    infections = BETA * (1 + swing * math.cos(2 * math.pi * year)) * s * i / (s + e + i + r)
    return [MU - infections - MU * s, infections - (SIGMA + MU) * e, SIGMA * e - (GAMMA + MU) * i, GAMMA * i - MU * r]


def last_two_years(swing):
    shares = odeint(
        slopes, [0.073, 4e-4, 2.6e-4, 0.92634], np.arange(121), (swing,), rtol=1e-7, atol=1e-12, mxstep=9999
    )
    return sorted(shares[-2:, 1] + shares[-2:, 2])


def test_the_period_doubles_where_the_equations_say_and_to_the_same_heights():
    below, above = epigui.sweep(epigui.example("seir-seasons"), "amplitude", 0.148, 0.164, values=2).attractors
    assert (below.long_run.kind, below.long_run.period) == ("cycle", 1)
    assert (above.long_run.kind, above.long_run.period) == ("cycle", 2)
    assert [*below.long_run.yearly] * 2 == pytest.approx(last_two_years(below.at), rel=0.005)
    assert sorted(above.long_run.yearly) == pytest.approx(last_two_years(above.at), rel=0.005)
