"""The size of an outbreak, in words that cannot be taken for its prevalence."""

import epigui
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize
from epigui.analysis.text.outcome_sentences import outbreak_facts
from tests.cases import plain

CLOSED = {"population.mode": "closed", "run.years": 0.2}


def test_an_outbreak_that_is_not_over_says_how_many_have_been_infected():
    model = plain("sirs", recovery=50, infectiousness=3, I=1e-3).replace(CLOSED)
    assert "have been infected, and it is not over" in epigui.analyze(model).verdict


def test_repeated_infections_are_not_an_attack_rate_above_100_percent():
    model = plain("sis", recovery=50, infectiousness=3, I=1e-3).replace(CLOSED)
    end = ending(model, summarize(model))
    facts = dict(outbreak_facts(model, end, reproduction=None))
    assert "Attack rate, so far" not in facts
    assert round(float(facts["Infections a person, so far"]), 1) == round(end.outbreak.final_size, 1) > 1
