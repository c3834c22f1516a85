"""Thresholds and growth of outbreaks among groups, and after campaigns, against closed forms."""

import numpy as np
import pytest

import epigui
from epigui.analysis.steady.outbreak import early_growth
from epigui.analysis.text.outcome_sentences import outbreak_facts
from epigui.analysis.text.wording import threshold_meaning
from epigui.model.changing import restructuring
from tests.cases import case

LOW_RISK = 0.00013 * 50_000 / 26
"""R0 if everyone were at low risk. At high risk it is 100 times that."""


def reproduction(model):
    return epigui.analyze(model).thresholds["R0"]


def among(high):
    return LOW_RISK * (1 + 99 * high)


def test_the_immune_are_shared_among_the_groups_of_their_own_age():
    model = case("now-risk-groups", Sh="0.1*(a < 20)", R="0.5*(a < 10)", Ih=0)
    assert reproduction(model) == pytest.approx(0.2 * among(0.2) + 0.2 * among(0.1) + 0.6 * among(0), rel=1e-6)


def test_an_age_with_nobody_naive_takes_the_groups_of_the_rest():
    model = case("now-risk-groups", Sh="0.1*(a < 20)", R="(a >= 20)", Ih=0)
    assert reproduction(model) == pytest.approx(among(0.1), rel=1e-6)


def test_a_list_overrules_the_rule_in_the_number_and_in_its_meaning():
    model = case("now-risk-groups")
    assert threshold_meaning(model, "R0").endswith("when everyone is in Sl or Sh")
    assert outbreak_facts(model, None, 2.0) == [("Herd-immunity threshold", "50% of each group")]
    low_only = restructuring.with_naive(model, "Sh", False)
    assert reproduction(low_only) == pytest.approx(LOW_RISK, rel=1e-6)
    assert threshold_meaning(low_only, "R0").endswith("when everyone is in Sl")


def test_herd_immunity_in_each_group_just_stops_the_growth():
    model = case("now-two-sexes", If=0)
    share = 1 - 1 / reproduction(model)
    campaigns = [{"year": 0, "from": name, "to": "R", "share": share, "ages": [0, 50]} for name in model.naive]
    assert early_growth(model.replace({"campaigns": campaigns})) == pytest.approx(0, abs=1e-4)


def test_stages_and_an_outside_source_leave_r0_alone():
    model = restructuring.with_compartment(case("now-two-sexes"), "Sm", "Sm", False, False, False, stages=3)
    assert reproduction(restructuring.with_flow(model, None, "Sm", "Im", "0.01")) == pytest.approx(2.5, rel=1e-6)


def test_sensitivities_and_targets_allow_for_the_groups():
    model = case("now-risk-groups", Ih=0).replace({"initial.Sh": "active", "parameters.active": 0.1})
    elasticities = epigui.sensitivity(model).elasticities
    assert elasticities["parameters.active"] == pytest.approx(9.9 / 10.9, rel=1e-4)
    aimed = epigui.scale_to(model, "infectiousness", "R0", 2)
    assert aimed["curves.infectiousness"] == pytest.approx(0.00013 * 2 / among(0.1), rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_growth_allows_for_each_campaign_of_the_first_day_in_turn(seed):
    rng = np.random.default_rng(seed)
    ages = (np.arange(2000) + 0.5) / 100
    susceptible = np.full_like(ages, 1 - 1e-5)
    immune = np.zeros_like(ages)
    campaigns = [{"year": 0.5, "from": "S", "to": "R", "share": 0.9, "ages": [0, 20]}]
    for source, target, leaving, entering in [("S", "R", susceptible, immune)] * 2 + [("R", "S", immune, susceptible)]:
        youngest, oldest = np.sort(rng.choice(2500, 2, replace=False)) / 100 * [0.7, 1]
        youngest = round(youngest, 2)
        share = rng.uniform(0.1, 0.6)
        campaigns.append({"year": 0, "from": source, "to": target, "share": share, "ages": [youngest, oldest]})
        moved = share * leaving * ((ages > youngest) & (ages < oldest))
        leaving -= moved
        entering += moved
    model = case("now-campaign-at-start").replace({"campaigns": campaigns})
    assert early_growth(model) == pytest.approx(146 * susceptible.mean() - 73, abs=1e-6)
