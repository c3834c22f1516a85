"""Runs a model on until it is steady, on a cycle, irregular, or out of work."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from epigui.analysis.results.long_run import Approach, LongRun, LongRunKind, Trajectory
from epigui.analysis.results.peaks import troughs_below_one
from epigui.analysis.results.plotted import plotted
from epigui.analysis.results.states import SteadyState
from epigui.analysis.simulation.cycles import Cycle, forced_cycle, free_cycle
from epigui.analysis.simulation.extrapolation import richardson
from epigui.analysis.simulation.followed_run import FLOOR, FollowedRun, floored_log
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.programme.common_periods import common_period, leading_period
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

WORK_LIMIT = 4.0
"""In about the seconds that it takes."""
_LONGEST = 1e5
"""Years."""
_OF_WORK_LEFT = 0.6
"""What the first resolution may use, so that there is room to confirm it."""
_AT_THE_FLOOR = math.log(10 * FLOOR)
_NEAR = 0.05
"""How far the coarse cohorts' own steady state may be from the true one, and still be taken for it."""
_FADING = 0.7
"""Of the swing in the span before."""
_STILL = 0.02
"""Of the tolerance."""
_SURE_GROWTH = 0.1
"""In e-folds over a life: far more than coarse cohorts can err by."""
_NUDGE = 1e-3
_PARTED = 1.0
"""Two runs that start a thousandth apart have parted ways once their prevalences differ by a factor e."""
_WINDOWS_BEFORE_TWINS = 3
_WINDOWS_TO_PART = 3
_PARTINGS = 2
"""One parting could be a passing phase on the way to a cycle."""
_WINDOWS_ON_AN_UNSTABLE_STATE = 6
_GONE = 1e-12
_UNBOUNDED = math.log(1e6)
_SATURATING = 1e3
"""Infections in a life. A larger force infects hardly any sooner."""
_OUTBREAK = 1.5
"""Times the prevalence at the start."""
_YEARLY_SAMPLES = 60
_MOST_RESOLUTIONS = 8


def followed(
    model: Model, final: Summary, start: Callable[[int], Trajectory], tolerance: float, work_limit: float
) -> LongRun:
    """`start` gives the model's run at a number of halvings. `final` is of the model after its last dated change.

    An end that the analysis foretells confirms itself. Any other must be found at two resolutions.
    """
    before: LongRun | None = None
    for halvings in range(_MOST_RESOLUTIONS):
        trajectory = start(halvings)
        most_work = work_limit if halvings else _OF_WORK_LEFT * work_limit
        end = _Follower(model, final, trajectory, tolerance).follow(most_work)
        work_limit -= trajectory.work
        if end.kind == "unsettled":
            return end if before is None else replace(before, kind="unsettled", period=None, state=None)
        if end.state is not None or _has_nowhere_to_stop(end, final, trajectory.memory):
            return end
        confirmed = _confirmed(before, end, tolerance) if before else None
        if confirmed:
            return confirmed
        before = end
    return replace(end, kind="unsettled", period=None)


def _has_nowhere_to_stop(end: LongRun, final: Summary, life: float) -> bool:
    """Whether the population plainly grows or dies out, and the analysis has no size at which that could end."""
    if end.kind not in ("growth", "extinction") or end.approach is None or final.model.is_periodic:
        return False
    return final.has_only_extinction and abs(end.approach.population_growth) * life > _SURE_GROWTH


def _confirmed(coarse: LongRun, fine: LongRun, tolerance: float) -> LongRun | None:
    """Richardson's extrapolation of the two, if the third of their difference that it adds is within tolerance."""
    if coarse.kind != fine.kind:
        return None
    if fine.kind not in ("cycle", "steady") or not fine.highest:
        return fine
    first = _as_cycle(coarse)
    second = _as_cycle(fine)
    if second.differs_from(first) > 3 * tolerance:
        return None
    better = Cycle(*richardson(np.array(first), np.array(second)).tolist())
    return replace(
        fine,
        period=better.period if fine.period else None,
        lowest=math.exp(better.log_lowest) if second.log_lowest > _AT_THE_FLOOR else 0.0,
        highest=min(math.exp(better.log_highest), 1.0),
    )


def _as_cycle(end: LongRun) -> Cycle:
    return Cycle(end.period or 1.0, *floored_log(np.array([end.lowest or 0.0, end.highest or 0.0])))


def _at_state(state: SteadyState) -> LongRun:
    return LongRun("steady", lowest=state.prevalence, highest=state.prevalence, state=state)


def _distance(run: FollowedRun, state: SteadyState, spans_ago: int = 0) -> float:
    """In prevalence, population and the forces, relative."""
    sizes = np.log(np.maximum(run.last(run.series.population, spans_ago), FLOOR) / state.population)
    levels = run.last(run.logs, spans_ago) - math.log(state.prevalence or FLOOR)
    forces = np.abs(run.last(run.series.forces, spans_ago) - list(state.forces.values())) / (state.force or 1.0)
    return float(max(np.abs(levels).max(), np.abs(sizes).max(), forces.max(initial=0.0)))


class _Twins:
    """Follows a twin of the run from a nearby start, while the waves are large, to see whether the two part ways."""

    def __init__(self, run: FollowedRun) -> None:
        self._run = run
        self._twin: Trajectory | None = None
        self._age = 0
        self._partings = 0
        self.work = 0.0

    def have_parted(self, trajectory: Trajectory, work_left: float) -> bool:
        if self._twin is not None:
            self._catch_up(self._twin, work_left)
        if self._partings >= _PARTINGS:
            return True
        is_due = self._run.quiet_windows >= _WINDOWS_BEFORE_TWINS
        if self._twin is None and is_due and self._run.swing() > max(_PARTED, 0.5 * self._run.swing(spans_ago=1)):
            self._twin = trajectory.scaled(1 + _NUDGE)
            self._age = 0
        return False

    def _catch_up(self, twin: Trajectory, work_left: float) -> None:
        work_before = twin.work
        stretch = twin.advance(self._run.years, work_before + work_left)
        self.work += twin.work - work_before
        self._age += 1
        if np.abs(floored_log(stretch.prevalence) - self._run.log_at(stretch.times)).max() > _PARTED:
            self._twin = None
            self._partings += 1
        elif self._age >= _WINDOWS_TO_PART:
            self._twin = None
            self._partings = 0


class _Follower:
    def __init__(self, model: Model, final: Summary, trajectory: Trajectory, tolerance: float) -> None:
        self._model = model
        self._final = final
        self._trajectory = trajectory
        self._tolerance = tolerance
        self._run = FollowedRun(trajectory.memory, model.last_event, leading_period(model.periods))
        self._twins = _Twins(self._run)

    def follow(self, most_work: float) -> LongRun:
        try:
            end = self._end(most_work)
        except LimitError:
            end = None
        if not self._run:
            return LongRun("unsettled")
        end = end or self._as_seen("unsettled")
        return replace(
            end,
            strains=end.state.strains if end.state else self._persisting_strains(),
            years=self._run.years,
            approach=self._approach(end),
            yearly=self._yearly(end),
        )

    def _end(self, most_work: float) -> LongRun | None:
        """None if the work or the years run out first."""
        run = self._run
        until = run.quiet_from
        while until < _LONGEST and self._work < most_work:
            until += max(run.window, (until - run.quiet_from) // 8)
            run.add(self._trajectory.advance(until, most_work - self._twins.work))
            if run.years < until:
                continue
            if end := self._settled():
                return end
            if self._twins.have_parted(self._trajectory, most_work - self._work):
                return self._as_seen("irregular")
        return None

    @property
    def _work(self) -> float:
        return self._trajectory.work + self._twins.work

    def _settled(self) -> LongRun | None:
        if self._run.quiet_windows < 2:
            return None
        if self._model.is_free and (fate := self._population_fate()):
            return self._as_seen(fate)
        if not self._trajectory.has_infection or self._has_died_out():
            if not self._has_steady_size():
                return None
            return LongRun("steady", lowest=0.0, highest=0.0, state=self._final.disease_free)
        return self._steady() or self._cycle()

    def _cycle(self) -> LongRun | None:
        run = self._run
        is_quiet = run.series.times >= run.quiet_from
        find = partial(forced_cycle, period=run.period) if run.period else free_cycle
        cycle = find(run.series.times[is_quiet], run.logs[is_quiet], run.window / 2, self._tolerance)
        if cycle is None or cycle.log_highest < _AT_THE_FLOOR or not self._has_steady_size(cycle.period):
            return None
        return LongRun("cycle", float(cycle.period), math.exp(cycle.log_lowest), math.exp(cycle.log_highest))

    def _population_fate(self) -> LongRunKind | None:
        run = self._run
        sizes = floored_log(run.series.population)
        now = run.growth()
        known = [math.log(state.population) for state in self._final.states if state.population] + [sizes[0]]
        is_far = sizes[-1] > max(known) + _UNBOUNDED or sizes[-1] < min(known) - _UNBOUNDED
        is_exponential = abs(now) * run.span > self._tolerance and abs(now - run.growth(1)) < 0.02 * abs(now)
        if not (is_far or (is_exponential and len(known) == 1 and self._is_past_checking(now))):
            return None
        return "growth" if now > 0 else "extinction"

    def _is_past_checking(self, growth: float) -> bool:
        """Whether no other size would change this growth. Where something repeats, steady states do not show that."""
        if not self._model.is_periodic or self._model.is_frequency_dependent or not self._trajectory.has_infection:
            return True
        forces = self._run.last(self._run.series.forces).sum(axis=1)
        return growth > 0 and float(np.median(forces)) * self._model.max_age > _SATURATING

    def _has_steady_size(self, period: float | None = None) -> bool:
        """Over whole periods: this one, or else the model's."""
        run = self._run
        if run.period and self._model.is_stable:  # what repeats may change its growth, which changes no share
            return True
        if period or run.period:
            return abs(run.growth(period=period)) * run.span <= self._tolerance
        return bool(np.ptp(run.last(floored_log(run.series.population))) <= self._tolerance)

    def _has_died_out(self) -> bool:
        """A rare infection must shrink, and this one must be falling and below every endemic state."""
        if self._final.can_invade:
            return False
        run = self._run
        shares = run.series.carriers / run.series.population
        now = float(run.last(shares).max())
        before = float(run.last(shares, spans_ago=1).max())
        if self._final.can_invade is None:  # the run alone must show it, by a fall that no trough would match
            logs = run.last(run.logs)
            return bool(now <= _GONE * before and np.all(logs[1:] <= logs[0]))
        is_falling = now < (1 - self._tolerance) * before or now == 0
        return is_falling and now < self._too_rare_to_last()

    def _too_rare_to_last(self) -> float:
        levels = [state.prevalence for state in self._final.states if state.prevalence]
        if self._model.is_periodic:  # a cycle can last where the constant model has no endemic state
            levels.append(1e-3)
        return 1e-3 * min(levels) if levels else 1.0

    def _steady(self) -> LongRun | None:
        """Within the tolerance of a stable state and not leaving it, or else flat."""
        run = self._run
        if self._model.is_periodic and run.swing() > 1e-6:
            return None
        has_no_state = self._final.families or self._model.is_periodic
        endemic = [] if has_no_state else [state for state in self._final.states if state.prevalence]
        nearest = min(endemic, key=partial(_distance, run), default=None)
        if nearest and nearest.stable and self._has_arrived_at(nearest):
            return _at_state(nearest)
        if not self._is_flat() or run.logs[-1] < _AT_THE_FLOOR:
            return None
        if nearest is None or _distance(run, nearest) > _NEAR:
            level = float(run.series.prevalence[-1])
            return LongRun("steady", lowest=level, highest=level)
        may_yet_leave = run.quiet_windows < _WINDOWS_ON_AN_UNSTABLE_STATE or run.swing() > run.swing(1) + 1e-7
        return None if nearest.stable is False and may_yet_leave else _at_state(nearest)

    def _has_arrived_at(self, state: SteadyState) -> bool:
        """The state is known to be stable, so a run that is near it need only be seen to be closing in."""
        run = self._run.evened(self._trajectory.ripple_years)
        distance = _distance(run, state)
        is_fading = run.swing() <= _FADING * run.swing(spans_ago=1) or run.swing() <= _STILL * self._tolerance
        is_within_tolerance = distance <= min(self._tolerance, _distance(run, state, spans_ago=1))
        return is_within_tolerance or (distance <= _NEAR and is_fading)

    def _is_flat(self) -> bool:
        swing = self._run.swing()
        is_fading = swing < _FADING * self._run.swing(spans_ago=1)
        return swing <= self._tolerance * (0.2 if is_fading else _STILL) and self._has_steady_size()

    def _persisting_strains(self) -> tuple[str, ...]:
        """Those whose force is neither nothing nor falling away."""
        run = self._run
        system = self._final.system
        if system is None or not system.strains or not len(run.last(run.logs, spans_ago=1)):
            return ()
        now = run.last(run.series.forces).max(axis=0)
        before = run.last(run.series.forces, spans_ago=1).max(axis=0)
        lasts = (now > _GONE * now.max()) & (now > before / 2)
        return tuple(name for name, channels in system.strains.items() if lasts[channels[:: system.group_count]].any())

    def _as_seen(self, kind: LongRunKind) -> LongRun:
        recent = self._run.last(self._run.series.prevalence)
        return LongRun(kind, lowest=float(recent.min()), highest=float(recent.max()))

    def _yearly(self, end: LongRun) -> Array | None:
        if end.kind == "steady":
            return np.array([end.highest])
        if not self._model.is_periodic:
            return None
        whole_cycles = common_period([1.0, end.period]) if end.period else None
        count = round(min(whole_cycles or math.inf, self._run.span, _YEARLY_SAMPLES))
        return np.exp(self._run.log_at(int(self._run.years + 1e-9) - np.arange(count)))

    def _approach(self, end: LongRun) -> Approach:
        times, prevalence, _, carriers, _ = self._run.series
        system = self._final.system
        growth_rate = system.growth_rate if system else 0.0
        people = carriers * np.exp(np.minimum(growth_rate * np.minimum(times, self._model.years), 200))
        troughs = troughs_below_one(people)
        is_imported = system is not None and system.lowered.is_imported
        return Approach(
            is_infected=bool(carriers.any()),
            has_outbreak=bool(prevalence.max() > _OUTBREAK * prevalence[0]),
            is_flat=bool(np.ptp(prevalence) <= self._tolerance * prevalence.max()),
            fade_out_year=float(times[troughs[0]]) if len(troughs) and not is_imported else None,
            fewest=float(people[troughs].min(initial=1.0)),
            plotted=plotted(times, prevalence, self._model.years, end.period),
            population_growth=self._run.growth(),
        )
