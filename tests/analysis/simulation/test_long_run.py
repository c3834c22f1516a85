import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import summarize
from epigui.analysis.results.run import Progress
from epigui.analysis.simulation import settling as following
from epigui.analysis.simulation.seasons import seasonal_growth
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scenario, Scene
from epigui.model.changing.restructuring import with_compartment, with_flow
from epigui.model.changing.varying import varied
from tests.cases import case, changed, plain


def test_chaos_is_irregular():
    assert epigui.long_run(case("cycle-biennial", amplitude=0.2)).kind == "irregular"


def test_the_work_limit_leaves_it_unsettled(monkeypatch):
    monkeypatch.setattr(following, "WORK_LIMIT", 0.01)
    analysis = epigui.analyze(case("cycle-biennial"))
    assert analysis.to_dict()["long_run"]["kind"] == "unsettled"
    assert "had not settled after" in analysis.verdict


def test_slowly_fading_waves_are_not_a_cycle():
    # The Hopf point is at 0.363186.
    model = case("sirs-oscillating")
    assert epigui.long_run(varied(model, "curves.infectiousness", 0.36)).kind == "steady"
    beyond = epigui.long_run(varied(model, "curves.infectiousness", 0.37))
    assert (beyond.kind, beyond.period) == ("cycle", pytest.approx(2 * np.pi / 0.106583, rel=0.1))


def test_seasonal_growth_is_the_floquet_exponent():
    # Without ages that matter, a rare SEIR infection is a pair of linear equations with a periodic coefficient.
    from scipy.integrate import solve_ivp

    model = with_compartment(
        epigui.editable_copy(plain("sirs", recovery=8, amplitude=0.8)), None, "E", True, False, False
    )
    model = with_flow(with_flow(model, 0, "S", "E", "force"), None, "E", "I", "onset", "parameter")
    model = changed(model, onset=6, infectiousness=8.3 / 50, I=0.001)

    def change(time, both):
        # The oldest leave, which takes 1/50 of each a year.
        rates = np.array([[-6, 8.3 * (1 + 0.8 * np.cos(2 * np.pi * time))], [6, -8]]) - np.eye(2) / 50
        return (rates @ both.reshape(2, 2)).ravel()

    year = solve_ivp(change, (0, 1), np.eye(2).ravel(), rtol=1e-10, atol=1e-12).y[:, -1].reshape(2, 2)
    exponent = np.log(np.abs(np.linalg.eigvals(year)).max())
    analysis = epigui.analyze(model)
    assert seasonal_growth(summarize(model)) == pytest.approx(exponent, abs=2e-3)
    assert exponent < 0 < np.log(analysis.thresholds["R0"]) and "dies out" in analysis.verdict


def test_a_chaotic_run_is_given_with_the_year_up_to_which_it_holds(tmp_path):
    model, times = case("cycle-biennial", amplitude=0.2, years=100), np.linspace(0, 100, 4001)
    with pytest.warns(UserWarning, match="Chaotic: after year"):
        run = epigui.simulate(model, times)
    early = times <= run.trusted_until
    assert 5 < run.trusted_until < 60 and run.error > model.tolerance
    exact = epigui.simulate(changed(model, years=run.trusted_until, tolerance=3e-3), times[early])
    assert np.abs(run.prevalence[early] - exact.prevalence).max() <= model.tolerance * run.prevalence.max()
    epigui.save_run(run, tmp_path / "run.csv")
    assert np.genfromtxt(tmp_path / "run.csv", delimiter=",", names=True)["trusted"].tolist() == early.tolist()
    view = Panel.of("series").view(Scene(Scenario(model, progress=Progress(model, run, 1.0, final=True))))
    assert view.caution.startswith("Chaotic") and "One possible course" in [mark.label for mark in view.legend()]
