import pytest

import epigui
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import engine_of, offers, summarize, with_stability
from epigui.model.file.examples import example
from tests.cases import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_counting_the_growing_roots_agrees_with_finding_them(kind):
    summary = with_stability(summarize(example(kind)))
    counts = [engine_of(summary.model).growing_roots(summary, state) for state in summary.states]
    assert [count == 0 for count in counts] == [state.stable for state in summary.states]


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_offers_age_profiles_exactly_if_its_run_has_them(kind):
    model = example(kind)
    assert offers(model, Feature.AGE_PROFILES) == bool(epigui.simulate(model, [0]).profiles)
