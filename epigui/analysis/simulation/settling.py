"""Runs a model on until it is steady, on a cycle, irregular, or out of work."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.analysis.results.long_run import Approach, LongRun, LongRunKind, Stretch, Trajectory
from epigui.analysis.results.states import SteadyState
from epigui.analysis.simulation.cycles import Cycle, free_cycle, seasonal_cycle
from epigui.analysis.simulation.extrapolation import richardson
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

WORK_LIMIT = 4.0
"""In about the seconds that it takes."""
_LONGEST = 1e5
"""Years."""
_OF_WORK_LEFT = 0.6
"""What the first resolution may use, so that there is room to confirm it."""
_FLOOR = 1e-300
_NEAR = 0.05
"""How far the coarse cohorts' own steady state may be from the true one, and still be taken for it."""
_NUDGE, _PARTED = 1e-3, 1.0
"""Two runs that start a thousandth apart have parted ways once their prevalences differ by a factor e."""
_WINDOWS_BEFORE_TWINS, _WINDOWS_TO_PART, _PARTINGS = 3, 3, 2
"""One parting could be a passing phase on the way to a cycle."""
_WINDOWS_ON_AN_UNSTABLE_STATE = 6
_GONE = 1e-12
_UNBOUNDED = math.log(1e6)
_OUTBREAK = 1.5
"""Times the prevalence at the start."""
_YEARLY_SAMPLES = 60


def followed(
    model: Model, final: Summary, start: Callable[[int], Trajectory], tolerance: float, work_limit: float
) -> LongRun:
    """`start` gives the model's run at a number of halvings. `final` is of the model after its last dated change.

    Arriving at a stable state of the analysis confirms itself. Any other end must be found at two resolutions.
    """
    before: LongRun | None = None
    for halvings in range(8):
        trajectory = start(halvings)
        found = _Follower(model, final, trajectory, tolerance).run(work_limit * (1.0 if halvings else _OF_WORK_LEFT))
        work_limit -= trajectory.work
        if found.kind == "unsettled":
            return found if before is None else replace(before, kind="unsettled", period=None, state=None)
        if found.state is not None:
            return found
        if before and before.kind == found.kind and (confirmed := _confirmed(before, found, tolerance)):
            return confirmed
        before = found
    return replace(found, kind="unsettled", period=None)


def _confirmed(coarse: LongRun, fine: LongRun, tolerance: float) -> LongRun | None:
    """Richardson's extrapolation of the two, if the third of their difference that it adds is within tolerance."""
    if fine.kind not in ("cycle", "steady") or not fine.highest:
        return fine
    first, second = (
        Cycle(each.period or 1.0, *np.log(np.maximum([each.lowest or 0.0, each.highest or 0.0], _FLOOR)))
        for each in (coarse, fine)
    )
    if second.differs_from(first) > 3 * tolerance:
        return None
    period, lowest, highest = richardson(np.array(first), np.array(second)).tolist()
    lowest = math.exp(lowest) if second.log_lowest > math.log(10 * _FLOOR) else 0.0
    return replace(fine, period=fine.period and period, lowest=lowest, highest=min(math.exp(highest), 1.0))


class _Follower:
    def __init__(self, model: Model, final: Summary, trajectory: Trajectory, tolerance: float) -> None:
        self._model, self._final, self._trajectory, self._tolerance = model, final, trajectory, tolerance
        self._window = math.ceil(trajectory.memory)
        self._quiet_from = math.ceil(model.last_event)
        self._run = Stretch(*np.empty((5, 0)))
        self._logs = np.empty(0)
        self._twin: Trajectory | None = None
        self._twin_age = self._partings = 0
        self._twins_work = 0.0

    def run(self, most_work: float) -> LongRun:
        until, found = self._quiet_from, None
        while found is None and until < _LONGEST and self._trajectory.work + self._twins_work < most_work:
            until += max(self._window, (until - self._quiet_from) // 8)
            try:
                stretch = self._trajectory.advance(until, most_work - self._twins_work)
                self._run = (
                    Stretch(*map(np.concatenate, zip(self._run, stretch, strict=True))) if len(self._logs) else stretch
                )
                self._logs = np.log(np.maximum(self._run.prevalence, _FLOOR))
                if stretch.times[-1] >= until:
                    found = self._settled() or self._parted(stretch, most_work)
            except LimitError:
                break
        if not len(self._run.times):
            return LongRun("unsettled")
        found = found or self._as_seen("unsettled")
        found = replace(found, strains=found.state.strains if found.state else self._persisting_strains())
        return replace(found, years=float(self._run.times[-1]), approach=self._approach(), yearly=self._yearly(found))

    @property
    def _span(self) -> float:
        """The stretch that is judged. It grows, so that slow waves and slow drifts come into it."""
        return max(self._window, (self._run.times[-1] - self._quiet_from) / 4)

    def _last(self, values: Array, spans_ago: int = 0) -> Array:
        times, end = self._run.times, self._run.times[-1] - spans_ago * self._span
        return values[(times >= end - self._span) & (times <= end)]

    def _settled(self) -> LongRun | None:
        if self._run.times[-1] - self._quiet_from < 2 * self._window:
            return None
        if self._model.is_free and (fate := self._population_fate()):
            return self._as_seen(fate)
        if not self._trajectory.has_infection or self._has_died_out():
            return LongRun("steady", None, 0.0, 0.0, state=self._disease_free) if self._has_steady_size() else None
        if steady := self._steady():
            return steady
        since = self._run.times >= self._quiet_from
        find = seasonal_cycle if self._model.is_periodic else free_cycle
        cycle = find(self._run.times[since], self._logs[since], self._window / 2, self._tolerance)
        if cycle is None or cycle.log_highest < math.log(10 * _FLOOR) or not self._has_steady_size(cycle.period):
            return None
        return LongRun("cycle", float(cycle.period), math.exp(cycle.log_lowest), math.exp(cycle.log_highest))

    def _population_fate(self) -> LongRunKind | None:
        sizes = np.log(np.maximum(self._run.population, _FLOOR))
        now, before = (float(np.diff(self._last(sizes, ago)[[0, -1]])[0]) for ago in (0, 1))
        known = [math.log(state.population) for state in self._final.states if state.population] + [sizes[0]]
        is_far = sizes[-1] > max(known) + _UNBOUNDED or sizes[-1] < min(known) - _UNBOUNDED
        is_exponential = len(known) == 1 and abs(now) > self._tolerance and abs(now - before) < 0.02 * abs(now)
        return ("growth" if now > 0 else "extinction") if is_far or is_exponential else None

    def _has_steady_size(self, period: float = 0.0) -> bool:
        """Over whole periods, if one is given."""
        times, sizes = self._run.times, np.log(np.maximum(self._run.population, _FLOOR))
        if not period:
            return bool(np.ptp(self._last(sizes)) <= self._tolerance)
        earlier = np.interp(times[-1] - period * math.ceil(self._span / period), times, sizes)
        return bool(abs(sizes[-1] - earlier) <= self._tolerance)

    @property
    def _disease_free(self) -> SteadyState | None:
        return self._final.disease_free

    def _has_died_out(self) -> bool:
        """A rare infection must shrink, and this one must be falling and below every endemic state."""
        if self._final.can_invade:
            return False
        now, before = (float(self._last(self._run.carriers / self._run.population, ago).max()) for ago in (0, 1))
        levels = [state.prevalence for state in self._final.states if state.prevalence]
        if self._final.can_invade is None:  # the run alone must show it, by a fall that no trough would match
            return bool(now <= _GONE * before and np.all(self._last(self._logs)[1:] <= self._last(self._logs)[0]))
        # With seasons there can be a lasting cycle although the mean rates have no endemic state.
        rare = 1e-3 * min(levels) if levels else 1e-6 if self._model.is_periodic else 1.0
        return now < rare and (now < (1 - self._tolerance) * before or now == 0)

    def _steady(self) -> LongRun | None:
        """Within the tolerance of a stable state and not leaving it, or else flat."""
        endemic = [state for state in self._final.states if state.prevalence and not self._final.families]
        nearest = min(endemic, key=self._distance, default=None)
        distance = self._distance(nearest) if nearest else math.inf
        swing, swing_before = (float(np.ptp(self._last(self._logs, ago))) for ago in (0, 1))
        is_flat = swing <= self._tolerance * (0.2 if swing < 0.7 * swing_before else 0.02) and self._has_steady_size()
        if self._model.is_periodic and swing > 1e-6:
            return None
        # Coarse cohorts leave a slight ripple, one width long, that never dies away.
        is_ripple = distance <= _NEAR and swing <= self._tolerance and abs(swing - swing_before) <= 0.02 * swing
        if nearest and nearest.stable and (is_ripple or distance <= min(self._tolerance, self._distance(nearest, 1))):
            return LongRun("steady", None, nearest.prevalence, nearest.prevalence, state=nearest)
        if not is_flat or self._logs[-1] < math.log(10 * _FLOOR):
            return None
        if nearest and distance <= _NEAR:
            is_leaving = self._run.times[-1] - self._quiet_from < _WINDOWS_ON_AN_UNSTABLE_STATE * self._window
            if nearest.stable is False and (is_leaving or swing > swing_before + 1e-7):
                return None
            return LongRun("steady", None, nearest.prevalence, nearest.prevalence, state=nearest)
        level = float(self._run.prevalence[-1])
        return LongRun("steady", None, level, level)

    def _distance(self, state: SteadyState, spans_ago: int = 0) -> float:
        """In prevalence, population and the forces, relative."""
        sizes = np.log(np.maximum(self._last(self._run.population, spans_ago), _FLOOR) / state.population)
        levels = self._last(self._logs, spans_ago) - math.log(state.prevalence or _FLOOR)
        forces = np.abs(self._last(self._run.forces, spans_ago) - list(state.forces.values())) / (state.force or 1.0)
        return float(max(np.abs(levels).max(), np.abs(sizes).max(), forces.max(initial=0.0)))

    def _persisting_strains(self) -> tuple[str, ...]:
        """Those whose force is neither nothing nor falling away."""
        system = self._final.system
        if system is None or not system.strains or not len(self._last(self._logs, 1)):
            return ()
        now, before = (self._last(self._run.forces, ago).max(axis=0) for ago in (0, 1))
        lasts = (now > _GONE * now.max()) & (now > before / 2)
        return tuple(name for name, channels in system.strains.items() if lasts[channels[:: system.group_count]].any())

    def _parted(self, stretch: Stretch, most_work: float) -> LongRun | None:
        """Follows a twin from a nearby start, while the waves are large."""
        if self._twin is not None:
            before = self._twin.work
            other = self._twin.advance(stretch.times[-1], before + most_work - self._trajectory.work - self._twins_work)
            self._twins_work += self._twin.work - before
            self._twin_age += 1
            ours = np.interp(other.times, self._run.times, self._logs)
            if np.abs(np.log(np.maximum(other.prevalence, _FLOOR)) - ours).max() > _PARTED:
                self._twin, self._partings = None, self._partings + 1
            elif self._twin_age >= _WINDOWS_TO_PART:
                self._twin, self._partings = None, 0
        if self._partings >= _PARTINGS:
            return self._as_seen("irregular")
        is_due = self._run.times[-1] - self._quiet_from >= _WINDOWS_BEFORE_TWINS * self._window
        swing, swing_before = (float(np.ptp(self._last(self._logs, ago))) for ago in (0, 1))
        if self._twin is None and is_due and swing > max(_PARTED, 0.5 * swing_before):
            self._twin, self._twin_age = self._trajectory.scaled(1 + _NUDGE), 0
        return None

    def _as_seen(self, kind: LongRunKind) -> LongRun:
        recent = self._last(self._run.prevalence)
        return LongRun(kind, None, float(recent.min()), float(recent.max()))

    def _yearly(self, found: LongRun) -> Array | None:
        if found.kind == "steady":
            return np.array([found.highest])
        if not self._model.is_periodic:
            return None
        count = round(found.period or min(self._span, _YEARLY_SAMPLES))
        years = int(self._run.times[-1] + 1e-9) - np.arange(count)
        return np.exp(np.interp(years, self._run.times, self._logs))

    def _approach(self) -> Approach:
        times, prevalence, _, carriers, _ = self._run
        growth = self._final.system.growth_rate if self._final.system else 0.0
        people = carriers * np.exp(np.minimum(growth * np.minimum(times, self._model.years), 200))
        present = np.flatnonzero(people >= 1)
        troughs = present[0] + np.flatnonzero(people[present[0] : present[-1]] < 1) if len(present) else present
        is_imported = self._final.system is not None and self._final.system.lowered.is_imported
        return Approach(
            bool(carriers.any()),
            bool(prevalence.max() > _OUTBREAK * prevalence[0]),
            bool(np.ptp(prevalence) <= self._tolerance * prevalence.max()),
            float(times[troughs[0]]) if len(troughs) and not is_imported else None,
            float(people[troughs].min(initial=1.0)),
        )
