"""One comparison, as a table."""

import re

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import NO_PROGRAMME, Basis, Comparison
from epigui.analysis.studies.cost_effectiveness import Effect, frontier
from epigui.analysis.text.outcome_sentences import discount_of
from epigui.analysis.text.scenario_sentences import on_other_calendars
from tests.cases import case

COSTED = case("costs-discounted", years=4, tolerance=0.003)


def covering(share):
    return COSTED.replace({"routine": [COSTED["routine"][0] | {"coverage": share}] if share else []})


LOW, HIGH, NONE = covering(0.3), covering(0.9), covering(0)


def total(model, name, **arguments):
    return epigui.outcomes(model, **arguments).totals[name].sum()


def test_each_scenario_averts_what_its_own_counts_say():
    table = epigui.compare({"Low": LOW, "High": HIGH}, baseline=NONE).to_dict()
    assert list(table["scenarios"]) == ["Low", "High"] and table["baseline"]["name"] == "Baseline"
    without = total(NONE, "infections")
    for name, model in (("Low", LOW), ("High", HIGH)):
        row = table["scenarios"][name]
        averted = without - total(model, "infections")
        assert row["averted"]["infections"] == pytest.approx(averted, abs=1e-4 * without)
        assert row["share_averted"]["infections"] == pytest.approx(averted / without, abs=1e-4)
        assert row["doses_per_averted"]["infections"] == pytest.approx(total(model, "doses_given") / averted, rel=0.01)
        assert row["Rv"] == pytest.approx(epigui.analyze(model).thresholds["Rv"], rel=1e-5)


def test_the_baseline_is_a_model_a_name_or_the_first_without_its_programme():
    def averted(table):
        return table.to_dict()["scenarios"]["High"]["averted"]["dalys"]

    by_default = epigui.compare({"High": HIGH, "Low": LOW})
    assert by_default.baseline == NO_PROGRAMME
    assert averted(by_default) == pytest.approx(averted(epigui.compare({"None": NONE, "High": HIGH}, "None")))
    assert 0 < averted(epigui.compare({"Low": LOW, "High": HIGH}, baseline="Low")) < averted(by_default)


def test_the_horizon_and_the_discount_apply_to_every_count_without_a_discount_of_its_own():
    totals = epigui.compare({"High": HIGH}, horizon=3, discount=0.1).to_dict()["scenarios"]["High"]["totals"]
    discounted = HIGH.replace({"outcomes.cases": {"count": "infections", "discount": 0.1}})
    assert totals["infections"] == pytest.approx(total(discounted, "cases", times=[0, 3]), rel=1e-3)
    assert totals["costs"] == pytest.approx(total(HIGH, "costs", times=[0, 3]), rel=1e-3)


def test_by_cohort_it_counts_the_lives_of_those_born_up_to_the_horizon():
    with pytest.warns(UserWarning, match="Raise run.years to 22"):
        table = epigui.compare({"High": HIGH}, horizon=2, by_cohort=True).to_dict()
    of_cohorts = epigui.outcomes(HIGH, born=[0, 2]).totals["infections"]
    assert table["scenarios"]["High"]["totals"]["infections"] == pytest.approx(of_cohorts[0], rel=0.003)


def test_every_scenario_has_the_same_draws():
    """What a dose costs is uncertain, but that makes no difference between two scenarios with the same doses."""
    waning = HIGH.replace({"curves.waning": 0.3})
    table = epigui.compare({"Same": HIGH, "Waning": waning}, HIGH, ranges={"price": (2, 8)}, draws=20).to_dict()
    same, other = (table["scenarios"][name] for name in ("Same", "Waning"))
    low, high = same["intervals"]["totals"]["costs"]
    assert high - low > 0.1 * same["totals"]["costs"]
    assert same["intervals"]["averted"]["costs"] == pytest.approx((0, 0), abs=1e-3 * low)
    assert other["intervals"]["averted"]["costs"] == pytest.approx([other["averted"]["costs"]] * 2, rel=0.03)


def test_pinning_leaves_the_baseline_as_it_is():
    pins = (("Low", LOW), ("None", NONE))
    assert {Comparison(HIGH, pins[:count]).baseline for count in range(3)} == {NO_PROGRAMME}
    assert {Comparison(NONE, pins[:count]).baseline for count in (1, 2)} == {"Low"}


def test_the_baseline_keeps_to_its_pin():
    basis = Basis("Low")
    assert basis.following(["Low", "High"], ["Lower", "High"]).baseline == "Lower"
    assert basis.following(["Low", "High"], ["Low"]).baseline == "Low"
    assert basis.following(["Low", "High"], ["High"]).baseline == ""


def test_an_outcome_that_is_defined_later_is_counted_in_the_pins_too():
    later = HIGH.replace({"outcomes.beds": {"count": "infections", "weight": "admitted"}, "parameters.admitted": 0.1})
    theirs = compared(Comparison(later, (("Low", LOW),))).others["Low"].totals
    assert theirs["beds"] == pytest.approx(0.1 * theirs["infections"])


def test_the_frontier_leaves_out_what_is_dominated_outright_or_by_a_mix():
    effects = {"None": (0, 0), "Poor": (60, 2), "Good": (100, 10), "Waste": (120, 9), "Best": (400, 15)}
    steps = frontier({name: Effect(*effect) for name, effect in effects.items()})
    assert [tuple(step) for step in steps.values()] == [
        ("on the frontier", "", None),
        ("extendedly dominated", "Good", None),
        ("on the frontier", "None", 10),
        ("dominated", "Good", None),
        ("on the frontier", "Good", 60),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_frontier_holds_the_best_scenario_at_every_price_and_no_other(seed):
    costs, averted = np.random.default_rng(seed).uniform(0, 1, (2, 7))
    steps = frontier({str(place): Effect(*effect) for place, effect in enumerate(zip(costs, averted, strict=True))})
    best = {str(np.argmax(price * averted - costs)) for price in np.geomspace(1e-4, 1e4, 20_000)}
    assert best == {name for name, step in steps.items() if step.standing == "on the frontier"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"scenarios": [LOW]}, "scenarios is a dictionary"),
        ({"scenarios": {"Low": "low.toml"}}, "Low: A model is needed"),
        ({"baseline": "Lo"}, 'Did you mean "Low"'),
        ({"baseline": "Low"}, "nothing to compare"),
        ({"discount": 3}, "discount: it is a yearly rate"),
        ({"horizon": 30}, "horizon: the run lasts only 4 years"),
        ({"baseline": case("two-sex-endemic")}, "Baseline: "),
    ],
)
def test_bad_input_is_named(arguments, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.compare(**{"scenarios": {"Low": LOW}} | arguments)


def test_the_discount_that_is_stated_is_the_one_that_was_applied():
    both = {"terms": [{"count": "costs"}, {"count": "infections"}]}
    model = HIGH.replace({"outcomes.doubled": {"count": "costs", "weight": 2}, "outcomes.both": both})
    comparison = Comparison(model, basis=Basis(discount=0.1))
    rates = [
        re.findall(r"(\d+)(?:\.0+)?%", discount_of(comparison, name)) for name in ("infections", "doubled", "both")
    ]
    assert rates == [["10"], ["5"], ["5", "10"]]
    assert discount_of(Comparison(model), "infections") == ""


def test_only_the_errors_of_the_two_scenarios_can_hide_a_difference_between_them():
    effects = {"None": Effect(0, 0, 50), "Low": Effect(1, 900, 5), "High": Effect(2, 920, 4), "Top": Effect(3, 925, 4)}
    assert [step.standing for step in frontier(effects).values()] == [*["on the frontier"] * 3, "dominated"]


def test_a_first_scenario_with_no_programme_is_itself_the_baseline():
    assert epigui.compare({"None": NONE, "High": HIGH}).baseline == "None"
    assert epigui.compare({"High": HIGH, "Low": LOW}, NO_PROGRAMME).baseline == NO_PROGRAMME


def test_a_table_counts_each_scenario_once():
    assert epigui.compare({"High": HIGH}, horizon=3, discount=0.1).compared.as_they_happen == {}


def test_any_scenario_that_lacks_its_endemic_start_is_named():
    harmless = LOW.replace({"run.start": "endemic", "curves.infectiousness": 0})
    with pytest.warns(UserWarning, match="Harmless: There is no endemic state"):
        epigui.compare({"Low": LOW, "Harmless": harmless})


def test_a_pin_that_starts_in_another_year_is_named():
    pins = tuple((str(year), LOW.replace({"run.start_year": year})) for year in (2020, 2025, None))
    comparison = Comparison(HIGH.replace({"run.start_year": 2020}), pins)
    assert on_other_calendars(comparison) == ["“2025” is counted from its own start, in 2025."]
