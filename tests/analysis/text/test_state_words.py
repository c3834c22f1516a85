"""What the thresholds and steady states say of their own reach."""

import pytest

import epigui
from epigui.analysis.engine.solving import summarize, summarize_in, with_stability
from epigui.analysis.text import wording
from epigui.analysis.text.caveat_sentences import steady_states_heading
from epigui.model.changing.stated_year import stated_year
from tests.cases import case


def as_shown(model):
    return with_stability(summarize_in(stated_year(model)))


def test_a_growing_population_has_rates_and_no_size():
    model = epigui.example("measles-kenya")
    state = as_shown(model).states[-1]
    facts = dict(wording.state_facts(model, state, with_counts=True))
    rate, unit = facts["Infections a year"].split(maxsplit=1)
    assert float(rate) == pytest.approx(1e5 * state.counts["infections"] / state.population, rel=0.01)
    assert unit == "per 100,000" and "Population" not in facts
    level = model.replace({"population.mode": "stationary"})
    facts = dict(wording.state_facts(level, as_shown(level).states[-1], with_counts=True))
    assert "Population" in facts and "per" not in facts["Infections a year"]


def test_all_that_leaves_out_the_campaigns_says_so():
    campaign = {"year": 5, "ages": [0, 15], "from": "S", "to": "R", "share": 0.8}
    summary = as_shown(epigui.with_country(epigui.example("measles-kenya"), "Kenya").replace({"campaigns": [campaign]}))
    assert steady_states_heading(summary) == "Steady states for year 2028 without campaigns"
    thresholds, coverage = wording.threshold_remarks(summary)
    assert thresholds == "The thresholds leave out the campaigns."
    assert coverage.startswith("Without campaigns, even 100% coverage is not enough")


def test_an_undefined_r0_is_not_compared():
    summary = summarize(case("now-free-strains"))
    assert summary.threshold("R0") is None
    assert not any("do not lower" in remark for remark in wording.threshold_remarks(summary))


def test_the_waves_of_a_card_are_those_of_a_small_nudge():
    state = as_shown(case("sirs-measles")).states[-1]
    assert wording.behaviour(state.stability).startswith("A small nudge gives waves")
