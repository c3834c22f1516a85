import math

import pytest

from epigui.model.programme.common_periods import common_period


@pytest.mark.parametrize(
    ("periods", "common"),
    [
        ([], None),
        ([2.5], 2.5),
        ([0.5, 1], 1),
        ([1, 2.5], 5),
        ([3, 4, 1], 12),
        ([0.1, 0.3], 0.3),
        ([1 / 3, 0.5], 1),
        ([7 / 365.25, 1], 28),
        ([500, 1], 500),
        ([math.pi, 1], math.inf),
        ([math.pi, math.e, 1], math.inf),
    ],
)
def test_common_period(periods, common):
    assert common_period(periods) == common
