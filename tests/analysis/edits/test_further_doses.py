"""A further dose, accepted unread, is like the last."""

from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.programmes import with_dose, with_new_dose

KENYA = epigui.example("measles-kenya")
YEARS = [0, 0.5, 1, 2, 4, 7, 12, 25]
SHARES = ["efficacy * coverage", "coverage * efficacy", "coverage", "1 - (1 - coverage*efficacy)^2"]
TIMINGS = [
    {},
    {"timelines.coverage": None},
    {"timelines.coverage": {"years": [0, 10], "values": [1, 0.5]}},
    {"timelines.coverage": None, "changes": [{"year": 0, "vary": "coverage", "factor": 0}]},
    {
        "timelines.coverage": {"years": [0, 3], "values": [0.4, 1], "repeat": 5},
        "changes": [{"year": year, "vary": "coverage", "factor": factor} for year, factor in [(0.5, 0.7), (6, 0.2)]],
    },
]


def shares_by_year(model):
    moments = [model.at(year) for year in YEARS]
    return np.array([[moment.share(dose.share) for dose in moment.routine] for moment in moments]).T


@pytest.mark.parametrize("start", ["endemic", None])
@pytest.mark.parametrize("share", SHARES)
def test_it_equals_the_last_but_is_no_part_of_an_endemic_start(share, start):
    for timing in TIMINGS:
        model = KENYA.replace({"routine": [replace(KENYA.routine[0], share=share)], "run.start": start, **timing})
        first, second, third = shares_by_year(with_new_dose(with_new_dose(model)))
        assert first == pytest.approx(shares_by_year(model)[0])
        waiting = np.array(YEARS) < (1 if start else 0)
        assert second == pytest.approx(np.where(waiting, 0, first))
        assert third == pytest.approx(second)


def test_a_plain_number_becomes_its_coverage():
    first = replace(KENYA.routine[0], share="60%")
    model = with_new_dose(KENYA.replace({"routine": [first], "timelines.coverage": None}))
    assert model.share(model.routine[1].share) == pytest.approx(0.6)


@pytest.mark.parametrize("share", SHARES[:2])
def test_its_coverage_is_its_own_and_its_efficacy_is_shared(share):
    model = with_new_dose(KENYA.replace({"routine": [replace(KENYA.routine[0], share=share)]}))
    second = model.routine[1]
    assert second.share == share.replace("coverage", "coverage_2")
    lowered = with_dose(model, second, second, coverage=0.425)
    assert [lowered[f"parameters.{name}"] for name in ("efficacy", "coverage", "coverage_2")] == [0.85, 0.9, 0.5]


@pytest.mark.parametrize(("age", "next_age"), [(0, 1.5), (1, 1.5), (12, 13), (65, 66), (109, 109.5)])
def test_it_comes_at_a_later_age(age, next_age):
    model = with_new_dose(KENYA.replace({"routine": [replace(KENYA.routine[0], age=age)]}))
    assert [dose.age for dose in model.routine] == [age, next_age]


def test_it_follows_the_dose_of_the_susceptible():
    dose = with_new_dose(epigui.example("hepatitis-b-birth-dose")).routine[-1]
    assert (dose.source, dose.target, dose.share) == ("S", "V", "coverage_2")
