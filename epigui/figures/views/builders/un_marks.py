"""The UN's own figures for the model's country, to set beside a run. They are never interpolated."""

from functools import lru_cache

import numpy as np

from epigui.analysis.results.run import Run
from epigui.figures.views.parts.table import DATA, Meaning
from epigui.figures.views.parts.view import INK, Dots
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.tables import un_countries
from epigui.tables.reading import Reading

UN = "UN"
_RESCALED = 3.0
"""A population that starts this many times too large or too small is no longer meant to be the country's."""


def un_populations(model: Model, run: Run) -> dict[int, Reading]:
    """By calendar year. It is empty unless the model has the people of a country in the UN's table."""
    if model.country is None or model.country.name not in un_countries.names():
        return {}
    populations = _populations(model.country.name)
    totals = [people.values.sum() for people in populations.values()]
    ratio = run.population[0] / np.interp(first_year(model), list(populations), totals)
    return populations if 1 / _RESCALED < ratio < _RESCALED else {}


def first_year(model: Model) -> float:
    """The calendar year in which a country's run starts."""
    assert model.country is not None
    return model.start_year or model.country.year


def un_totals(model: Model, run: Run) -> list[Dots]:
    """At each of its years within the run."""
    totals = {year - first_year(model): people.values.sum() for year, people in un_populations(model, run).items()}
    times = [time for time in totals if 0 <= time <= model.years]
    if not times:
        return []
    people = np.array([totals[time] for time in times])
    return [un_dots(np.array(times, dtype=float), people, UN, Meaning("Population, UN", scenario=DATA))]


def un_dots(x: Array, y: Array, label: str, meaning: Meaning | None = None) -> Dots:
    return Dots(x, y, label, INK, "diamond", filled=False, size=0.7, meaning=meaning)


def people_between(people: Reading, edges: Array) -> Array:
    """The edges are some of the UN's own. Any other band has no figure, and nor has the UN's open one."""
    below = dict(zip(people.ages.tolist(), people.values.cumsum() - people.values, strict=True))
    return np.diff([below.get(edge, np.nan) for edge in edges.tolist()])


@lru_cache(maxsize=8)
def _populations(name: str) -> dict[int, Reading]:
    return {year: un_countries.country(name, year).population for year in un_countries.years()}
