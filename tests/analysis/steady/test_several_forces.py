import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.solving import summarize
from epigui.analysis.steady import several_forces
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.analysis.text.caveat_sentences import caveats
from epigui.figures.views.builders.stability_views import balance
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from tests.cases import MIXING, case


def grouped(contacts):
    return case("states-three").replace({"mixing": {"ages": [0, 20, 40], "contacts": np.asarray(contacts).tolist()}})


def forces(summary):
    return [state.force for state in summary.states]


@pytest.mark.parametrize("seed", range(12))
def test_ten_times_the_starts_find_no_more_states(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    scatter = np.exp(rng.normal(0, 0.15 * (1 + seed), (3, 3)))
    model = grouped(np.array(case("states-three").mixing.contacts) * scatter)
    usual = summarize(model)
    monkeypatch.setattr(several_forces, "_SCATTERED_STARTS", 960)
    assert usual.coverage == "searched"
    assert forces(usual) == pytest.approx(forces(summarize(model)))


def test_groups_that_never_meet_can_be_infected_alone():
    # The oldest group can sustain the disease by itself. A younger one passes it on by ageing.
    states = summarize(grouped(np.diag([3.0, 0, 8]))).states
    infected_groups = sorted((state.group_forces > 0).tolist() for state in states)
    assert infected_groups[:2] == [[False, False, False], [False, False, True]]
    assert any(state.group_forces[0] > 0 for state in states)
    assert all(state.residual < 1e-9 for state in states)


def test_a_backward_bifurcation_with_a_matrix_has_its_fold():
    model = case("custom-bistable")
    mixed = model.replace({"mixing": MIXING})
    sizes = AgeSystem(mixed, model_mesh(mixed)).group_sizes
    proportionate = np.tile(model.births * sizes / 365.25, (3, 1)).tolist()
    model = model.replace({"mixing": {**MIXING, "contacts": proportionate}})
    points = epigui.sweep(model, "infectiousness", 0.5, 2, 5).points
    assert [(point.kind, point.at) for point in points] == [
        ("fold", pytest.approx(0.909301, rel=1e-5)),
        ("transcritical", pytest.approx(1.456603, rel=1e-5)),
    ]


@pytest.mark.parametrize("strength", [1e-19, 1e-3])
def test_an_outside_source_with_a_matrix(strength):
    model = case("sir-external", external_force=strength, infectiousness=1e-5).replace({"mixing": MIXING})
    summary = summarize(model)
    assert [state.kind for state in summary.states] == ["endemic"]
    assert summary.coverage == "searched"


def test_a_search_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr(several_forces, "WORK_LIMIT", 2e4)
    assert "may be missing" in caveats(summarize(case("states-three")))[0]


@pytest.mark.parametrize("name", ["two-strains", "hpv", "school-contacts"])
def test_a_preview_that_starts_from_the_last_edit_finds_every_state(name):
    """Down through every threshold and up again, so that states are lost and born on the way."""
    model = epigui.example(name)
    last = None
    counts = set()
    factors = np.geomspace(1.2, 0.02, 12)
    for factor in (*factors, *factors[::-1]):
        edited = model.replace({"curves.susceptibility": model.curve("curves.susceptibility").scaled(factor)})
        last = summarize(edited, (), True, last)
        afresh = summarize(edited, (), True)
        assert forces(last) == pytest.approx(forces(afresh))
        counts.add(len(last.states))
    assert len(counts) > 1


def test_a_preview_without_a_characteristic_function_does_not_deny_infection():
    model = epigui.example("hpv")
    preview = summarize(model, (), True, summarize(model))
    assert "when the hand rests" in balance(Scenario(model, preview), Options()).message


@pytest.mark.parametrize("name", ["states-two-groups", "forces-two-sexes", "mixing-waifw", "mixing-kernel"])
def test_the_quick_way_to_the_highest_state_finds_that_of_the_whole_search(name):
    model = case(name)
    system = AgeSystem(model, model_mesh(model))
    quick, whole = (steady_states(system, Effort(needs_only_highest=is_quick)) for is_quick in (True, False))
    assert quick.states[-1].prevalence == pytest.approx(whole.states[-1].prevalence, rel=1e-8)
