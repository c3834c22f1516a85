import numpy as np
import pytest

import epigui
from tests.cases import plain


@pytest.mark.parametrize("mode", ["closed", "stationary"])
def test_joined_bands_have_the_rates_of_wide_ones(mode):
    model = plain("sirs", mode=mode, recovery=0.5, I=0.01, years=3)
    joined = epigui.outcomes(model, [0, 5, 10, 30]).in_bands(np.array([0, 10]))
    wide = epigui.outcomes(model, [0, 10])
    assert joined.per_100k["infections"] == pytest.approx(wide.per_100k["infections"], rel=1e-3)
