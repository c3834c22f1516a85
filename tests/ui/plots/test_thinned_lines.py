"""A line on screen is drawn through fewer points, but stays where it was."""

import numpy as np
import pytest

from epigui.ui.graphics.marks import _thinned

PIXELS = np.arange(0, 800, 2.0)


@pytest.mark.parametrize("seed", range(10))
def test_gentle_corners_between_straight_stretches_stay(seed):
    rng = np.random.default_rng(seed)
    heights = np.interp(PIXELS, [0, *np.sort(rng.uniform(50, 750, 3)), 800], rng.uniform(0, 60, 5))
    assert np.abs(np.interp(PIXELS, *_thinned(PIXELS, heights)) - heights).max() < 1


def test_a_smooth_line_still_loses_most_of_its_points_and_keeps_its_gaps():
    heights = 100 * np.sin(PIXELS / 100)
    heights[200] = np.nan
    x, y = _thinned(PIXELS, heights)
    assert len(x) < len(PIXELS) / 3 and np.isnan(y).sum() == 1
