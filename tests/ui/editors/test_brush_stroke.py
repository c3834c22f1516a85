from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF

from epigui.ui.editors.brush_stroke import BrushStroke

BOX = QRectF(0, 0, 600, 360)


def coats_of(path, groups, radius):
    stroke = BrushStroke(groups, (BOX, BOX), radius, QPointF(*path[0]))
    for place in path[1:]:
        stroke.extend(QPointF(*place))
    return stroke.coats


@pytest.mark.parametrize("seed", range(20))
def test_the_paint_lies_where_the_hand_went_however_fast(seed):
    rng = np.random.default_rng(seed)
    groups = int(rng.choice([1, 3, 8, 20, 40]))
    radius = rng.uniform(4, 120)
    corners = np.vstack([rng.uniform((0, 0), (600, 360)), rng.uniform((-150, -150), (750, 500), (3, 2))])
    slowly = np.vstack([np.linspace(start, end, 150) for start, end in pairwise(corners)])
    coats = coats_of(corners, groups, radius)
    np.testing.assert_allclose(coats_of(slowly, groups, radius), coats, atol=1e-9)

    x, y = slowly[((slowly > 0) & (slowly < (600, 360))).all(axis=1)].T
    assert (coats[((360 - y) / 360 * groups).astype(int), (x / 600 * groups).astype(int)] > 0).all()
    middles = (np.arange(groups) + 0.5) / groups
    across = np.maximum(np.abs(x[:, None] - 600 * middles) - 300 / groups, 0)
    down = np.maximum(np.abs(y[:, None] - 360 * (1 - middles)) - 180 / groups, 0)
    distances = np.hypot(down[:, :, None], across[:, None]).min(axis=0)
    assert not coats[distances > radius + 8].any()  # 8 is the longest step of the slow hand


@pytest.mark.parametrize(("groups", "radius"), [(3, 5), (9, 30), (45, 60)])
def test_a_pass_leaves_one_coat_that_fades_to_the_sides_and_rubbing_adds_more(groups, radius):
    middle = groups // 2
    once = coats_of([(0, 180), (600, 180)], groups, radius)
    assert once[middle, middle] == pytest.approx(1, abs=0.02)
    assert (np.diff(once[middle:, middle]) <= 0).all() and once[-1, middle] == 0
    thrice = coats_of([(0, 180), (600, 180), (0, 180), (600, 180)], groups, radius)
    assert thrice[middle, middle] == pytest.approx(3, abs=0.06)
