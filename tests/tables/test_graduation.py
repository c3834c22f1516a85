import numpy as np
import pytest

import epigui
from epigui.model.file.examples import example
from epigui.tables import un_countries
from epigui.tables.graduation import graduated


def totals_of(ages, density, edges):
    running = np.append(0, np.cumsum(np.diff(ages) * (density[1:] + density[:-1]) / 2))
    return np.diff(np.interp(edges, ages, running))


def test_every_country_keeps_each_groups_total():
    for name in un_countries.names():
        people = un_countries.country(name, 2020).population
        edges = np.append(people.ages, people.ages[-1] + people.widths[-1])
        ages, density = graduated(edges, people.values)
        assert density.min() >= 0
        assert totals_of(ages, density, edges) == pytest.approx(people.values, rel=1e-9, abs=1e-6), name


def test_an_exponential_population_is_recovered():
    edges = np.array([0, 1, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80.0])
    ages, density = graduated(edges, -np.diff(np.exp(-0.03 * edges)) / 0.03)
    assert density[ages < 40] == pytest.approx(np.exp(-0.03 * ages[ages < 40]), rel=5e-3)


def test_an_empty_group_among_the_others_stays_a_step():
    assert graduated(np.array([0, 5, 10, 15.0]), np.array([10, 0, 10.0])) is None


def test_a_country_is_graduated_only_when_asked():
    steps = epigui.with_country(example("sirs"), "Kenya").curve("population.start")
    smooth = epigui.with_country(example("sirs"), "Kenya", graduate=True).curve("population.start")
    ages = np.arange(0.005, 70, 0.01)
    assert np.abs(np.diff(np.log(smooth(ages)))).max() < 0.002
    assert np.abs(np.diff(np.log(steps(ages)))).max() > 0.2
    assert smooth(ages).reshape(14, -1).sum(axis=1) == pytest.approx(steps(ages).reshape(14, -1).sum(axis=1), rel=1e-6)
