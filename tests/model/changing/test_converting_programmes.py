"""What becomes of doses and outcomes in a model of another kind."""

from epigui.model.changing.converting import converted, dropped
from tests.cases import case, plain


def test_an_outcome_of_the_time_in_a_lost_compartment_is_left_behind():
    outcomes = {"immune": {"time_in": ["R"]}, "twice": {"count": "immune", "weight": 2}, "ill": {"time_in": ["I"]}}
    before = plain("sirs").replace({f"outcomes.{name}": outcome for name, outcome in outcomes.items()})
    after = converted(before, "sis")
    assert list(after.outcomes) == ["ill"]
    assert "the outcomes Immune, Twice" in dropped(before, after)


def test_a_dose_that_becomes_the_first_is_not_said_to_be_lost():
    vaccine = {"age": 1, "from": "S", "to": "R", "coverage": 0.8}
    cure = {"age": 5, "from": "I", "to": "S", "coverage": 0.5, "follows": True}
    before = plain("sirs").replace({"routine": [vaccine, cure]})
    assert "the dose at 12 months" in dropped(before, converted(before, "sis"))


def test_a_lost_campaign_is_dated_by_the_clock():
    before = case("doses-rollout")
    assert "the campaign on day 18.3" in dropped(before, converted(before, "sis"))
