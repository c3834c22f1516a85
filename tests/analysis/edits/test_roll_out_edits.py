from dataclasses import replace

import pytest

import epigui
from epigui.analysis.edits.new_doses import with_new_campaign
from epigui.analysis.edits.roll_out_edits import shown_pace, with_new_roll_out, with_order, with_pace, with_typed_pace
from epigui.support.errors import InputError

OLD, ADULTS, YOUNG = (65, 9999), (20, 65), (0, 20)


@pytest.fixture(scope="module")
def outbreak():
    return with_new_roll_out(epigui.example("influenza-schools"))


def typed(model, text):
    return with_typed_pace(model, model.campaigns[0], text)


def test_a_new_roll_out_serves_everyone_in_time_to_matter(outbreak):
    (campaign,) = outbreak.campaigns
    assert (campaign.year, campaign.ranges, campaign.pace) == (0, (OLD, ADULTS, YOUNG), "10000/day")
    assert epigui.simulate(outbreak).served[-1].end < outbreak.years / 2
    first, second = with_new_roll_out(outbreak).campaigns
    assert second.year > 0 and replace(second, year=0) == first


@pytest.mark.parametrize("name", ["measles", "measles-kenya", "measles-programme", "school-contacts", "sirs", "seir"])
def test_any_model_with_a_vaccine_takes_one(name):
    model = with_new_roll_out(epigui.example(name))
    (campaign,) = [campaign for campaign in model.campaigns if campaign.pace]
    assert 2 <= len(campaign.ranges) <= 3 and campaign.year < model.years / 2
    assert campaign.ranges[-1][0] == 0 and campaign.ranges[0][1] > model.max_age
    assert shown_pace(model, campaign).unit.name == "year"


def test_a_pace_comes_and_goes_for_the_same_people(outbreak):
    at_once = with_new_campaign(epigui.example("influenza-schools"))
    paced = with_pace(at_once, at_once.campaigns[0], True)
    assert paced.campaigns[0].ranges == (OLD, ADULTS, YOUNG)
    assert with_pace(paced, paced.campaigns[0], False) == at_once
    gapped = with_order(outbreak, outbreak.campaigns[0], [OLD, YOUNG])
    assert [held.ranges for held in with_pace(gapped, gapped.campaigns[0], False).campaigns] == [(YOUNG,), (OLD,)]


def test_an_injection_for_two_compartments_keeps_one_order(outbreak):
    (campaign,) = outbreak.campaigns
    model = outbreak.replace({"campaigns": [campaign, replace(campaign, source="E", efficacy="0.2")]})
    assert {held.ranges for held in with_order(model, campaign, [YOUNG, OLD]).campaigns} == {(YOUNG, OLD)}


@pytest.mark.parametrize(
    ("text", "pace", "shown"),
    [
        ("50,000", "50000/day", "50,000 day"),
        ("50 000", "50000/day", "50,000 day"),
        ("5e4", "50000/day", "50,000 day"),
        ("1,250,000/week", "1250000/week", "1,250,000 week"),
        ("0,5", "0.5/day", "0.5 day"),
        ("0", "0", "0 day"),
        ("1000 + latent_days", "(1000 + latent_days)/day", "1000 + latent_days day"),
    ],
)
def test_a_typed_pace(outbreak, text, pace, shown):
    model = typed(outbreak, text)
    assert model.campaigns[0].pace == pace
    number, unit, _ = shown_pace(model, model.campaigns[0])
    assert f"{number} {unit.name}" == shown


@pytest.mark.parametrize(
    ("pace", "before", "after"),
    [("supply/day", 0, 50000), ("supply", "7/day", "50000/day"), ("2*supply/day", 1, 25000)],
)
def test_a_number_goes_to_the_parameter(outbreak, pace, before, after):
    campaign = replace(outbreak.campaigns[0], pace=pace)
    model = typed(outbreak.replace({"campaigns": [campaign], "parameters.supply": before}), "50,000")
    assert model.campaigns == (campaign,)
    assert model["parameters.supply"] == after


@pytest.mark.parametrize("text", ["", "-5", "7 days", "5 +", "suply"])
def test_a_bad_pace_is_named(outbreak, text):
    with pytest.raises(InputError, match=r"Doses a day|The pace"):
        typed(outbreak, text)
