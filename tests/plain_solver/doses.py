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
    coverage: np.ndarray  # of everyone in each cell
    given_at: Moment  # the ages and the time at which its outcomes are weighed

    def give(self, people, structure):
        """Changes `people`, and returns how many it moved in each cell."""
        stages = structure.rows[self.source]
        moved = people[stages] * self.share
        people[stages] -= moved
        people[structure.rows[self.target][0]] += moved.sum(axis=0)
        return moved.sum(axis=0)


def coverage_and_efficacy(table, now):
    return now.value(table.get("coverage", table.get("share"))), now.value(table.get("efficacy", 1))


def routine_doses(now, width):
    """Each goes to the cell that has just reached its age."""
    doses = []
    series = []
    for table in sorted(now.model.get("routine", []), key=lambda table: table["age"]):
        series = [*series, table] if table.get("follows") else [table]
        coverages, efficacies = _as_met(series, now)
        left = _unprotected(coverages, efficacies) / _unprotected(coverages[:-1], efficacies[:-1])
        is_due = np.arange(len(now.ages)) == cells_in(table["age"], width)
        at_that_age = Moment(now.model, np.full_like(now.ages, table["age"]), now.year)
        doses.append(
            Dose(table["from"], table["to"], is_due * (1 - left), is_due * coverages[-1], given_at=at_that_age)
        )
    return doses


def _as_met(series, now):
    """The coverages and efficacies that those who now get the last dose have met."""
    met = []
    for table in series:
        year = max(now.year - (series[-1]["age"] - table["age"]), 0)
        met.append(coverage_and_efficacy(table, Moment(now.model, now.ages, year)))
    coverages, efficacies = np.transpose(met)
    return np.minimum.accumulate(coverages), efficacies


def _unprotected(coverages, efficacies):
    """The sum over those who had no dose, exactly one, exactly two and so on."""
    had_exactly = -np.diff([1, *coverages, 0])
    return had_exactly @ np.cumprod([1, *(1 - efficacies)])


def campaign_doses(now, width):
    doses = []
    for table in now.model.get("campaigns", []):
        if "pace" not in table and is_due(table, now.year, width):
            coverage, efficacy = coverage_and_efficacy(table, now)
            reached = within(table["ages"], now.ages) * coverage
            doses.append(Dose(table["from"], table["to"], reached * efficacy, reached, given_at=now))
    return doses


def within(ends, ages):
    youngest, oldest = ends
    return (youngest <= ages) & (ages < oldest)


def is_due(campaign, year, width):
    steps_since = cells_in(year - campaign["year"], width)
    if steps_since <= 0 or "repeat" not in campaign:
        return steps_since == 0
    return steps_since % cells_in(campaign["repeat"], width) == 0 and year <= campaign.get("until", np.inf)
