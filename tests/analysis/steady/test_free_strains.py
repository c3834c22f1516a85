import math

import pytest

import epigui
from epigui.analysis.engine.solving import summarize
from tests.cases import case, changed


def with_fertility(factor, **changes):
    model = case("now-free-strains", **changes)
    return changed(model, fertility=model.curve("curves.fertility").scaled(factor))


@pytest.mark.parametrize("factor", [0.97, 1, 1.05])
@pytest.mark.parametrize("vertical", [0.05, 0.116, 0.5])
def test_no_state_is_found_beyond_the_highest_force(factor, vertical):
    states = summarize(with_fertility(factor, vertical_transmission=vertical)).states
    assert len(states) > 1
    assert all(state.population < 1e8 for state in states)


@pytest.mark.parametrize("vertical", [0, 0.116])
def test_a_population_outgrows_the_strains_in_the_proportions_that_they_come_to(vertical):
    model = with_fertility(1.5, vertical_transmission=vertical, births=1e4, years=35)
    before, after = epigui.simulate(model, times=[25, 35]).population
    assert summarize(model).growth_rate == pytest.approx(math.log(after / before) / 10, rel=0.01)
