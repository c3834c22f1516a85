"""A further dose or campaign, accepted unread, is like the last."""

from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.new_doses import with_new_campaign, with_new_dose
from epigui.analysis.edits.programmes import adds_nothing, with_changed, with_share
from epigui.model.changing.susceptible import susceptible_of
from tests.cases import case

AS_A_SHARE = {"age": 0.75, "from": "S", "to": "R", "share": "efficacy * coverage"}
KENYA = epigui.example("measles-kenya").replace({"routine": [AS_A_SHARE], "campaigns": None})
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
    return np.array([[then.share(f"({dose.coverage})*{dose.efficacy}") for dose in then.routine] for then in moments]).T


@pytest.mark.parametrize("start", ["endemic", None])
@pytest.mark.parametrize("share", SHARES)
def test_it_equals_the_last_but_is_no_part_of_an_endemic_start(share, start):
    for timing in TIMINGS:
        model = KENYA.replace({"routine": [AS_A_SHARE | {"share": share}], "run.start": start, **timing})
        first, second, third = shares_by_year(with_new_dose(with_new_dose(model)))
        assert first == pytest.approx(shares_by_year(model)[0])
        waiting = np.array(YEARS) < (1 if start else 0)
        assert second == pytest.approx(np.where(waiting, 0, first))
        assert third == pytest.approx(second)


def test_a_plain_number_becomes_its_coverage():
    model = with_new_dose(KENYA.replace({"routine": [AS_A_SHARE | {"share": "60%"}], "timelines.coverage": None}))
    assert model.share(model.routine[1].coverage) == pytest.approx(0.6)
    assert adds_nothing(model, model.routine[1])


@pytest.mark.parametrize("share", SHARES[:2])
def test_a_share_is_split_so_that_the_second_dose_can_mend_the_failures_of_the_first(share):
    model = with_new_dose(KENYA.replace({"routine": [AS_A_SHARE | {"share": share}]}))
    listed = [(dose.coverage, dose.efficacy, dose.follows) for dose in model.routine]
    assert listed == [("coverage", "efficacy", False), ("coverage_2", "efficacy", True)]
    assert not adds_nothing(model, model.routine[1])


def test_a_change_to_one_dose_leaves_the_other_as_it_was():
    model = with_new_dose(KENYA)
    model = with_share(model, model.routine[1], "coverage", 0.5)
    model = with_share(model, model.routine[1], "efficacy", 0.97)
    shares = [(model.share(dose.coverage), model.share(dose.efficacy)) for dose in model.routine]
    assert shares == [(0.9, 0.85), (0.5, 0.97)]


@pytest.mark.parametrize(("moved", "age"), [(0, 3), (1, 0.25)])
def test_of_two_doses_that_change_places_the_later_follows(moved, age):
    model = with_new_dose(KENYA)
    swapped = with_changed(model, model.routine[moved], replace(model.routine[moved], age=age))
    assert [(dose.coverage, dose.follows) for dose in swapped.routine] == [("coverage_2", False), ("coverage", True)]


def test_without_the_first_dose_the_second_follows_none():
    model = with_new_dose(KENYA)
    (left,) = with_changed(model, model.routine[0], None).routine
    assert (left.age, left.follows) == (1.5, False)


@pytest.mark.parametrize(("age", "next_age"), [(0, 1.5), (1, 1.5), (12, 13), (65, 66), (109, 109.5)])
def test_it_comes_at_a_later_age(age, next_age):
    model = with_new_dose(KENYA.replace({"routine": [AS_A_SHARE | {"age": age}]}))
    assert [dose.age for dose in model.routine] == [age, next_age]


def test_it_follows_the_dose_of_the_susceptible():
    dose = with_new_dose(epigui.example("hepatitis-b-birth-dose")).routine[-1]
    assert (dose.source, dose.target, dose.coverage) == ("S", "V", "coverage_2")


def test_a_campaign_uses_the_vaccine_of_the_routine_and_the_next_comes_later():
    first, second = with_new_campaign(with_new_campaign(KENYA)).campaigns
    assert first.efficacy == "efficacy" and first.year < second.year < KENYA.years
    assert second == replace(first, year=second.year)


def test_girls_and_boys_who_had_one_injection_both_get_the_next():
    model = case("forces-two-sexes")
    protected = model.structure.names[-1]
    first = [{"age": 12, "from": name, "to": protected, "coverage": 0.8} for name in susceptible_of(model)]
    further = with_new_dose(model.replace({"routine": first})).routine[2:]
    assert len(first) == 2 and [dose.source for dose in further] == [dose["from"] for dose in first]
