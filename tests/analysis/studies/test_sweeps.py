import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import epigui
from epigui.analysis.studies.cycle_branches import attractor
from epigui.analysis.studies.sweep_axes import axis_of
from epigui.analysis.text.wording import in_words
from epigui.cli import main
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.model.file.examples import example
from tests.cases import REFERENCE, case, changed


def test_the_oscillating_case_by_command(capsys):
    flags = ["--vary", "infectiousness", "--from", "0.2", "--to", "1", "--values", "5", "--json"]
    assert main(["sweep", str(REFERENCE / "sirs-oscillating.toml"), *flags]) == 0
    first, second = json.loads(capsys.readouterr().out)["points"]
    assert (first["kind"], second["kind"]) == ("transcritical", "hopf")
    assert [first["at"], second["at"], second["frequency"]] == pytest.approx([0.333637, 0.363186, 0.106583], rel=1e-5)


def test_elimination_is_a_transcritical_point():
    (point,) = epigui.sweep(case("sirs-eliminated"), "vaccination", 0, 1, values=4).points
    assert (point.kind, point.at) == ("transcritical", pytest.approx(0.574481, abs=2e-6))


def test_two_sex_invasion_and_a_branch_that_runs_off_to_infinity():
    model = case("two-sex-endemic")
    point = epigui.sweep(model, "contacts", 0.1, 1, values=6).points[0]
    assert epigui.analyze(changed(model, contacts=point.at)).thresholds["R0"] == pytest.approx(1, abs=1e-5)
    assert epigui.sweep(case("si-regulated"), "disease_mortality", 0.1, 0.5, values=3).points == ()


def test_a_map_is_the_same_on_any_executor():
    arguments = (case("sirs-oscillating"), ("infectiousness", 0.1, 0.6), ("recovery", 0.9, 1.1), "stability", 2)
    here = epigui.parameter_map(*arguments)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        elsewhere = epigui.parameter_map(*arguments, executor=executor)
    assert np.array_equal(here.values, elsewhere.values)
    assert here.values[:, 2].tolist() == [0, 0, 1, 2, 2]
    assert here.threshold[:, 2] == pytest.approx(2.99726538 * here.x)


def test_the_fold():
    fold, crossing = epigui.sweep(case("custom-bistable"), "infectiousness", 0.5, 2, values=5).points
    assert (fold.kind, crossing.kind) == ("fold", "transcritical")
    assert [fold.at, crossing.at] == pytest.approx([0.909301, 1.456603], rel=1e-5)


def test_with_relapse_the_only_transcritical_point_is_where_r0_is_one():
    (point,) = epigui.sweep(case("states-relapse"), "infectiousness", 0.02, 3, values=6).points
    assert (point.kind, point.at) == ("transcritical", pytest.approx(1 / 10.403851, rel=1e-5))


def test_beyond_a_hopf_point_the_diagram_has_the_range_of_the_cycle():
    model = case("cycle-unforced")
    diagram = epigui.sweep(model, "infectiousness", 0.9, 1, values=2, cycles=True)
    end = diagram.attractors[-1].long_run
    assert (diagram.attractors[-1].at, end.kind, end.highest) == (1, "cycle", pytest.approx(0.174, rel=0.03))
    view = Panel.of("bifurcation").view(Scene(Scenario(model, studies={"bifurcation": diagram})))
    assert max(mark.y.max() for mark in view.plots[0].marks if mark.label == "Range of the cycle") == 100 * end.highest


def test_the_seasonal_swing_doubles_the_period():
    attractors = epigui.sweep(case("cycle-annual"), "amplitude", 0.01, 0.05, values=2).to_dict()["attractors"]
    assert [(cycle["period"], len(cycle["yearly"])) for cycle in attractors] == [(1, 1), (2, 2)]


def test_a_parameter_called_births_is_not_the_populations():
    model = epigui.loads((REFERENCE / "custom-bistable.toml").read_text().replace("leak", "births"))
    own = epigui.sweep(model, "births", 0.1, 0.2, values=2)
    population = epigui.sweep(model, "population.births", 0.1, 0.2, values=2)
    assert (own.variation.quantity.key, own.to_dict()["vary"]) == ("parameters.births", "births")
    assert (population.variation.quantity.key, population.to_dict()["vary"]) == ("population.births",) * 2
    assert in_words(model, "parameters.births, population.births, parameters.births_2") == (
        "Births (yours), Births, parameters.births_2"
    )


def test_r0_can_be_the_axis_of_a_sweep():
    diagram = epigui.sweep(example("sis"), "R0", 0.5, 2, values=4)
    assert [point.at for point in diagram.points] == [pytest.approx(1, abs=1e-5)]
    values = diagram.to_dict()["values"]
    assert [row["thresholds"]["R0"] for row in values] == pytest.approx([row["at"] for row in values], rel=1e-6)


def test_r0_on_a_map_is_held_while_the_other_quantity_moves():
    grid = epigui.parameter_map(example("sis"), ("R0", 1, 3), ("recovery", 0.5, 2), "R0", levels=1)
    assert grid.values.T.tolist() == [pytest.approx([1, 2, 3], rel=1e-6)] * 3


def test_an_undefined_r0_is_no_axis():
    with pytest.raises(epigui.InputError, match="R0 is undefined in this model"):
        epigui.sweep(example("sis-born-infected"), "R0", 0.5, 2)


def test_a_sweeps_long_run_is_that_of_the_model_as_drawn():
    model = epigui.example("sis")
    halved = model.replace({"timelines.infectiousness": {"years": [0, 1], "values": [1, 0.1]}})
    plain_end = attractor(model, axis_of(model, "recovery"), 1.0).long_run
    timed_end = attractor(halved, axis_of(halved, "recovery"), 1.0).long_run
    assert timed_end.highest == plain_end.highest > 0


def test_a_point_is_listed_once_although_a_branch_and_its_stability_change_a_rounding_apart():
    # Between these the second strain comes to invade the first.
    start, stop = np.linspace(0.05, 3, 12)[1:3]
    (point,) = epigui.sweep(epigui.example("two-strains"), "infectiousness", start, stop, values=2).points
    assert (point.kind, point.at) == ("transcritical", pytest.approx(0.37414, rel=1e-4))
