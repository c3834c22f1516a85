import pickle
import runpy

import numpy as np
import pytest
from scipy import stats

import epigui
from epigui.analysis.studies.ranges import read_ranges, sampled
from epigui.model.file.examples import example
from tests.cases import changed, plain

MODEL = plain("sirs", recovery=0.5, vaccination=0.01, I=0.01, years=10)


def test_a_range_on_infectiousness_gives_the_exact_quantiles_of_r0():
    exact = epigui.analyze(MODEL).thresholds
    found = epigui.uncertainty(MODEL, {"infectiousness": (0.5, 2)}, runs=False)
    assert found.intervals["R0"] == pytest.approx((0.5 * exact["R0"], 2 * exact["R0"]), rel=1e-4)
    assert found.chance_below_one == pytest.approx(stats.norm.cdf(-1.959964 * np.log2(exact["Rv"])), abs=1e-3)


def test_the_draws_are_seeded_correlated_and_within_their_limits():
    model = changed(MODEL, vertical_transmission=0.9)
    given = {
        "recovery": (0.9, 3),
        "infectiousness": (0.5, 2),
        "vertical_transmission": (0.5, 0.99),
        "immune_susceptibility": (0, 0.2),
    }
    ranges = read_ranges(model, given, [[1, -0.9], [-0.9, 1]])
    draws = sampled(model, ranges)
    assert np.array_equal(draws, sampled(model, ranges))
    assert (
        pytest.approx(np.array([*given.values()]), abs=1e-3)
        == np.quantile(draws, [0.025, 0.975], axis=0, method="hazen").T
    )
    assert np.median(draws, axis=0)[:3] == pytest.approx([1, 1, 0.9], abs=1e-3) and draws[:, 2].max() < 1
    assert np.corrcoef(stats.norm.ppf((stats.rankdata(draws, axis=0) - 0.5) / 1000).T)[0, 1:3] == pytest.approx(
        [-0.9, 0], abs=0.03
    )


def test_bands_and_numbers_averted_come_from_the_same_draws_on_both_sides():
    baseline = changed(MODEL, vaccination=0)
    found = epigui.uncertainty(
        MODEL, {"infectiousness": (0.8, 1.25), "initial.I": (0.999, 1.001)}, 20, baseline=baseline
    )
    ends = [changed(MODEL, infectiousness=0.02 * factor) for factor in (0.8, 1.25)]
    assert found.bands["prevalence"][:, 240] == pytest.approx(
        [epigui.simulate(each, [3]).prevalence[0] for each in ends], rel=0.01
    )
    first = changed(MODEL, infectiousness=0.02 * found.values["infectiousness"][0])
    averted = epigui.outcomes(first, [0], changed(first, vaccination=0)).averted["infections"][0]
    assert found.counts("infections", "Baseline")[0].sum() == pytest.approx(averted, rel=0.005)
    assert found.averted["infections"][0] < averted < found.averted["infections"][1]
    assert next(iter(found.ranking.items())) == ("infectiousness", pytest.approx(1))
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_failed_draws_are_counted_and_shown(tmp_path):
    model = changed(MODEL, I=0.4, R=0.5)
    found = epigui.uncertainty(model, {"initial.I": (0.7, 1.4)}, 40)
    assert found.failures == np.sum(0.4 * found.values["initial.I"] > 0.5) > 0
    assert np.isnan(found.thresholds["R0"]).sum() == found.failures and "initial" in found.problem
    epigui.figure(model, tmp_path / "f.csv", ["series", "profile"], uncertainty=found)
    text = (tmp_path / "f.csv").read_text(encoding="utf-8")
    assert all(each in text for each in (f"{found.failures} of 40 draws failed", "Prevalence, 97.5%", "Immune, 2.5%"))


def test_a_script_makes_the_bands_and_the_data_again(tmp_path, monkeypatch):
    model, data = example("two-sex-si").replace({"run.years": 5}), {"kind": "prevalence", "rows": [(1, 200), (4, 230)]}
    found = epigui.uncertainty(model, {"contacts": (0.5, 2)}, 20, 7, runs=False)
    for name in ("direct.csv", "made.py"):
        epigui.figure(model, tmp_path / name, "fit", data=data, uncertainty=found)
    (tmp_path / "made.py").write_text(
        (tmp_path / "made.py").read_text("utf-8").replace("made.pdf", "made.csv"), "utf-8"
    )
    monkeypatch.chdir(tmp_path)
    runpy.run_path("made.py")
    assert (tmp_path / "made.csv").read_bytes() == (tmp_path / "direct.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"ranges": {}}, "give a fit, or 1 to"),
        ({"ranges": {"recovery": (2, 1)}}, "The range of recovery: it needs two rising ends"),
        ({"ranges": {"vertical_transmission": (0.5, 2)}}, "from 0 to 1"),
        ({"ranges": {"recovery": (1, 2)}, "draws": 10**7}, "draws: give a whole number"),
        ({"ranges": {"recovery": (1, 2)}, "correlation": [[1, 2], [2, 1]]}, "correlation matrix"),
    ],
)
def test_a_mistake_is_named(arguments, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.uncertainty(MODEL, **arguments)
