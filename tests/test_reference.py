import json

import numpy as np
import pytest

import epigui
from tests.cases import CASES, REFERENCE, case


def assert_agrees(got, want, where, within):
    if where.endswith("leading_root") and None in (got, want):
        assert all(root is None or root[0] < -0.25 for root in (got, want)), where
    elif where.endswith("leading_root"):
        assert complex(*got) == pytest.approx(complex(*want), rel=1e-4, abs=1e-7), where
    elif isinstance(want, dict):
        for key in want:
            assert_agrees(got[key], want[key], f"{where}.{key}", within)
    elif isinstance(want, list):
        assert len(got) == len(want), where
        for index, pair in enumerate(zip(got, want, strict=True)):
            assert_agrees(*pair, f"{where}[{index}]", within)
    elif isinstance(want, float):
        assert got == pytest.approx(want, rel=within, abs=1e-9), where
    else:
        assert got == want, where


def answers(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_analysis(name):
    want = answers(name)
    want.pop("run", None)
    want.pop("outcomes", None)
    want.pop("cohorts", None)
    if then := want.pop("at", None):
        assert_agrees(epigui.analyze(case(name).at(then["year"])).thresholds, then["thresholds"], "at", within=1e-6)
    found = json.loads(json.dumps(epigui.analyze(case(name)).to_dict(), allow_nan=False))
    assert want.pop("verdict_has", "") in found["verdict"]
    if "verdict_lacks" in want:
        assert want.pop("verdict_lacks") not in found["verdict"]
    if "outbreak" in want:
        wanted = want.pop("outbreak")
        tolerance = want.pop("within", 1e-6)
        for key, value in wanted.items():
            assert found["outbreak"][key] == pytest.approx(value, rel=tolerance), key
    if "wave_period" in want:
        assert found["equilibria"][-1]["wave_period"] == pytest.approx(want.pop("wave_period"), rel=0.005)
    if "endemic_forces" in want:
        forces = sorted(state["force"] for state in found["equilibria"] if state["kind"] == "endemic")
        assert forces == pytest.approx(want.pop("endemic_forces"), rel=1e-6)
    if "critical_values" in want:
        assert found["critical_values"] == pytest.approx(want.pop("critical_values"), rel=want.pop("within"))
    if "long_run" in want:
        end, wanted = found["long_run"], want.pop("long_run")
        assert (end["kind"], "damped" in found["verdict"]) == (wanted.pop("kind"), False)
        assert {key: end[key] for key in wanted} == pytest.approx(wanted, rel=0.005, abs=0)
    within = want.pop("within", 1e-6)
    assert_agrees(found, want, name, within)


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for name in CASES for key in ("outcomes", "cohorts") if key in answers(name)]
)
def test_outcomes_are_within_their_own_error_estimate(name, key):
    model, want = case(name), answers(name)[key]
    found = epigui.outcomes(model, want.get("ages"), born=want.get("born"))
    assert found.error <= model.tolerance
    for count, totals in want["totals"].items():
        assert found.totals[count] == pytest.approx(totals, abs=(found.error + 5e-6) * sum(totals))


@pytest.mark.parametrize("name", [name for name in CASES if "run" in answers(name)])
def test_run_is_within_its_own_error_estimate(name):
    model, want = case(name), answers(name)["run"]
    run = epigui.simulate(model, times=want["time"])
    assert run.error <= model.tolerance
    printed_digits = 5e-6
    for series, peak in want["peak"].items():
        assert np.abs(getattr(run, series) - want[series]).max() / peak <= run.error + printed_digits


@pytest.mark.parametrize("name", [name for name in CASES if "reproduction" in answers(name).get("run", {})])
def test_reproduction_in_time(name):
    want = answers(name)["run"]
    assert epigui.simulate(case(name), times=want["time"]).reproduction == pytest.approx(want["reproduction"], rel=0.02)
