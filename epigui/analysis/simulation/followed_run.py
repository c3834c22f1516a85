"""A run that is being followed to its end, and what its last years look like."""

import copy
import math

import numpy as np

from epigui.analysis.results.long_run import Stretch
from epigui.support.arrays import Array

FLOOR = 1e-300


def floored_log(values: Array) -> Array:
    return np.log(np.maximum(values, FLOOR))


class FollowedRun:
    def __init__(self, memory: float, last_event: float, period: float | None) -> None:
        """`period` is that of what repeats, if anything does."""
        self.period = period
        self.window = math.ceil(max(memory, period or 0.0))
        """The years that the model remembers or takes to repeat, and so the shortest span that is judged."""
        self.quiet_from = math.ceil(last_event)
        self.series = Stretch(*np.empty((5, 0)))
        self.logs = np.empty(0)
        """Of the prevalence."""

    def __bool__(self) -> bool:
        return bool(len(self.logs))

    def add(self, stretch: Stretch) -> None:
        if self:
            stretch = Stretch(*map(np.concatenate, zip(self.series, stretch, strict=True)))
        self.series = stretch
        self.logs = floored_log(stretch.prevalence)

    def evened(self, years: float) -> "FollowedRun":
        """Its last two spans, as means over so many years each, which takes out a ripple of that length."""
        if not years:
            return self
        times = self.series.times
        count = min(math.ceil(2 * self.span / years), math.floor(self.years / years))
        edges = self.years - years * np.arange(count + 1)[::-1]

        def means(values: Array) -> Array:
            areas = np.diff(times) * (values[1:] + values[:-1]) / 2
            areas[times[1:] < edges[0]] = 0.0  # or a great early wave would swamp the last digits
            return np.diff(np.interp(edges, times, np.append(0.0, areas.cumsum()))) / years

        even = copy.copy(self)
        even.series = Stretch(
            times=edges[1:],
            prevalence=means(self.series.prevalence),
            population=means(self.series.population),
            carriers=means(self.series.carriers),
            forces=np.column_stack([means(force) for force in self.series.forces.T]),
        )
        even.logs = floored_log(even.series.prevalence)
        return even

    @property
    def years(self) -> float:
        return float(self.series.times[-1])

    @property
    def quiet_windows(self) -> float:
        """How many have passed since the last event."""
        return (self.years - self.quiet_from) / self.window

    @property
    def span(self) -> float:
        """The years that are judged. They grow, so that slow waves and slow drifts come into them."""
        return max(self.window, (self.years - self.quiet_from) / 4)

    def last(self, values: Array, spans_ago: int = 0) -> Array:
        times = self.series.times
        end = self.years - spans_ago * self.span
        return values[(times >= end - self.span) & (times <= end)]

    def swing(self, spans_ago: int = 0) -> float:
        """Of the prevalence, in e-folds."""
        return float(np.ptp(self.last(self.logs, spans_ago)))

    def growth(self, spans_ago: int = 0, period: float | None = None) -> float:
        """Of the population, in e-folds a year, over whole periods: this one, or else the model's."""
        period = period or self.period
        years = period * max(math.floor(self.span / period), 1) if period else self.span
        end = self.years - spans_ago * years
        before, after = np.interp([end - years, end], self.series.times, floored_log(self.series.population))
        return float(after - before) / years

    def log_at(self, times: Array) -> Array:
        return np.interp(times, self.series.times, self.logs)
