"""Paced campaigns. The doses of each half step are given in two parts, one before the reactions and one after.

A turn would end off the grid, so here each round must be cut short by the next, or by the end of the run.
"""

from tests.plain_solver.doses import Dose, coverage_and_efficacy, is_due, within


class RollOut:
    def __init__(self, table):
        self.table = table
        self.people = None

    def begin_if_due(self, now, width, people_by_cell):
        if is_due(self.table, now.year, width):
            self.is_within = within(self.table["ages"][0], now.ages)
            self.people = people_by_cell[self.is_within].sum()
            self.coverage, self.efficacy = coverage_and_efficacy(self.table, now)
            self.covered = 0

    def doses(self, now, duration):
        """Those of a short time, in which the pace is that of `now`."""
        if self.people is None:
            return []
        before = self.covered
        self.covered += now.value(self.table["pace"]) * duration / self.people
        assert self.covered < self.coverage
        share = 1 - (1 - self.efficacy * self.covered) / (1 - self.efficacy * before)
        reached = self.is_within * (self.covered - before)
        return [Dose(self.table["from"], self.table["to"], self.is_within * share, reached, given_at=now)]


def roll_outs_of(model):
    return [RollOut(table) for table in model.get("campaigns", []) if "pace" in table]
