"""Starting counts that put the two-sex model at a steady state, or just beside it."""

import numpy as np

from epigui.analysis.results.nudge import NEARLY_EXTINCT, nudge
from epigui.analysis.results.states import SteadyState
from epigui.model.model import Model
from epigui.support.numbers import rounded

# Each infected class has its own susceptible class: If goes back to Sf, and Im to Sm.
_CURES = {2: 0, 3: 1}


def started_at(model: Model, state: SteadyState, nudged: bool) -> Model:
    keys = [f"initial.{name}" for name in model.structure.names]
    if state.kind == "trivial":
        counts = NEARLY_EXTINCT * np.array([model.number(key) for key in keys])
    else:
        counts = np.array(list(state.totals.values()))
        if nudged:
            counts = nudge(counts, _CURES)
    return model.replace({key: rounded(count, 12) for key, count in zip(keys, counts, strict=True)})
