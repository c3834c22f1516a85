"""The steps that a pass has taken, and its totals at any time within them."""

import numpy as np

from epigui.solvers.cohorts.kernel_data import StepLog
from epigui.support.arrays import Array


class StepHistory:
    """The steps are on the last axis of each array, along which NumPy is quickest."""

    def __init__(self) -> None:
        self._times: list[Array] = []
        self._records: list[Array] = []

    def __bool__(self) -> bool:
        return bool(self._times)

    def add(self, log: StepLog, taken: int) -> None:
        self._times.append(np.array([log.starts[:taken], log.ends[:taken]]))
        self._records.append(log.records[:taken].transpose(1, 2, 0).copy())

    @property
    def ends(self) -> Array:
        self._join()
        return self._times[0][1]

    @property
    def middles_and_ends(self) -> Array:
        self._join()
        starts, ends = self._times[0]
        return np.column_stack([(starts + ends) / 2, ends]).ravel()

    def at(self, times: Array) -> Array:
        """Each state's total, for each birth a year, and then each force: cubics through the ends of the steps."""
        self._join()
        starts, ends = self._times[0]
        step = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        length = np.maximum(ends - starts, 1e-300)[step]
        part = np.clip((times - starts[step]) / length, 0.0, 1.0)
        first, first_slope, last, last_slope = self._records[0].take(step, axis=2)
        bend = length * part * (1 - part)
        values = first + (last - first) * (part**2 * (3 - 2 * part))
        return values + first_slope * (bend * (1 - part)) - last_slope * (bend * part)

    def _join(self) -> None:
        if len(self._times) > 1:
            self._times = [np.concatenate(self._times, -1)]
            self._records = [np.concatenate(self._records, -1)]
