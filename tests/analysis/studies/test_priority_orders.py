import pytest

import epigui
from epigui.analysis.edits.roll_out_edits import with_order, with_rising_fatality
from epigui.analysis.studies.priority_orders import PriorityOrders, TriedOrder, priority_orders, usual_count
from epigui.analysis.text.roll_out_sentences import best_order, digits_to_tell_apart, ranking_caveat
from epigui.support.errors import InputError
from epigui.support.progress import final

OLD, ADULTS, YOUNG = (65, 9999), (20, 65), (0, 20)
DEATHS = "disease_deaths"


@pytest.fixture(scope="module")
def flu():
    return epigui.example("influenza-limited-supply")


def studied(model):
    return final(priority_orders(model, model.campaigns[0]))


def test_the_example_s_notes_are_true(flu):
    study = studied(flu)
    ranked = study.ranked(DEATHS)
    assert len({each.order for each in ranked}) == 6
    assert flu.campaigns[0].ranges[0] == OLD
    assert [each.order[0] for each in ranked[:2]] == [YOUNG, YOUNG]
    assert best_order(study, DEATHS) == (
        "Fewest disease deaths by day 300: 0–<20, then 20–<65, then 65+. That is 4270 fewer than in the present order."
    )
    best = epigui.outcomes(with_order(flu, flu.campaigns[0], ranked[0].order), baseline=flu.replace({"campaigns": []}))
    assert ranked[0].total == pytest.approx(best.totals[DEATHS].sum(), rel=1e-3)
    assert ranked[0].averted == pytest.approx(best.averted[DEATHS].sum(), rel=1e-3)

    scarce = studied(flu.replace({"parameters.supply": "25000/day"}))
    assert scarce.ranked(DEATHS)[0].order[0] == OLD
    assert scarce.ranked("infections")[0].order[0] == YOUNG
    # The outbreak is over before the adults' turn is.
    assert [(each.rank, each.order[0]) for each in scarce.ranked(DEATHS) if each.is_tied] == [(5, ADULTS)] * 2


def test_a_tie_is_within_the_error_of_its_best_and_the_present_order_leads_it(flu):
    (campaign,) = flu.campaigns
    totals = {campaign.ranges: 1001.5, (YOUNG, ADULTS, OLD): 1000, (YOUNG, OLD, ADULTS): 1003}
    tried = tuple(TriedOrder(order, {DEATHS: total}, error=1e-3) for order, total in totals.items())
    ranked = PriorityOrders(flu, campaign, TriedOrder((), {DEATHS: 1004}, error=1e-3), tried).ranked(DEATHS)
    assert [(each.rank, each.is_tied, each.averted) for each in ranked] == [(1, True, 2.5), (1, True, 4), (3, False, 0)]
    assert ranked[0].order == campaign.ranges


def test_the_baseline_keeps_the_rest_of_the_programme(flu):
    other = {"year": 0, "from": "S", "to": "V", "share": 0.1, "ages": [0, 20]}
    model = with_order(flu, flu.campaigns[0], [OLD, YOUNG])
    ramp = {"years": [0, 0.2], "values": [0, 1]}
    model = model.replace({"campaigns": [*model.campaigns, other], "timelines.supply": ramp})
    expected = epigui.outcomes(flu.replace({"campaigns": [other]})).totals[DEATHS].sum()
    assert studied(model).baseline.totals[DEATHS] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("count", "words"), [(1, "only one order"), (6, "6 ranges of ages have 720 orders")])
def test_too_few_or_too_many_ranges(flu, count, words):
    with pytest.raises(InputError, match=words):
        studied(with_order(flu, flu.campaigns[0], [(age, age + 10) for age in range(0, 10 * count, 10)]))


def test_nobody_is_misled_about_deaths(flu):
    assert (usual_count(flu), ranking_caveat(flu, DEATHS)) == (DEATHS, "")
    assert "just as infections do" in ranking_caveat(flu.replace({"curves.fatality": 0.01}), DEATHS)
    harmless = flu.replace({f"outcomes.{DEATHS}": None})
    assert usual_count(harmless) == "infections"
    assert "may differ" in ranking_caveat(harmless, "infections")
    assert "made up" in ranking_caveat(with_rising_fatality(harmless), DEATHS)


def test_orders_that_all_but_end_the_outbreak_are_told_apart_and_said_hardly_to_matter(flu):
    campaign = flu.campaigns[0]
    totals = {campaign.ranges: 0.30341, campaign.ranges[::-1]: 0.30315}
    tried = tuple(TriedOrder(order, {DEATHS: total}, error=1e-5) for order, total in totals.items())
    study = PriorityOrders(flu, campaign, TriedOrder((), {DEATHS: 3360.0}, error=1e-5), tried * 3)
    assert best_order(study, DEATHS).endswith("the order hardly matters, since the worst has only 0.00026 more.")
    assert digits_to_tell_apart(study.ranked(DEATHS)) == 4
