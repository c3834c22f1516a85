import itertools
import json
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.connection import wait

import numpy as np
import pytest

import epigui
from epigui.analysis.studies import processes
from epigui.analysis.studies.maps import mapping
from epigui.analysis.studies.schedules import assess
from epigui.analysis.studies.vaccination import impact
from epigui.cli import main
from epigui.model.curves import Formula
from epigui.model.examples import example
from epigui.model.varying import variation, varied
from tests.cases import REFERENCE, case, changed, random_model

MIXING = {"ages": [0, 6.5, 20], "contacts": [[2, 1, 4], [0.5, 9, 5], [0.3, 2, 10]]}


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


def test_our_programs_share_a_large_map_among_processes_that_end_with_it(monkeypatch):
    monkeypatch.setattr(processes, "cores", lambda: 2)
    monkeypatch.setattr(processes, "_permission", threading.Event())
    model = case("sis-endemic")
    over = (variation(model, "infectiousness", (0.5, 1.5)), variation(model, "births", (500, 1500)))
    for is_allowed in (False, True):
        if is_allowed:
            processes.allow_processes()
        maps = mapping(model, over, "R0", 5)
        found = next(each for each in maps if each.fraction > is_allowed * 0.12)
        helpers = multiprocessing.active_children()
        maps.close()
        assert len(helpers) == 2 * is_allowed
    assert found.values[:7:2, ::2] == pytest.approx(1.83773291 * np.outer(found.x, found.y / 1000)[:7:2, ::2])
    for helper in helpers:
        assert wait([helper.sentinel], 120)


@pytest.mark.parametrize(
    "extra", [{}, {"population.mode": "stable"}, {"mixing": MIXING}], ids=["stationary", "stable", "matrix"]
)
def test_the_adjoint_matches_finite_differences(extra):
    model = case("sirs-vaccinated", recovery="0.05 + 0.001*a", vertical_transmission=0.7).replace(extra)
    found = epigui.sensitivity(model)

    def rv(each):
        return epigui.sensitivity(each).value

    for key, elasticity in found.elasticities.items():
        now = 1 if key.startswith("curves.") else model.number(key)
        up, down = (rv(varied(model, key, now * factor)) for factor in (1.001, 0.999))
        assert elasticity == pytest.approx((up - down) / 0.002 / found.value, abs=2e-5), key
    bump = "1e-5*exp(-((a - 22)/4)^2)"
    for key in ("curves.mortality", "curves.recovery", "curves.waning"):
        change = rv(model.replace({key: f"{model.curve(key).text} + {bump}"})) - found.value
        assert np.trapezoid(found.by_age[key] * Formula(bump)(found.ages), found.ages) == pytest.approx(
            change, rel=5e-3
        )


def test_the_critical_factor_or_that_there_is_none():
    assert epigui.plan_vaccination(case("sirs-eliminated")).critical_factor == pytest.approx(0.574481, abs=1e-6)
    plan = epigui.plan_vaccination(case("sirs-vaccinated"), ages=(1, 6))
    assert (plan.critical_factor, plan.eliminates) == (None, False)
    assert 1 < plan.lowest_drawn_rv < plan.rv < plan.drawn_rv


def windows(model, spans, rate):
    return assess(changed(model, vaccination=f"{rate}*({' + '.join(f'({a} <= a < {b})' for a, b in spans)})"))


@pytest.mark.parametrize("seed", range(3))
def test_no_one_or_two_window_schedule_beats_the_optimiser(seed):
    model = epigui.scale_to(random_model("sirs", seed), "infectiousness", "R0", 1.4)
    fewest, budget = epigui.plan_vaccination(model, highest_rate=1), epigui.plan_vaccination(model, 0.6, highest_rate=1)
    for plan in (fewest, budget):
        assert epigui.analyze(plan.model).thresholds["Rv"] == pytest.approx(plan.rv, rel=1e-6)
        assert plan.model.peak("curves.vaccination") <= 1
    assert fewest.rv == pytest.approx(1, abs=2e-6) and budget.doses <= 0.6 * (1 + 1e-6)
    singles = [(start, start + length) for start in (0, 3, 10, 20, 32) for length in (0.3, 0.9, 2.5)]
    pairs = [pair for pair in itertools.combinations(singles, 2) if pair[0][1] <= pair[1][0]]
    rivals = [windows(model, spans, 1) for spans in [*([each] for each in singles), *pairs]]
    assert fewest.doses <= min(each.doses for each in rivals if each.rv <= 1)
    assert budget.rv <= min(each.rv for each in rivals if each.doses <= 0.6)


def test_without_waning_the_cheapest_schedule_is_the_known_one():
    # When infection is brief and all ages alike, a share 1 − 1/R0 must be vaccinated at birth.
    model = epigui.scale_to(case("sirs-measles", susceptibility=1, mortality=0), "infectiousness", "R0", 4)
    plan = epigui.plan_vaccination(model, highest_rate=100)
    assert plan.doses == pytest.approx(750, rel=2e-3)


def test_a_plan_with_a_contact_matrix():
    model = epigui.scale_to(case("sirs-vaccinated").replace({"mixing": MIXING}), "infectiousness", "R0", 1.5)
    plan = epigui.plan_vaccination(model, highest_rate=1)
    assert epigui.analyze(plan.model).thresholds["Rv"] == pytest.approx(1, abs=1e-4)


def test_the_rubella_paradox():
    *_, found = impact(example("rubella"), (15, 45), 1.0)
    assert found.cases[-1] < found.cases[0] and found.mean_age[-1] > found.mean_age[0]
    assert found.cases_in_band[-1] > 1.5 * found.cases_in_band[0]
