"""The period of several things that repeat together."""

import math
from collections.abc import Sequence

LONGEST_PERIOD = 200.0
"""In years."""
_IN_STEP = 1e-6
"""Of a turn."""


def common_period(periods: Sequence[float]) -> float | None:
    """None if there are none, and infinite if they do not come back into step within the longest period."""
    if not periods:
        return None
    common, *others = sorted(periods, reverse=True)
    for period in others:
        common = _first_multiple(common, period)
    return common


def leading_period(periods: Sequence[float]) -> float | None:
    """The common one or, failing that, the longest."""
    common = common_period(periods)
    return max(periods) if common == math.inf else common


def _first_multiple(longer: float, shorter: float) -> float:
    for count in range(1, max(int(LONGEST_PERIOD / longer), 1) + 1):
        turns = count * longer / shorter
        if math.isfinite(turns) and abs(turns - round(turns)) <= _IN_STEP:
            return round(count * longer, 12)
    return math.inf
