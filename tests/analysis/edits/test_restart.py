import pytest

import epigui
from epigui.analysis.edits.restart import starting_at
from tests.cases import case


@pytest.mark.parametrize("name", ["sirs-vaccinated", "si-regulated", "two-sex-endemic"])
def test_starting_at_a_steady_state_stays_and_a_nudge_does_not(name):
    model = case(name, years=30)
    state = epigui.analyze(model).equilibria[-1]
    stays = epigui.simulate(starting_at(model, state)).prevalence
    nudged = epigui.simulate(starting_at(model, state, nudged=True)).prevalence
    assert stays == pytest.approx(state.prevalence, rel=1e-3)
    assert nudged[0] == pytest.approx(0.8 * state.prevalence, rel=1e-3)
