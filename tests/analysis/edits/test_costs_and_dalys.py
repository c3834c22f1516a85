"""The ready-made years with the disease, DALYs and costs, and the words about them."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.countries import with_country
from epigui.analysis.edits.ready_outcomes import with_costs, with_dalys, with_years_ill, with_years_lost
from epigui.analysis.engine.solving import summarize_in, with_stability
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.text.comparison_sentences import changes
from epigui.analysis.text.outcome_definitions import about_discounts, about_placeholders, outcome_facts
from epigui.analysis.text.terminal import analysis_text, outcomes_text
from epigui.model.changing.converting import converted, dropped
from epigui.model.changing.discounts import undiscounted
from epigui.model.changing.restructuring import editable_copy, with_compartment, with_flow, without_compartment
from epigui.model.changing.stated_year import stated_year
from tests.cases import case

DOSE = {"age": 1, "from": "S", "to": "R", "coverage": 0.3, "efficacy": 0.9}
HALVED = {"years": [1, 2], "values": [1, 0.5]}


@pytest.fixture(scope="module")
def priced():
    return with_costs(with_dalys(case("sirs-vaccinated", years=3).replace({"routine": [DOSE]})))


def totals(model):
    return {name: by_band.sum() for name, by_band in epigui.outcomes(model).totals.items()}


def text_of(model):
    return analysis_text(with_stability(summarize_in(stated_year(model))))


def test_dalys_and_costs_are_the_sums_of_their_parts_and_share_one_discount(priced):
    model = with_years_lost(with_years_ill(priced))
    plain = totals(model.replace({"parameters.discount_rate": 0}))
    run = epigui.simulate(model, times=np.linspace(0, 3, 601))
    assert plain["years_with_disease"] == pytest.approx(np.trapezoid(run.totals["I"], run.time), rel=2e-3)
    assert plain["dalys"] == pytest.approx(0.1 * plain["years_with_disease"] + plain["years_of_life_lost"])
    assert plain["costs"] == pytest.approx(2 * plain["doses_given"] + 20 * plain["infections"])
    discounted = totals(model)
    for name in ("dalys", "costs"):
        assert 1.03**-3 < discounted[name] / plain[name] < 0.999
    assert totals(undiscounted(model))["costs"] == pytest.approx(plain["costs"], rel=1e-3)


@pytest.mark.parametrize("discount", [{}, {"discount": 0.05}])
def test_dalys_take_the_discount_of_costs_that_are_there(discount):
    model = case("sirs-vaccinated").replace({"outcomes.my_cost": {"count": "infections", **discount}})
    outcomes = with_dalys(model).outcomes
    assert outcomes["dalys"].discount == outcomes["my_cost"].discount


def test_the_words_say_what_is_discounted_and_what_is_made_up(priced):
    assert about_discounts(priced, priced.outcomes) == "The discount is 3% a year for DALYs and costs."
    assert about_placeholders(priced, ["dalys"]).endswith("fatality 0.01 and disability weight 0.1.")
    mended = priced.replace({"parameters.dose_cost": 1.5, "parameters.case_cost": 9})
    assert about_placeholders(mended, ["costs"]) == ""
    assert dict(outcome_facts(priced))["DALYs"] == (
        "person-years in I × disability_weight + disease deaths × life_left, discounted at 3% a year"
    )
    other = priced.replace({"outcomes.dalys": priced.outcomes["dalys"].to_data() | {"discount": 0}})
    assert changes(priced, other) == "Changed since: the discount of DALYs."


def test_they_follow_a_new_name_a_new_kind_and_a_new_country(priced):
    renamed = with_compartment(editable_copy(priced), "I", "Ill", True, True, takes_newborns=False)
    assert renamed.outcomes["dalys"].compartments == ["Ill"]
    with pytest.raises(epigui.InputError):
        without_compartment(renamed, "Ill")
    for moved in (converted(priced, "sis"), with_country(priced, "Kenya")):
        assert moved.outcomes == priced.outcomes


@pytest.mark.parametrize(
    "in_time",
    [
        {"timelines.dose_cost": HALVED, "timelines.fatality": HALVED | {"repeat": 3}},
        {"changes": [{"year": 50, "vary": "case_cost", "factor": 2}]},
    ],
)
def test_a_weight_that_changes_is_no_change_in_the_disease(priced, in_time):
    def of_the_disease(model):
        return [
            line for line in text_of(model).splitlines() if not line.strip().startswith(("Costs", "DALYs", "Disease d"))
        ]

    assert of_the_disease(priced.replace(in_time)) == of_the_disease(priced)


def test_a_price_that_changes_is_still_counted_and_a_shared_name_is_still_dated(priced):
    only_doses = priced.replace({"parameters.case_cost": 0, "parameters.discount_rate": 0})
    cheaper = only_doses.replace({"timelines.dose_cost": HALVED})
    counts = epigui.outcomes(cheaper).counts
    assert counts["costs"].sum(axis=1) / counts["doses_given"].sum(axis=1) == pytest.approx([2, 1.5, 1], rel=2e-2)
    assert "Costs a year, undiscounted" in text_of(priced)
    shared = priced.replace({"timelines.dose_cost": HALVED, "curves.recovery": "dose_cost"})
    assert stated_year(shared).year == 2


def test_a_new_kind_keeps_the_years_that_it_can_still_count(priced):
    model = priced.replace({"outcomes.safe": {"time_in": ["R"]}, "outcomes.well": {"time_in": ["S", "R"]}})
    after = converted(model, "sis")
    assert after.outcomes["well"].compartments == ["S"]
    assert "the outcome Safe" in dropped(model, after)


def test_an_outcome_follows_the_new_name_of_a_flow(priced):
    model = editable_copy(priced)
    flow = model.structure.flows[1]
    named = with_flow(model, 1, flow.source, flow.target, flow.rate, name="moves")
    counted = named.replace({"outcomes.load": {"terms": [{"count": "moves"}, {"time_in": ["I"]}]}})
    renamed = with_flow(counted, 1, flow.source, flow.target, flow.rate, name="shifts")
    assert renamed.outcomes["load"].counts == ["shifts"]


def test_dalys_do_not_discount_discounted_deaths_twice(priced):
    deaths = priced.outcomes["disease_deaths"].to_data() | {"discount": 0.2}
    again = with_dalys(priced.replace({"outcomes.disease_deaths": deaths}))
    assert totals(again)["dalys"] == pytest.approx(totals(priced)["dalys"], rel=1e-3)


def test_reported_numbers_are_compared_with_undiscounted_counts(priced):
    data = DataSet("cases", ((0, 3, 0, 200, 1000),), count="costs")
    expected = totals(priced.replace({"parameters.discount_rate": 0}))["costs"]
    assert predicted(priced, (data,)).by_data_set[0].at_rows == pytest.approx([expected], rel=2e-3)


def test_money_is_saved_and_not_averted(priced):
    lines = outcomes_text(priced, epigui.outcomes(priced, baseline=priced)).splitlines()
    words = [line.split()[0] for line in lines if line]
    assert words[words.index("DALYs") + 2] == "averted"
    assert words[words.index("Costs") + 2] == "saved"
