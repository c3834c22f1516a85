import numpy as np
import pytest
from scipy.signal import find_peaks

import epigui
from epigui.analysis.edits.restart import starting_at
from epigui.analysis.results.waves import most_visible
from tests.cases import changed


def test_one_wave_has_the_period_of_its_root():
    rates = np.array([-0.1 + 1j, -0.1 - 1j])
    assert most_visible(rates, np.array([0.5, 0.5])).period == 2 * np.pi


@pytest.mark.parametrize("other", [0.85, 1.2, 1.3])
def test_two_waves_that_beat_have_the_spacing_of_their_peaks(other):
    upper = np.array([-0.2 + 1j, -0.2 + other * 1j])
    wave = most_visible(np.append(upper, upper.conj()), np.array([0.33, 0.17, 0.33, 0.17]))
    times = np.linspace(0, 20, 20_001)
    prevalence = -np.exp(-0.2 * times) * (0.66 * np.cos(times) + 0.34 * np.cos(other * times))
    first, second, *_ = times[find_peaks(prevalence)[0]]
    assert abs(wave.own_period / (second - first) - 1) > 0.03
    assert wave.period == pytest.approx(second - first, rel=0.01)


def test_two_strains_have_the_spacing_of_a_simulated_nudge():
    model = epigui.example("two-strains")
    state = epigui.analyze(model).equilibria[-1]
    times = np.linspace(0, 2.2 * state.wave_period, 900)
    settled = starting_at(changed(model, years=times[-1], tolerance=1e-4), state)
    shares = {name: settled.curve(f"initial.{name}") for name in ("A", "B", "A2", "B2")}
    nudged = changed(settled, **{name: share.scaled(0.98) for name, share in shares.items()})
    gap = epigui.simulate(nudged, times).prevalence - epigui.simulate(settled, times).prevalence
    first, second, *_ = times[find_peaks(gap / -gap[0], prominence=1e-2)[0]]
    assert state.wave_period == pytest.approx(second - first, rel=0.02)
