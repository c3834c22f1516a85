"""The verdict against the run, over seeded random models."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import find_peaks

import epigui
from epigui.analysis.edits.restart import starting_at
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.stability import search as root_search
from epigui.analysis.text.verdict import STILL_RUNNING, verdict
from epigui.analysis.text.wording import threshold_meaning
from tests.cases import case, changed, plain, random_model


def varied_model(seed):
    """Any kind and speed of infection; a third have a contact matrix, and a third have seasons."""
    rng = np.random.default_rng(seed)
    model = random_model(rng.choice(["sis", "sirs", "sirs", "sirs", "sir-external"]), 1000 + seed)
    factors = {"recovery": np.exp(rng.uniform(0, 2))}
    if model.kind == "sirs":
        factors |= {"waning": rng.choice([0, 1]), "immune_susceptibility": rng.choice([0, 0, 1])}
    extra = {"population.births": 1e6, "run.tolerance": 3e-3}
    if seed % 3 == 1:
        size = rng.integers(2, 5)
        extra["mixing"] = {"ages": [0, 6, 20, 45][:size], "contacts": np.exp(rng.uniform(-4, 2, (size, size))).tolist()}
    if seed % 3 == 2 or seed % 12 == 1:
        extra["season.amplitude"] = rng.uniform(0.02, 0.3)
    model = model.with_factors(factors).replace(extra)
    threshold = rng.choice([rng.uniform(0.4, 0.85), rng.uniform(1.3, 3), rng.uniform(3, 12)])
    return epigui.scale_to(model, "infectiousness", model.reproduction_number, threshold), threshold


@pytest.mark.parametrize("seed", range(36))
def test_the_verdict_agrees_with_a_long_run_and_the_threshold_with_the_roots(seed):
    model, threshold = varied_model(seed)
    analysis = epigui.analyze(model)
    for state in analysis.equilibria:
        assert state.stable is not None
        assert state.kind != "disease-free" or state.stable == (threshold < 1)
    results = analysis.to_dict()
    assert not any("may be missing" in caveat for caveat in results["caveats"])

    # The analysis already holds the long run, which is costly to make again.
    end = SimpleNamespace(**results["long_run"])
    assert end.kind in ("steady", "cycle")

    times = end.years + np.linspace(0, 4 * (end.period or 10), 2001)
    prevalence = epigui.simulate(changed(model, tolerance=0.03), times).prevalence
    is_dying = any(words in analysis.verdict for words in ("disease dies out", "keeps the disease out"))
    assert is_dying == (end.highest == 0) == (prevalence[-1] < 0.9 * prevalence[0] < 1e-6)
    assert ("repeats every" in analysis.verdict) == (end.kind == "cycle")
    if end.highest:
        assert [prevalence.min(), prevalence.max()] == pytest.approx([end.lowest, end.highest], rel=0.03)
    if end.kind == "cycle":
        assert prevalence[500:] == pytest.approx(prevalence[:-500], abs=0.02 * end.highest)
    if "damped waves" in analysis.verdict:
        (reached,) = [state for state in analysis.equilibria if state.prevalence == pytest.approx(end.highest)]
        assert spacing_after_a_nudge(model, reached) == pytest.approx(reached.wave_period, rel=0.1)


def spacing_after_a_nudge(model, state):
    """From the first overshoot of prevalence to the next."""
    times = np.linspace(0, 2.2 * state.wave_period, 900)
    settled = starting_at(changed(model, years=times[-1], tolerance=1e-4), state)
    nudged = settled.replace({"initial.I": settled.curve("initial.I").scaled(0.98)})
    gap = epigui.simulate(nudged, times).prevalence - epigui.simulate(settled, times).prevalence
    first, second, *_ = times[find_peaks(gap / -gap[0], prominence=1e-3, width=20)[0]]
    return second - first


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"infectiousness": 0.005}, "The disease dies out."),
        ({"I": 0}, "Nobody is infected at the start, so nobody ever is. The disease would spread if it came in."),
        ({"vaccination": "5*(a < 1)"}, "Vaccination keeps the disease out, but an outbreak comes first."),
    ],
)
def test_the_verdict_allows_for_the_start(changes, sentence):
    assert epigui.analyze(changed(plain("sirs", recovery=0.4, I=0.001), **changes)).verdict == sentence


@pytest.mark.parametrize("mode", ["stationary", "stable"])
@pytest.mark.parametrize("name", ["recovery", "mortality", "fertility"])
def test_with_dated_changes_the_verdict_is_about_the_model_after_the_last(name, mode):
    model = plain("sis", mode=mode, mortality=0.02, fertility=0.04, recovery=0.2, I=0.1, vertical_transmission=0.3)
    model = model.replace({"changes": [{"year": 20, "vary": name, "factor": 1.5}]})
    level = epigui.simulate(model, [400]).prevalence[0]
    assert epigui.long_run(model).highest == pytest.approx(level, rel=2e-3)
    assert epigui.analyze(model).verdict.startswith("From year 20 on, the disease persists")


def test_a_programme_that_starts_later_ends_the_disease():
    model = plain("sirs", recovery=0.4, I=0.001, vaccination="5*(a < 1)")
    changes = [{"year": 0, "vary": "vaccination", "factor": 0}, {"year": 30, "vary": "vaccination", "factor": 1}]
    stopped = [{"year": 30, "vary": "vaccination", "factor": 0}]
    assert "keeps the disease out" in epigui.analyze(model.replace({"changes": changes})).verdict
    assert "persists" in epigui.analyze(model.replace({"changes": stopped})).verdict


def test_a_trough_below_one_person_is_warned_of():
    (warning,) = epigui.analyze(case("cycle-unforced")).to_dict()["caveats"]
    assert "fewer than one person" in warning and "first in year 110" in warning
    assert epigui.analyze(case("sirs-measles", births=1e12)).to_dict()["caveats"] == []


def test_a_state_that_is_not_certified_is_not_called_unstable(monkeypatch):
    monkeypatch.setattr(root_search, "WORK_LIMIT", 1)
    verdict = epigui.analyze(case("custom-bistable", I=1e-6)).verdict
    assert "dies out" in verdict and "not certified" in verdict and "is unstable" not in verdict


def test_before_the_long_run_the_verdict_promises_nothing_that_it_could_contradict():
    assert verdict(with_stability(summarize(case("cycle-biennial")))) == STILL_RUNNING


def test_the_captions_fit_the_model():
    assert "nobody is immune" not in threshold_meaning(case("custom-bistable"), "R0")
    assert case("states-three").quantities["curves.infectiousness"].unit == "per contact"
