"""Each draw stays with its own values."""

import pytest

import epigui
from epigui.analysis.engine.comparison import NO_PROGRAMME, Comparison
from epigui.analysis.studies.ranges import read_ranges
from epigui.analysis.studies.sampler import sampling
from tests.cases import changed, plain

MODEL = plain("sirs", recovery=0.5, I=0.01, years=3)


def test_a_programme_that_reaches_nobody_averts_nothing_at_any_draw():
    model = MODEL.replace({"campaigns": [{"year": 1, "from": "S", "to": "R", "share": 0, "ages": [0, 5]}]})
    draws = epigui.uncertainty(model, {"infectiousness": (0.5, 2)}, draws=20)
    infections = draws.counts("infections").sum(axis=1)
    averted = draws.counts("infections", NO_PROGRAMME).sum(axis=1)
    assert averted / infections == pytest.approx([0] * 20, abs=0.01)


def test_failed_draws_do_not_put_the_ranking_out_of_step():
    model = changed(MODEL, I=0.4, R=0.5)
    draws = epigui.uncertainty(model, {"initial.I": (0.7, 1.4), "infectiousness": (0.5, 2)}, draws=40, runs=False)
    assert draws.failures > 0
    assert draws.ranking["infectiousness"] == pytest.approx(1)


def test_a_pin_that_cannot_be_counted_fails_no_draw():
    pins = (("Young", MODEL.replace({"population.max_age": 2})), ("Slow", changed(MODEL, recovery=0.2)))
    ranges = read_ranges(MODEL, {"infectiousness": (0.8, 1.25)}, draws=20)
    *_, draws = sampling(Comparison(MODEL, pins), ranges, ["counts"])
    assert draws.failures == 0 and draws.totals["infections"] and draws.averted == {}
    assert draws.against("Slow").averted["infections"]
    with pytest.raises(epigui.InputError, match="baseline: Its oldest age is 2"):
        epigui.uncertainty(MODEL, {"infectiousness": (0.8, 1.25)}, draws=20, baseline=pins[0][1])
