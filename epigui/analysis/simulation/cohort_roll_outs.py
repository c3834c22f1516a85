"""The roll-outs, as the cohort solver follows them.

Each range of ages has flows of its own, whose tables are those of a rate of 1 and are scaled as time goes on. A turn
lasts as long as its people need, and those are counted in the pass itself when the turn begins.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from epigui.analysis.age.count_weights import INJECTIONS
from epigui.analysis.age.counted_flows import Counted, weighed
from epigui.analysis.age.jumps import TimeJump
from epigui.analysis.age.lowered import UNFORCED, LoweredFlow, Sampler
from epigui.analysis.age.roll_outs import RollOut, Turn
from epigui.analysis.results.served_range import ServedRange
from epigui.analysis.simulation.cohort_cells import Cells
from epigui.analysis.simulation.cohort_jumps import MadeJump, make_jump
from epigui.analysis.simulation.range_edges import mend_edges, needs_mending
from epigui.model.model import Model
from epigui.model.programme.counts import DOSES
from epigui.model.programme.repeats import SAME_MOMENT
from epigui.support.arrays import Array


class RangeFlows:
    """The flows and the counts of every range of every roll-out. They come last in the solver's tables."""

    def __init__(self, cells: Cells, *, is_counting: bool) -> None:
        self._system = cells.system
        self._is_counting = is_counting
        self.jumps = [jump for roll_out in cells.setup.roll_outs for jump in roll_out.jumps]
        self.flows: list[LoweredFlow] = []
        self._jump_of_flow: list[int] = []
        for index, jump in enumerate(self.jumps):
            within = jump.within(cells.system.mesh.ages)
            self.flows += [LoweredFlow(source, jump.target, UNFORCED, within) for source in jump.sources]
            self._jump_of_flow += [index] * len(jump.sources)

    def counted(self, model: Model, sample: Sampler) -> list[Counted]:
        return [
            flow for events in self._events for flow in weighed(model, events, sample, self._system.fertility_scales)
        ]

    def factors(self, turns: Sequence[Turn], years: Array) -> Iterator[tuple[Array, Array]]:
        """In each year, those on the `flows` and those on the `counted`. They are 0 unless a range has its turn."""
        dosing, leaving = np.zeros((2, len(years), len(self.jumps)))
        for turn in turns:
            index = self.jumps.index(turn.jump)
            dosing[:, index], leaving[:, index] = turn.rates(years)
        of_counts = np.hstack([leaving, dosing])[:, self._events_of_count]
        return zip(leaving[:, self._jump_of_flow], of_counts, strict=True)

    @cached_property
    def _events(self) -> list[list[Counted]]:
        """The people moved in each range, and then the doses given in each."""
        moved = []
        given = []
        for jump in self.jumps if self._is_counting else ():
            within = jump.within(self._system.mesh.ages)
            dosed = range(self._system.lowered.size if jump.uses_doses else 0)
            moved.append([Counted(DOSES, source, UNFORCED, within) for source in jump.sources])
            given.append([Counted(INJECTIONS, state, UNFORCED, within) for state in dosed])
        return moved + given

    @cached_property
    def _events_of_count(self) -> list[int]:
        """For each of the `counted`, the place of its events."""
        system = self._system
        counted = [
            weighed(system.model, events, system.mesh.values, system.fertility_scales) for events in self._events
        ]
        return [place for place, flows in enumerate(counted) for _ in flows]


class CohortRollOuts:
    """Whose turn it is, in one pass."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._turns: dict[RollOut, Turn] = {}
        self._next_rounds = {roll_out: roll_out.jumps[0].next_year(-1.0) for roll_out in cells.setup.roll_outs}
        self.served: tuple[ServedRange, ...] = ()

    def copied(self) -> "CohortRollOuts":
        twin = copy.copy(self)
        twin._turns = dict(self._turns)
        twin._next_rounds = dict(self._next_rounds)
        return twin

    @property
    def next_moment(self) -> float:
        """The next at which a turn begins or ends."""
        return min([*self._next_rounds.values(), *(turn.end for turn in self._turns.values())], default=math.inf)

    def at_a_rate(self, year: float) -> list[Turn]:
        """The turns that move people at a rate from this year on."""
        return [turn for turn in self._turns.values() if year + SAME_MOMENT < turn.end_of_rate]

    def move_on(self, year: float, state: Array, phase: float) -> Iterator[MadeJump]:
        """Ends and begins the turns that are due. The last people of a turn are moved in place."""
        for roll_out, next_round in self._next_rounds.items():
            turn = self._turns.get(roll_out)
            if turn and turn.end <= year:
                del self._turns[roll_out]
                yield from self._finish(turn, state, phase)
                if turn.place + 1 < len(roll_out.jumps) and year < next_round:
                    self._begin(roll_out, turn.place + 1, (turn.coverage, turn.efficacy), year, state, phase)
            if next_round <= year:
                first = roll_out.jumps[0]
                self._next_rounds[roll_out] = first.next_year(year)
                self._begin(roll_out, 0, (first.coverage.at(year), first.efficacy.at(year)), year, state, phase)

    def _begin(
        self, roll_out: RollOut, place: int, vaccine: tuple[float, float], year: float, state: Array, phase: float
    ) -> None:
        coverage, efficacy = vaccine
        turn = Turn(
            roll_out,
            place,
            start=year,
            people=self._people_within(roll_out.jumps[place], year, state, phase),
            coverage=coverage,
            efficacy=efficacy,
            next_round=self._next_rounds[roll_out],
        )
        self._turns[roll_out] = turn
        self.served += (ServedRange(roll_out.campaign, turn.ages, turn.start, turn.end, turn.people),)

    def _people_within(self, jump: TimeJump, year: float, state: Array, phase: float) -> float:
        cells = self._cells
        setup = cells.setup
        aged = 0.0 if setup.model.is_closed else phase
        everyone = state.sum(axis=0)
        by_cell = aged * everyone[:-1] + (1 - aged) * everyone[1:]
        by_cell[0] += (1 - aged) * everyone[0]  # the first cohort is still filling, so all of it counts
        survivors = cells.total(jump.within(cells.system.mesh.ages) * cells.system.people)
        return setup.model.births * math.exp(setup.growth_rate * year) * float(survivors @ by_cell)

    def _finish(self, turn: Turn, state: Array, phase: float) -> Iterator[MadeJump]:
        """With the doses that came too fast for a rate."""
        in_all = turn.covered_in_all
        by_rate = float(turn.covered(np.array([turn.end_of_rate]))[0]) if turn.has_last_jump else in_all
        moved = turn.efficacy * (in_all - by_rate) / (1 - turn.efficacy * by_rate)
        if in_all > by_rate:
            yield make_jump(self._cells, turn.jump, state, turn.end, phase, reached=in_all - by_rate, moved=moved)
        if needs_mending(self._cells, turn):
            yield mend_edges(self._cells, turn, state, phase, last_jump=moved)
