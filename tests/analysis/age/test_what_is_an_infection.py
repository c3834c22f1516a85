import numpy as np
import pytest

import epigui
from epigui.analysis.age.lowering import is_infection, outline
from epigui.analysis.age.starts import started_at
from epigui.model.changing.naming_rates import named_rate, with_rate_named
from tests.cases import case

CHICKENPOX, BOOSTING, SHINGLES = 0, 3, 4


def overruled(index, infection):
    table = case("now-boosting").to_dict()
    table["structure"]["flows"][index]["infection"] = infection
    return epigui.from_dict(table | {"format": 3})


def test_the_mean_age_at_infection_leaves_boosting_out():
    state = epigui.analyze(case("now-boosting")).equilibria[-1]
    force = state.force
    assert state.mean_age_at_infection == pytest.approx(1 / force - 20 / np.expm1(20 * force), rel=1e-6)
    assert state.counts["infections"] == pytest.approx(state.counts["varicella"])


@pytest.mark.parametrize(
    ("index", "infection", "counted"),
    [(BOOSTING, True, ["varicella", "boosts"]), (SHINGLES, True, ["varicella", "zoster"]), (CHICKENPOX, False, [])],
)
def test_a_flow_can_overrule_the_rule(index, infection, counted):
    model = overruled(index, infection)
    assert model.to_dict()["format"] == 3
    assert is_infection(epigui.from_dict(model.to_dict()), index) is infection
    analysis = epigui.analyze(model)
    assert analysis.thresholds == epigui.analyze(case("now-boosting")).thresholds
    state = analysis.equilibria[-1]
    assert state.counts["infections"] == pytest.approx(sum(state.counts[name] for name in counted))
    assert epigui.simulate(started_at(model, state, nudged=False), [0]).reproduction == pytest.approx(1, rel=0.02)


def test_reproduction_is_one_at_an_endemic_state_with_boosting():
    model = case("now-boosting")
    start = started_at(model, epigui.analyze(model).equilibria[-1], nudged=False)
    assert epigui.simulate(start, [0, 2]).reproduction == pytest.approx(1, rel=0.02)


def test_a_dose_that_leads_where_boosting_does_is_no_infection():
    model = case("now-boosting").replace({"routine": [{"age": 1, "from": "S", "to": "R", "share": 0.5}]})
    assert [flow.origin for flow in outline(model).flows if flow.is_infection] == [CHICKENPOX]


def test_naming_a_rate_keeps_what_was_overruled():
    model = overruled(SHINGLES, True)
    assert with_rate_named(model, SHINGLES, named_rate(model, SHINGLES)).structure.flows[SHINGLES].infection


@pytest.mark.parametrize("value", ["yes", 1, []])
def test_anything_but_true_or_false_is_refused(value):
    with pytest.raises(epigui.InputError, match="W → R: infection must be true or false"):
        overruled(BOOSTING, value)
