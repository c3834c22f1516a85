"""One run on one grid: react for half a step, grow one cell older, and react for the other half.

A step in time is as long as a cell of age is wide. The error falls with the square of that width, provided that
whatever jumps, in age or in time, does so at a multiple of it.
"""

import copy
from collections import defaultdict

import numpy as np

from tests.plain_solver.demography import Demography
from tests.plain_solver.doses import campaign_doses, routine_doses
from tests.plain_solver.grid import cells_in, group_of, middles
from tests.plain_solver.moment import Moment, held_at_the_start
from tests.plain_solver.moves import moves_at
from tests.plain_solver.roll_outs import roll_outs_of
from tests.plain_solver.structure import Structure
from tests.plain_solver.transmission import Transmission


def run_on_grid(model, width, times, bands, by_birth=False):
    """Series at `times`, which start at 0, and counts as [period between those times, band of age or of birth].

    The series are `prevalence`, `population`, `force` and each compartment. The counts include `person_years`, and
    `starting_people` in the first period.
    """
    run = Run(model, width, bands, by_birth)
    readings = [run.reading()]
    counts = defaultdict(lambda: np.zeros((len(times) - 1, len(bands))))
    for period, end in enumerate(times[1:]):
        while run.steps < cells_in(end, width):
            run.step()
        readings.append(run.reading())
        for name, by_band in run.take_counts().items():
            counts[name][period] = by_band
    series = {name: np.array([reading[name] for reading in readings]) for name in readings[0]}
    return series, dict(counts)


class Run:
    def __init__(self, model, width, bands=(0,), by_birth=False):
        self.model = model
        self.bands = bands
        self.by_birth = by_birth
        self.width = width
        self.ages = middles(model["population"]["max_age"], width)
        self.is_open_ended = model["population"].get("open_ended", False)
        if self.is_open_ended:
            self.ages = np.append(self.ages, model["population"]["max_age"])
        self.structure = Structure(model)
        self.demography = Demography(model, self.structure, self.ages, width)
        self.steps = 0
        self.years_aged = 0
        self._place_in_bands()
        self.terms = _terms_by_subject(model)
        self.roll_outs = roll_outs_of(model)
        self.people = self.demography.starting_people()
        self.people_without_disease = self.people.sum(axis=0)
        if model.get("run", {}).get("start") == "endemic":
            self.people = self._endemic_people()
        self.counts = defaultdict(float, starting_people=self._by_band(self.people.sum(axis=0)))

    def _endemic_people(self):
        """Where the model of year 0 settles, if it does. Neither its births nor its mortality may change in time."""
        settling = Run(held_at_the_start(self.model), self.width)
        growth_in_a_step = np.exp(self.demography.growth_rate * self.width)
        before = np.inf
        while np.abs(settling.people / growth_in_a_step - before).max() > 1e-7 * settling.people.max():
            before = settling.people
            settling.step()
        return settling.people / settling.people.sum(axis=0) * self.people_without_disease

    def step(self):
        self._give(campaign_doses(self._moment(0), self.width))
        for roll_out in self.roll_outs:
            roll_out.begin_if_due(self._moment(0), self.width, self.people.sum(axis=0))
        self._half_step(middle=0.25)
        if self.demography.mode != "closed":
            self._grow_older(self._moment(0.5))
        self._half_step(middle=0.75)
        self.steps += 1

    def _half_step(self, middle):
        self._roll_out(middle - 0.125)
        self._react(self._moment(middle), self.width / 2)
        self._roll_out(middle + 0.125)

    def _roll_out(self, middle):
        for roll_out in self.roll_outs:
            self._give(roll_out.doses(self._moment(middle), self.width / 4))

    def reading(self):
        """What a run reports, which is from just before anything that happens at this very time.

        A campaign in year 0 is part of the start. The force is the sum of the forces, as a mean over the people.
        """
        if self.steps:
            return self._totals()
        started = copy.deepcopy(self)
        started._give(campaign_doses(started._moment(0), self.width))
        return started._totals()

    def _totals(self):
        just_before = self._moment(-1e-9 if self.steps else 0)
        everyone = self.people.sum(axis=0)
        totals = {name: self.structure.within(name, self.people).sum() for name in self.structure.compartments}
        forces = Transmission(self.structure, just_before, self._relative_size()).forces(self.people)
        return totals | {
            "population": everyone.sum(),
            "prevalence": sum(totals[name] for name in self.structure.infected) / everyone.sum(),
            "force": np.average(sum(forces.values()), weights=everyone),
        }

    def take_counts(self):
        """The counts in each band since they were last taken."""
        counts = self.counts
        self.counts = defaultdict(float)
        return counts

    def _moment(self, part_of_step):
        return Moment(self.model, self.ages, year=(self.steps + part_of_step) * self.width)

    def _relative_size(self):
        """Of a stable population: its size without the disease, over that of the stable shape in year 0."""
        if self.demography.mode != "stable":
            return 1
        return self.people_without_disease.sum() / self.demography.usual_people.sum()

    def _react(self, now, duration):
        """Nobody ages, and the rates are those of `now`, which is the middle of the `duration`."""
        mortality = self.demography.mortality(now)
        half_survival = np.exp(-mortality * duration / 2)
        self.people_without_disease *= half_survival
        transmission = Transmission(self.structure, now, self._relative_size())
        self.people_without_disease *= half_survival

        moves = moves_at(now, self.structure, mortality)
        effects = _effects(moves, self.structure.row_count)
        moved = _moved_within(duration, self.people, moves, effects, transmission)
        after = self.people + effects @ moved

        self._count("person_years", duration * (self.people + after).sum(axis=0) / 2, now)
        for name in self.structure.compartments:
            if self.terms["time_in", name]:
                self._weigh(name, "time_in", duration * self.structure.within(name, self.people + after) / 2, now)
        events = defaultdict(float)
        for move, people_moved in zip(moves, moved, strict=True):
            for name in move.counts:
                events[name] += people_moved
        for name, by_cell in events.items():
            self._count(name, by_cell, now)
        self.people = after

    def _grow_older(self, now):
        """The oldest cell leaves unless it is open, newborns fill the first, and those of a dose's age get it."""
        doses = routine_doses(now, self.width)
        newborns = self._newborns(doses, now)
        self.people = self._shifted(self.people, newborns)
        self.years_aged += self.width
        self._place_in_bands()
        self._give(doses)

        given_newborns = self.width * self.demography.given_births(now)
        self.people_without_disease = self._shifted(self.people_without_disease, given_newborns)

    def _shifted(self, people, newborns):
        older = np.empty_like(people)
        older[..., 1:] = people[..., :-1]
        older[..., 0] = newborns
        if self.is_open_ended:
            older[..., -1] += people[..., -1]
        return older

    def _newborns(self, doses, now):
        """Their mothers are midway through growing older. Newborns can be mothers too, so a guess is improved."""
        newborns = self.people[:, 0]
        for _ in range(3):
            older = self._shifted(self.people, newborns)
            for dose in doses:
                dose.give(older, self.structure)
            newborns = self.width * self.demography.births((self.people + older) / 2, now)
        return newborns

    def _give(self, doses):
        for dose in doses:
            moved = dose.give(self.people, self.structure)
            self._count("doses", moved, dose.given_at)
            if dose.target not in self.structure.infected:
                self._count("doses_given", dose.coverage * self.people.sum(axis=0), dose.given_at)

    def _count(self, name, events, now):
        """Add the events in each cell to a count, and to every outcome that weighs it."""
        self.counts[name] += self._by_band(events)
        self._weigh(name, "count", events, now)

    def _weigh(self, name, key, events, now):
        for outcome_name, weight, discount in self.terms[key, name]:
            self._count(outcome_name, events * now.value(weight) * (1 + now.value(discount)) ** -now.year, now)

    def _by_band(self, by_cell):
        return np.bincount(self.band_of_cell, by_cell, len(self.bands))

    def _place_in_bands(self):
        self.band_of_cell = group_of(self.years_aged - self.ages if self.by_birth else self.ages, self.bands)


def _terms_by_subject(model):
    """By ("count", name) or ("time_in", compartment): each outcome that takes it in, with a weight and a discount."""
    terms = defaultdict(list)
    for outcome_name, outcome in model.get("outcomes", {}).items():
        for term in outcome.get("terms", [outcome]):
            subjects = [("time_in", name) for name in term.get("time_in", [])] or [("count", term["count"])]
            for subject in subjects:
                terms[subject].append((outcome_name, term.get("weight", 1), outcome.get("discount", 0)))
    return terms


def _moved_within(duration, people, moves, effects, transmission):
    """How many make each move in each cell, by one step of the classical Runge–Kutta method."""
    sources = np.array([move.source for move in moves])
    rates = np.empty((len(moves), people.shape[1]))
    for index, move in enumerate(moves):
        rates[index] = move.rate
    forced = [(index, move.force) for index, move in enumerate(moves) if move.force]

    def at_the_pace_of(people):
        forces = transmission.forces(people)
        moved = duration * rates * people[sources]
        for index, force in forced:
            moved[index] *= forces[force]
        return moved

    k1 = at_the_pace_of(people)
    k2 = at_the_pace_of(people + effects @ k1 / 2)
    k3 = at_the_pace_of(people + effects @ k2 / 2)
    k4 = at_the_pace_of(people + effects @ k3)
    return (k1 + 2 * k2 + 2 * k3 + k4) / 6


def _effects(moves, row_count):
    """What one person's move does to the people in each row, as [row, move]."""
    effects = np.zeros((row_count, len(moves)))
    for index, move in enumerate(moves):
        effects[move.source, index] -= 1
        if move.target is not None:
            effects[move.target, index] += 1
    return effects
