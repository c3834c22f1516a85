import pytest

import epigui
from epigui.analysis.edits.contacts import population_size
from epigui.analysis.edits.starters import STARTERS, blank_model, starter_model
from epigui.analysis.engine.solving import summarize
from epigui.model.changing.restructuring import with_flow
from epigui.model.file.model_file import from_text, to_text


@pytest.mark.parametrize("is_outbreak", [False, True])
@pytest.mark.parametrize("name", STARTERS)
@pytest.mark.parametrize(("r0", "population"), [(0.8, 50), (15, 5.4e7)])
def test_a_starter_has_what_was_asked_for(name, is_outbreak, r0, population):
    model = starter_model(STARTERS[name], {"infectious_period": "2 weeks"}, r0, population, is_outbreak)
    assert summarize(model).threshold("R0") == pytest.approx(r0, rel=1e-5)
    assert population_size(model) == pytest.approx(population, rel=1e-7)
    assert (model.kind, set(model.structure.names), model.is_closed) == ("custom", set(name), is_outbreak)
    assert model["parameters.infectious_period"] == "2 weeks"
    assert from_text(to_text(model)) == model


@pytest.mark.parametrize("is_outbreak", [False, True])
@pytest.mark.parametrize("name", STARTERS)
def test_the_usual_values_show_a_whole_epidemic_or_the_endemic_state(name, is_outbreak):
    model = starter_model(STARTERS[name], {}, is_outbreak=is_outbreak)
    prevalence = epigui.simulate(model).prevalence
    if name != "SIS" and not is_outbreak:
        assert prevalence == pytest.approx(summarize(model).states[-1].prevalence, rel=model.tolerance)
        return
    assert prevalence.max() > 3 * prevalence[0]
    if name == "SIS":
        assert prevalence[-1] == pytest.approx(1 - 1 / 3, rel=0.01)
    else:
        assert prevalence[-1] < 0.05 * prevalence.max()


@pytest.mark.parametrize("text", ["", "0", "-3", "soon", "200 years"])
def test_a_bad_duration_is_named(text):
    with pytest.raises(epigui.InputError, match=r"^Latency: "):
        starter_model(STARTERS["SEIR"], {"latency": text})


def test_the_blank_model_spreads_once_it_has_flows():
    model = with_flow(with_flow(blank_model(), None, "S", "I", "force"), None, "I", "S", "1/7 days")
    assert summarize(model).threshold("R0") == pytest.approx(3, rel=0.05)
