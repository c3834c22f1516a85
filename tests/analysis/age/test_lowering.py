import numpy as np
import pytest

from epigui.analysis.age.infection_graph import roles
from epigui.analysis.age.lowered import UNFORCED
from epigui.analysis.age.lowering import lower
from tests.cases import plain


def test_the_sirs_model_as_arrays():
    model = plain("sirs", susceptibility="1 + a", immune_susceptibility=0.5, recovery=2, vertical_transmission=0.25)
    lowered = lower(model, lambda curve: curve(np.array([0.0, 3.0])))
    flows = [(flow.source, flow.target, flow.force, flow.rate.tolist(), flow.is_infection) for flow in lowered.flows]
    assert flows == [(0, 1, 0, [1, 4], True), (2, 1, 0, [0.5, 2], True), (1, 2, UNFORCED, [2, 2], False)]
    assert [(force, state, weight.tolist()) for force, state, weight in lowered.emitters] == [(0, 1, [0.02, 0.02])]
    assert lowered.births.tolist() == [[1, 0.75, 1], [0, 0.25, 0]]


def test_an_unknown_name_is_not_taken_for_another():
    with pytest.raises(KeyError):
        plain("sis").with_factors({"waning": 2})


@pytest.mark.parametrize(
    ("unforced", "forced", "infected", "imports", "carriers"),
    [
        ("IR RI", "SI", "I", "", "IR"),  # relapse
        ("SI IR RS", "SI", "I", "SI", "I"),  # an outside source, with waning
        ("SE EI IR", "SE", "I", "SE", "EI"),  # into a latent state that is not counted as infected
        ("SI IR RW WS", "SI WR", "I", "SI", "I"),  # boosting
        ("SR IR RI", "SI", "I", "RI", "I"),  # the vaccinated would relapse, so there is no disease-free state
    ],
)
def test_what_counts_as_an_infection(unforced, forced, infected, imports, carriers):
    def links(text):
        return tuple((ord(source), ord(target)) for source, target in text.split())

    def states(text):
        return frozenset(map(ord, text))

    found = roles(links(unforced), links(forced), (), states("S"), states(infected), states("I"))
    assert (found.imports, found.carriers) == (frozenset(links(imports)), states(carriers))
