"""One pass of the cohort solver over a model, at one cohort width."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from epigui.analysis import cohort_events
from epigui.analysis.engine import AgeSystem, fastest_rate, model_mesh, rate_keys
from epigui.analysis.mesh import base_width, curve_mesh
from epigui.analysis.thresholds import thresholds
from epigui.model import catalogue
from epigui.model.custom import CUSTOM
from epigui.model.mixing import DAYS_PER_YEAR
from epigui.model.model import Model
from epigui.model.structure import FORCE
from epigui.solvers import cohorts as solver
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError

MOST_STEPS = 1_000_000
MOST_WORK = 1e9
"""Cohorts times steps, in one pass."""
_WORK_PER_CALL = 200_000
_LEAST_SURVIVAL = 1e-80


class Setup:
    """What all passes over one model share."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.initial_keys = [quantity.key for quantity in catalogue.initial_quantities(model.structure)]
        start_keys = [catalogue.START.key] if model.has_start else []
        self.mesh = curve_mesh(model, rate_keys(model) + self.initial_keys + start_keys)
        self.growth_rate = AgeSystem(model, self.mesh.split(2)).growth_rate if model.is_stable else 0.0

    @cached_property
    def fades_fast_for_good(self) -> bool:
        """If so, following the infection's tail to relative accuracy would be long and pointless."""
        model = self.model
        if (
            model.is_free
            or model.has_start
            or model.varies_in_time
            or model.kind == CUSTOM
            or fastest_rate(model) * base_width(model.max_age) < 100
        ):
            return False
        reproduction = thresholds(AgeSystem(model, model_mesh(model))).get("R0")
        return reproduction is not None and reproduction.value is not None and reproduction.value < 0.99

    def discretised(self, width: float) -> tuple[solver.Cohorts, Array, Array]:
        """The solver's inputs, its first state (in units of a year's births), and mortality in each cell."""
        model, structure = self.model, self.model.structure
        count = math.ceil(model.max_age / width - 1e-9)
        system = AgeSystem(model, self.mesh.including(width * np.arange(count)))
        cells = np.minimum(system.mesh.ages[:, 1] // width, count - 1).astype(int)

        def per_cell(weighted: Array) -> Array:
            return np.bincount(cells, weighted.sum(axis=1), count)

        weights = system.mesh.weights
        rates = [per_cell(system.rate(flow) * weights) / per_cell(weights) for flow in system.flows]
        people = per_cell(system.people)
        density = system.people
        if model.has_start:
            density = system.mesh.sample(model, catalogue.START.key) * weights / model.births
            if np.any((per_cell(density) > 0) & (people < _LEAST_SURVIVAL)):
                raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
        shares = [system.mesh.sample(model, key) for key in self.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        everyone = per_cell(density) / np.maximum(people, 1e-300) if model.has_start else 1.0
        initial = everyone * np.array([per_cell(share * density) for share in shares])
        initial /= np.maximum(per_cell(density), 1e-300)
        infected = float(people @ initial[system.infected].sum(axis=0))
        index = structure.names.index
        # Within a cell that two groups share, each exposes the people whose susceptibility it holds.
        exposed = weights * (system.mesh.sample(model, "curves.susceptibility") + 1e-300)
        keys, piece = np.unique(cells * system.rank + system.groups, return_inverse=True)
        pieces = np.stack(np.divmod(keys, system.rank), axis=1)
        piece_weights = np.array(
            [np.bincount(piece, each.sum(axis=1)) for each in (system.people, system.emission, exposed)]
        )
        piece_weights[2] /= per_cell(exposed)[pieces[:, 0]]
        return (
            solver.Cohorts(
                width=width,
                source=np.array([index(flow.source) for flow in system.flows], dtype=np.int64),
                target=np.array([index(flow.target) if flow.target else -1 for flow in system.flows], dtype=np.int64),
                forced=np.array([FORCE in flow.factors for flow in system.flows], dtype=bool),
                rates=np.ascontiguousarray(np.pad(np.reshape(rates, (-1, count)), ((0, 0), (1, 1)), mode="edge")),
                people=np.pad(people, 1),
                fertility=np.pad(per_cell(system.fertility), 1),
                emission=np.pad(model.births * per_cell(system.emission), 1),
                emitting=system.infectious,
                marked=system.infected,
                inheritance=system.inheritance,
                heir=system.born_infected,
                fixed_births=not model.is_free,
                fecundity=1.0,
                swing=model.number(catalogue.SEASON.key),
                peak_time=model.number(catalogue.SEASON_PEAK.key),
                marked_floor=1e-6 * infected if self.fades_fast_for_good else 0.0,
                may_boost=not any(map(structure.is_external, system.flows))
                and not any(system.infected[index(each.target)] for each in model.campaigns),
                contacts=DAYS_PER_YEAR * np.array(model.mixing.contacts) if model.mixing else np.empty((0, 0)),
                pieces=np.ascontiguousarray(pieces),
                piece_weights=np.ascontiguousarray(piece_weights.T),
            ),
            initial,
            np.pad(
                per_cell(system.mesh.sample(model, "curves.mortality") * weights) / per_cell(weights), 1, mode="edge"
            ),
        )


class Pass:
    def __init__(self, setup: Setup, width: float, until: float, step_tolerance: float, frames: Array, ages: Array):
        self.model, self.until, self.growth_rate = setup.model, until, setup.growth_rate
        if self.growth_rate * until > math.log(solver.LARGEST_STATE):
            raise _overflow(math.log(solver.LARGEST_STATE) / self.growth_rate)
        self._cohorts, initial, self._deaths = setup.discretised(width)
        self._workspace = solver.workspace(self._cohorts, initial)
        self._tolerance, self._frame_times, self._ages = step_tolerance, frames, ages
        self._clock = np.zeros(solver.CLOCK_SIZE)
        self._clock[solver.STEP] = width
        self._frames = np.empty((len(frames), len(initial), len(ages)))
        self._times: list[Array] = []
        self._records: list[Array] = []
        self.reached = 0.0

    @property
    def steps(self) -> float:
        return float(self._clock[solver.ATTEMPTS])

    @property
    def work(self) -> float:
        return self.steps * self._cohort_count

    @property
    def _cohort_count(self) -> int:
        return int(self._workspace.state.shape[1])

    @property
    def frames(self) -> Array:
        """[time, compartment, age] so far, per unit of survival and of births."""
        return self._frames[: int(self._clock[solver.FRAMES])]

    @property
    def step_ends(self) -> Array:
        return self._joined()[0][:, 1]

    def solve(self) -> Iterator[None]:
        """Pauses after every few milliseconds of work."""
        years = cohort_events.event_years(self.model, self.until)
        for start, end in zip(years, [*years[1:], self.until], strict=True):
            for campaign in (each for each in self.model.campaigns if each.year == start):
                phase = float(self._clock[solver.PHASE])
                cohort_events.run_campaign(self.model, campaign, self._workspace.state, self._cohorts.width, phase)
            yield from self._advance(cohort_events.changed(self.model, self._cohorts, self._deaths, start), end)

    def _advance(self, inputs: solver.Cohorts, until: float) -> Iterator[None]:
        batch = max(1, _WORK_PER_CALL // (self._cohort_count + len(inputs.contacts) ** 2 // 4))
        fastest = inputs.rates.max(axis=1)
        status = solver.RUNNING
        while status != solver.FINISHED:
            checkpoint()
            times, records = np.empty((batch, 2)), np.empty((batch, 4, self._frames.shape[1] + 1))
            arguments = (times, records, self._frame_times, self._ages, self._frames)
            taken, status = solver.advance(
                inputs, self._workspace, self._clock, until, self._tolerance, fastest, *arguments
            )
            if taken:
                self._times.append(times[:taken])
                self._records.append(records[:taken])
                self.reached = float(times[taken - 1, 1])
            self._refuse_trouble(status)
            if self._times:
                yield

    def readings(self, times: Array) -> Array:
        """Each compartment's total and then the force, as [reading, time]: cubics between the solver's steps."""
        spans, records = self._joined()
        step = np.minimum(np.searchsorted(spans[:, 1], times), len(spans) - 1)
        length = np.maximum(spans[step, 1] - spans[step, 0], 1e-300)[:, None]
        part = np.clip((times - spans[step, 0])[:, None] / length, 0.0, 1.0)
        first, first_slope, last, last_slope = records[step].transpose(1, 0, 2)
        values = first + (last - first) * part**2 * (3 - 2 * part)
        values += length * part * (1 - part) * ((1 - part) * first_slope - part * last_slope)
        # A cubic can dip below zero after a sudden fall; the others make up for it, so the total is kept.
        everyone, values = np.maximum(values[:, :-1].sum(axis=1, keepdims=True), 0.0), np.maximum(values, 0.0)
        values[:, :-1] *= self.model.births * everyone / np.maximum(values[:, :-1].sum(axis=1, keepdims=True), 1e-300)
        values[:, :-1] *= np.exp(np.maximum(self.growth_rate * times, -400))[:, None]
        return np.ascontiguousarray(values.T)

    def _joined(self) -> tuple[Array, Array]:
        if len(self._times) > 1:
            self._times, self._records = [np.concatenate(self._times)], [np.concatenate(self._records)]
        return self._times[0], self._records[0]

    def _refuse_trouble(self, status: int) -> None:
        year = f"{self.reached:.4g}"
        if status == solver.OVERFLOWED:
            raise _overflow(self.reached)
        if status == solver.STALLED:
            raise LimitError(f"The rates are too fast to follow past year {year}. Lower the largest of them.")
        if status == solver.RUNNING and (self.steps > MOST_STEPS or self.work > MOST_WORK):
            raise LimitError(
                f"The run reached the work limit in year {year}. Shorten run.years to less than that, raise "
                "run.tolerance, or lower the fastest rate."
            )


def _overflow(year: float) -> LimitError:
    return LimitError(
        f"The population overflows in year {year:.4g}. Shorten run.years to less than that, or lower curves.fertility."
    )
