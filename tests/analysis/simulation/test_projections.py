"""Projected runs against closed forms, and against the same population in another mode."""

import numpy as np
import pytest

import epigui
from epigui.analysis.steady.start_balance import start_imbalance

BASE = {
    "model": "sirs",
    "population": {"mode": "projected", "max_age": 20, "births": 100},
    "curves": {"mortality": 0.1, "fertility": 0.2, "susceptibility": 1, "infectiousness": 6, "recovery": 2},
    "mixing": {"frequency_dependent": True},
    "initial": {"I": 0.01},
    "run": {"years": 8, "tolerance": 1e-4},
}
TIMES = np.array([0, 2, 5, 8])


def projected(**changes):
    return epigui.from_dict(BASE).replace({key.replace("__", "."): value for key, value in changes.items()})


def test_it_starts_as_births_times_survival():
    assert epigui.simulate(projected(), TIMES).population == pytest.approx(1000 * (1 - np.exp(-2)), rel=1e-4)


def test_rising_births_and_emigration_in_an_open_population():
    """N′ = 100 + 10·t − 0.15·N."""
    model = projected(
        population__open_ended=True,
        population__births={"years": [0, 10], "values": [100, 200]},
        curves__migration=-0.05,
    )
    steady = (100 + 10 * TIMES) / 0.15 - 10 / 0.15**2
    expected = steady + (1000 - steady[0]) * np.exp(-0.15 * TIMES)
    assert epigui.simulate(model, TIMES).population == pytest.approx(expected, rel=1e-4)


def test_a_change_of_fertility_does_not_change_the_births():
    model = projected(timelines__fertility={"years": [0, 4], "values": [1, 3]})
    assert np.ptp(epigui.simulate(model, TIMES).population) < 1e-6


@pytest.mark.parametrize("name", ["infectiousness", "recovery", "mortality"])
def test_a_curve_that_only_grows_is_a_timeline(name):
    level = BASE["curves"][name]
    listed = projected(**{f"curves__{name}": {"years": [1, 6], "ages": [0], "values": [[level], [3 * level]]}})
    timed = projected(**{f"timelines__{name}": {"years": [1, 6], "values": [1, 3]}})
    ours, theirs = (epigui.simulate(model) for model in (listed, timed))
    assert ours.prevalence[-1] == pytest.approx(theirs.prevalence[-1], rel=1e-6)
    assert np.interp(TIMES, ours.time, ours.reproduction) == pytest.approx(
        np.interp(TIMES, theirs.time, theirs.reproduction), rel=0.01
    )


def test_years_of_life_lost_follow_the_mortality_of_each_year():
    """In an open population whose mortality is the same at every age, the years left are 1/μ."""
    model = projected(
        population__open_ended=True,
        curves__mortality={"years": [0, 8], "ages": [0], "values": [[0.2], [0.05]], "interpolation": "step"},
        parameters__left=1,
        timelines__left={"years": [0, 8], "values": [0.2, 0.05]},
        outcomes__lost={"count": "infections", "weight": "life_left"},
        outcomes__twin={"count": "infections", "weight": "1/left"},
    )
    totals = epigui.outcomes(model).totals
    assert totals["lost"] == pytest.approx(totals["twin"], rel=1e-4)


def test_an_endemic_start_with_no_people_of_its_own_is_balanced_or_warned_of():
    model = projected(curves__fertility=0.5, run__start="endemic")
    assert start_imbalance(model).cause == "ages"
    balanced = model.replace({"run.balanced": True})
    assert start_imbalance(balanced) is None
    prevalence = epigui.simulate(balanced, TIMES).prevalence
    assert prevalence == pytest.approx(prevalence[0], rel=1e-4)


def test_a_roll_out_gives_doses_only_in_its_turn():
    """Before and after it only the demography changes, and the tables of such a stretch are made in their own way."""
    model = projected(population__births={"years": [0, 8], "values": [100, 200]})
    roll_out = {"year": 3, "ages": [0, 10], "from": "S", "to": "R", "coverage": 0.5, "pace": 1000}
    dosed = model.replace({"campaigns": [roll_out]})
    before, during, after = epigui.outcomes(dosed, ages=[0], times=[0, 3, 4, 8]).counts["doses_given"].ravel()
    assert before == after == 0 < during
    assert epigui.simulate(dosed, [2]).prevalence == pytest.approx(epigui.simulate(model, [2]).prevalence, rel=1e-4)
