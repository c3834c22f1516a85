"""EpiGUI beside what users run today: ageing compartments in SciPy and in COPASI."""

import json
import time
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import epigui
from epigui.analysis.studies.sample import sample
from tests.cases import REFERENCE, case, changed

PLOT = Path(__file__).parents[2] / "docs" / "images" / "speed.png"


def timed(work, repeats=1):
    """The quickest of the repeats, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


class Bands:
    """Upwind ageing compartments of S and I; the rest of each band is immune."""

    def __init__(self, model, count):
        self.model, self.count, self.width = model, count, model.max_age / count
        ages = (np.arange(count) + 0.5) * self.width
        names = ("mortality", "fertility", "susceptibility", "infectiousness", "recovery")
        self.mu, self.beta, self.k1, self.k2, self.gamma = (model.curve(f"curves.{name}")(ages) for name in names)
        self.people = model.births * self.width / np.cumprod(1 + self.mu * self.width)
        infected = model.curve("initial.I")(ages)
        immune = model.curve("initial.R")(ages) if model.kind == "sirs" else 0
        self.start = np.concatenate([self.people * (1 - infected - immune), self.people * infected])
        self.inherited = model.parameter("vertical_transmission") * model.births * self.beta / (self.beta @ self.people)

    def change(self, _time, state):
        both = state.reshape(2, -1)
        well, ill = both
        caught, cured, born_ill = self.k1 * (self.k2 @ ill) * well, self.gamma * ill, self.inherited @ ill
        change = -(self.mu + 1 / self.width) * both
        change[:, 1:] += both[:, :-1] / self.width
        change[:, 0] += (self.model.births - born_ill, born_ill)
        change[0] += (cured if self.model.kind == "sis" else 0) - caught
        change[1] += caught - cured
        return change.ravel()

    def prevalence(self, times):
        found = solve_ivp(self.change, (0, times[-1]), self.start, "RK45", times, rtol=1e-6, atol=1e-14)
        return found.y[self.count :].sum(axis=0) / self.people.sum()


def slowness():
    """Of this machine, beside one on which SciPy's run of sis-endemic takes 3 s."""
    return timed(partial(Bands(case("sis-endemic", years=100), 6400).prevalence, np.linspace(0, 100, 998)))[0] / 3


def against_scipy():
    # Times that fall between the cohorts' shifts, where the error is largest.
    figure, times = Figure((8, 3.2), layout="constrained"), np.linspace(0, 100, 998)
    for axes, (name, goal) in zip(figure.subplots(1, 2), (("sis-endemic", 1e-4), ("sirs-measles", 1e-2)), strict=True):
        model = case(name, years=100)
        exact = epigui.simulate(changed(model, tolerance=goal / 50), times).prevalence
        curves = {"EpiGUI": [], "SciPy on ageing bands": []}
        for tolerance in (10 * goal, goal, goal / 10):
            seconds, run = timed(partial(epigui.simulate, changed(model, tolerance=tolerance), times), 5)
            curves["EpiGUI"].append((seconds, np.abs(run.prevalence - exact).max() / exact.max()))
        for count in (400, 1600, 6400):
            seconds, found = timed(partial(Bands(model, count).prevalence, times))
            curves["SciPy on ageing bands"].append((seconds, np.abs(found - exact).max() / exact.max()))
        (ours, our_error), (theirs, their_error) = curves["EpiGUI"][1], curves["SciPy on ageing bands"][-1]
        print(f"{name}, 100 years to {goal:g}: {1e3 * ours:.0f} ms, error {our_error:.0e}; ", end="")
        print(f"SciPy at 6,400 bands {theirs:.1f} s, error {their_error:.0e}; {theirs / ours:.0f}x")
        for label, points in curves.items():
            axes.loglog(*np.transpose(points), "o-", label=label)
        axes.set(title=name, xlabel="Seconds", ylabel="Error of prevalence ÷ its peak")
    figure.axes[0].legend(frameon=False)
    figure.savefig(PLOT, dpi=100)
    vaccinated = case("sirs-vaccinated")
    sample(vaccinated)
    seconds, _ = timed(partial(epigui.sweep, vaccinated, "infectiousness", 0, 2))
    print(f"sirs-vaccinated, 200-value diagram: {seconds:.1f} s")


def against_copasi(count=160):
    model, bands = case("sirs-school"), Bands(case("sirs-school"), count)
    expected = json.loads((REFERENCE / "sirs-school.json").read_text())["equilibria"][1]
    ours, _ = timed(lambda: epigui.analyze(model), 5)
    print(f"sirs-school, steady states and roots: {1e3 * ours:.0f} ms")
    well = bands.people * np.exp(-np.cumsum(bands.k1) * bands.width * expected["force"])
    near_answer = (well, well * bands.k1 * expected["force"] / bands.gamma)
    for label, start in (("the model's initial state", bands.start.reshape(2, -1)), ("near the answer", near_answer)):
        theirs, cases = copasi_steady_state(bands, *start)
        age = cases @ ((np.arange(count) + 0.5) * bands.width) / cases.sum()
        error = age / expected["mean_age_at_infection"] - 1
        print(f"COPASI at {count} bands from {label}: {theirs:.2f} s, mean age {error:+.1%} off; {theirs / ours:.0f}x")


def copasi_steady_state(bands, well, ill):
    """The seconds that its task takes, and the cases in each band."""
    import basico

    count = bands.count
    basico.new_model(name="school")
    for k in range(count):
        basico.add_species(f"S{k}", initial_concentration=well[k])
        basico.add_species(f"I{k}", initial_concentration=ill[k])
    basico.add_parameter(
        "force", status="assignment", expression=" + ".join(f"{bands.k2[k]}*[I{k}]" for k in range(count))
    )
    for k in range(count):
        caught = f"{bands.k1[k]}*Values[force]*[S{k}]"
        arriving = [f"{1 / bands.width}*[{each}{k - 1}]" if k else str(float(each == "S")) for each in "SI"]
        basico.set_species(
            f"S{k}", exact=True, status="ode", expression=f"{arriving[0]} - {1 / bands.width}*[S{k}] - {caught}"
        )
        leaving = 1 / bands.width + bands.gamma[k]
        basico.set_species(f"I{k}", exact=True, status="ode", expression=f"{arriving[1]} - {leaving}*[I{k}] + {caught}")
    basico.set_task_settings(
        "Steady-State", {"problem": {"JacobianRequested": True, "StabilityAnalysisRequested": True}}
    )
    seconds, _ = timed(basico.run_steadystate)
    found = basico.get_species()["concentration"]
    return seconds, bands.k1 * np.array([found[f"S{k}"] for k in range(count)])
