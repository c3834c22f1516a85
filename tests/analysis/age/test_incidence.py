import numpy as np
import pytest

import epigui
from epigui.analysis.age.incidence import run_incidence, steady_incidence
from epigui.analysis.age.kernel_groups import kernel_groups
from tests.cases import MIXING, plain


@pytest.mark.parametrize("extra", [{}, {"mixing": MIXING, "curves.infectiousness": 2e-4}], ids=["one", "matrix"])
def test_incidence_is_what_the_susceptibles_lose(extra):
    # Nobody dies or leaves S in another way, so S falls along each cohort by exactly the infections.
    changes = [{"year": 2, "vary": "susceptibility", "factor": 0.5}]
    model = plain("sir-external", recovery=0.3, susceptibility="1 + a/25", external_force=0.01, I=0.05, amplitude=0.3)
    model = model.replace({"changes": changes, "run.years": 4, "run.tolerance": 1e-5, **extra})
    step, ages = 0.125, np.array([24, 100, 300])
    for year in (1.25, 3.375):
        run = epigui.simulate(model, year + step * np.arange(-2, 3))
        along = run.profiles["S"][np.arange(5)[:, None], ages + np.arange(-2, 3)[:, None]]
        lost = np.array([-1, 8, 0, -8, 1]) @ along / (12 * step)
        assert run_incidence(model, run)[2, ages] == pytest.approx(lost, rel=5e-3)


def test_steady_incidence_has_its_closed_form():
    model = plain("sirs", recovery=0.3)
    state = epigui.analyze(model).equilibria[-1]
    found = steady_incidence(model, state.ages, state.profiles, np.array([state.force]))
    assert found == pytest.approx(state.force * np.exp(-state.force * state.ages), rel=1e-7)


def test_a_kernel_that_changes_in_time_keeps_one_set_of_groups():
    mixing = {"kernel": "1 + peers*exp(-((a - b)/10)^2)", "frequency_dependent": True}
    timeline = {"years": [0, 1], "values": [1, 0]}
    model = plain("sis", recovery=1, infectiousness=2, I=0.05)
    model = model.replace({"mixing": mixing, "parameters.peers": 3, "timelines.peers": timeline, "run.years": 1})
    run = epigui.simulate(model, np.linspace(0, 1, 9))
    kernel_groups.cache_clear()
    incidence = run_incidence(model, run)
    assert kernel_groups.cache_info().misses == 1
    assert incidence[-1] == pytest.approx(run.force[-1] * run.profiles["S"][-1], rel=1e-3)
