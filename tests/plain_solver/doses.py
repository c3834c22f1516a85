"""Routine doses and campaigns, which move people at a stroke."""

from dataclasses import dataclass

import numpy as np

from tests.plain_solver.grid import cells_in
from tests.plain_solver.moment import Moment


@dataclass(frozen=True)
class Dose:
    """A `share` in each cell goes from every stage of one compartment to the first stage of another."""

    source: str
    target: str
    share: np.ndarray
    given_at: Moment  # the ages and the time at which its outcomes are weighed

    def give(self, people, structure):
        """Changes `people`, and returns how many it moved in each cell."""
        stages = structure.rows[self.source]
        moved = people[stages] * self.share
        people[stages] -= moved
        people[structure.rows[self.target][0]] += moved.sum(axis=0)
        return moved.sum(axis=0)


def routine_doses(now, width):
    """Each goes to the cell that has just reached its age."""
    doses = []
    for table in now.model.get("routine", []):
        share = np.zeros_like(now.ages)
        share[cells_in(table["age"], width)] = now.value(table["share"])
        at_that_age = Moment(now.model, np.full_like(now.ages, table["age"]), now.year)
        doses.append(Dose(table["from"], table["to"], share, given_at=at_that_age))
    return doses


def campaign_doses(now, width):
    doses = []
    for table in now.model.get("campaigns", []):
        if _is_due(table, now.year, width):
            youngest, oldest = table.get("ages", [0, np.inf])
            share = np.where((youngest < now.ages) & (now.ages < oldest), table["share"], 0)
            doses.append(Dose(table["from"], table["to"], share, given_at=now))
    return doses


def _is_due(campaign, year, width):
    steps_since = cells_in(year - campaign["year"], width)
    if steps_since <= 0 or "repeat" not in campaign:
        return steps_since == 0
    return steps_since % cells_in(campaign["repeat"], width) == 0 and year <= campaign.get("until", np.inf)
