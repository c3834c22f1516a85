import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.solving import summarize
from epigui.analysis.steady import several_forces
from epigui.analysis.text.verdict import caveats
from epigui.figures.views.builders.stability_views import balance
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from tests.cases import MIXING, case


def grouped(contacts):
    return case("states-three").replace({"mixing": {"ages": [0, 20, 40], "contacts": np.asarray(contacts).tolist()}})


@pytest.mark.parametrize("seed", range(12))
def test_ten_times_the_starts_find_no_more_states(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    model = grouped(np.array(case("states-three").mixing.contacts) * np.exp(rng.normal(0, 0.15 * (1 + seed), (3, 3))))
    usual = summarize(model)
    monkeypatch.setattr(several_forces, "_SCATTERED_STARTS", 960)
    assert usual.coverage == "searched"
    assert [each.force for each in usual.states] == pytest.approx([each.force for each in summarize(model).states])


def test_groups_that_never_meet_can_be_infected_alone():
    # The oldest group can sustain the disease by itself. A younger one passes it on by ageing.
    states = summarize(grouped(np.diag([3.0, 0, 8]))).states
    assert sorted((each.group_forces > 0).tolist() for each in states)[:2] == [[False] * 3, [False, False, True]]
    assert any(each.group_forces[0] > 0 for each in states) and all(each.residual < 1e-9 for each in states)


def test_a_backward_bifurcation_with_a_matrix_has_its_fold():
    plain_one = case("custom-bistable")
    sizes = AgeSystem(
        plain_one.replace({"mixing": MIXING}), model_mesh(plain_one.replace({"mixing": MIXING}))
    ).group_sizes
    contacts = np.tile(plain_one.births * sizes / 365.25, (3, 1)).tolist()
    points = epigui.sweep(
        plain_one.replace({"mixing": {**MIXING, "contacts": contacts}}), "infectiousness", 0.5, 2, 5
    ).points
    assert [(each.kind, each.at) for each in points] == [
        ("fold", pytest.approx(0.909301, rel=1e-5)),
        ("transcritical", pytest.approx(1.456603, rel=1e-5)),
    ]


@pytest.mark.parametrize("strength", [1e-19, 1e-3])
def test_an_outside_source_with_a_matrix(strength):
    model = case("sir-external", external_force=strength, infectiousness=1e-5).replace({"mixing": MIXING})
    summary = summarize(model)
    assert ([each.kind for each in summary.states], summary.coverage) == (["endemic"], "searched")


def test_a_search_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr(several_forces, "WORK_LIMIT", 2e4)
    assert "may be missing" in caveats(summarize(case("states-three")))[0]


@pytest.mark.parametrize("name", ["two-strains", "hpv", "school-contacts"])
def test_a_preview_that_starts_from_the_last_edit_finds_every_state(name):
    """Down through every threshold and up again, so that states are lost and born on the way."""
    model, last, counts = epigui.example(name), None, set()
    factors = np.geomspace(1.2, 0.02, 12)
    for factor in (*factors, *factors[::-1]):
        edited = model.replace({"curves.susceptibility": model.curve("curves.susceptibility").scaled(factor)})
        last, afresh = summarize(edited, (), True, last), summarize(edited, (), True)
        assert [each.force for each in last.states] == pytest.approx([each.force for each in afresh.states])
        counts.add(len(last.states))
    assert len(counts) > 1


def test_a_preview_without_a_characteristic_function_does_not_deny_infection():
    model = epigui.example("hpv")
    preview = summarize(model, (), True, summarize(model))
    assert "when the hand rests" in balance(Scenario(model, preview), Options()).message
