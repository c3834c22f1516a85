"""A country's real population transmits at the R0 shown."""

import pytest

import epigui
from epigui.analysis.edits.starters import STARTERS, starter_model


@pytest.mark.parametrize("country", ["China", "South Korea", "Nigeria"])
def test_a_country_keeps_r0_and_has_its_outbreak(country):
    model = starter_model(STARTERS["SIR"], {}, r0=1.5).replace({"run.start": None, "initial.I": 1e-5, "run.years": 1})
    there = epigui.with_country(model, country)
    r0 = epigui.analyze(there).thresholds["R0"]
    assert r0 == pytest.approx(1.5, rel=0.005)
    run = epigui.simulate(there)
    assert run.reproduction[0] == pytest.approx(r0, rel=0.02)
    # The peak of an SIR outbreak is 1 − (1 + ln R0)/R0.
    assert run.prevalence.max() == pytest.approx(0.063, rel=0.05)
