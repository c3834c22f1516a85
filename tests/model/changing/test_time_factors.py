import numpy as np
import pytest

from epigui.model.changing.time_factors import sampled_timeline, split_by_time
from epigui.model.programme.clock import Clock
from epigui.support.errors import InputError


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("0.001*(1+sin(t))", ("0.001", "(1+sin(t))")),
        ("exp(-t/5) * a/7 days / (1+t)", ("a/7 days", "exp(-t/5)/(1+t)")),
        ("t per day", ("1/day", "t")),
        ("2*a + t", ("", "2*a + t")),
        ("(2*t)", ("", "(2*t)")),
    ],
)
def test_a_product_is_split(text, parts):
    assert split_by_time(text) == parts


@pytest.mark.parametrize(
    ("text", "unit", "exact", "repeat"),
    [
        ("1+sin(t)", "years", lambda t: 1 + np.sin(t), 2 * np.pi),
        ("1+0.3*cos(2*pi*t)", "years", lambda t: 1 + 0.3 * np.cos(2 * np.pi * t), 1),
        ("exp(-t/9)*(1+sin(t))", "years", lambda t: np.exp(-t / 9) * (1 + np.sin(t)), 0),
        ("(t > 10)", "years", lambda t: t > 10, 0),
        ("(t < 300)", "days", lambda t: t < 300 / 365.25, 0),
        ("(t < 300 days)", "days", lambda t: t < 300 / 365.25, 0),
    ],
)
def test_the_timeline_follows_the_formula(text, unit, exact, repeat):
    timeline = sampled_timeline(text, Clock(unit), 40)
    times = np.random.default_rng(1).uniform(0, 40, 2000)
    assert np.abs(timeline(times) - exact(times)).max() < 0.005
    assert timeline.repeat == pytest.approx(repeat)


@pytest.mark.parametrize("text", ["sin(t)", "1/t", "a + t"])
def test_what_is_no_factor_in_time_is_refused(text):
    with pytest.raises(InputError, match="a timeline cannot"):
        sampled_timeline(text, Clock(), 40)
