"""How often the 95% intervals of a calibration hold the truth, on seeded synthetic data."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import epigui
from tests.cases import plain

REPEATS = 200
ENDEMIC = plain("sirs", recovery=0.5, infectiousness=0.04)
OUTBREAK = plain("sirs", mode="closed", births=200, recovery=100, infectiousness=0.025, I=1e-3, years=0.1)


def surveyed(rng):
    ages, state = np.arange(1.0, 40, 3), epigui.analyze(ENDEMIC).equilibria[-1]
    positive = rng.binomial(40, -np.expm1(-state.force * ages))
    return ENDEMIC, {"kind": "serology", "rows": np.transpose([ages, positive, 40 + 0 * ages])}, ["infectiousness"]


def ill(rng):
    times = np.linspace(0.004, 0.08, 20)
    numbers = rng.poisson(0.2 * epigui.simulate(OUTBREAK, times).totals["I"])
    return (
        OUTBREAK,
        {"kind": "prevalence", "rows": np.transpose([times, numbers]), "reported": 0.2},
        ["infectiousness", "recovery"],
    )


def reported(rng):
    edges = np.linspace(0, 0.08, 29)
    means = epigui.outcomes(OUTBREAK, [0], times=edges).counts["infections"][:, 0]
    rows = np.transpose([edges[:-1], edges[1:], 0 * means, 50 + 0 * means, rng.poisson(rng.gamma(8, means / 8))])
    return OUTBREAK, {"kind": "cases", "rows": rows, "noise": "negative binomial"}, ["infectiousness"]


def trial(make, seed):
    model, data, names = make(np.random.default_rng(seed))
    fit = epigui.calibrate(model, data, names)
    truths = [(1.0, fit.intervals[name]) for name in names]
    truths.append((epigui.analyze(model).thresholds["R0"], fit.threshold_intervals["R0"]))
    return [*(low <= truth <= high for truth, (low, high) in truths), bool(fit.warnings)]


def coverage():
    with ProcessPoolExecutor() as pool:
        for make in (surveyed, ill, reported):
            *held, warned = np.mean(list(pool.map(trial, [make] * REPEATS, range(REPEATS))), axis=0)
            shares = ", ".join(f"{each:.1%}" for each in held)
            print(f"{make.__name__}: each estimate and then R0 covered in {shares}; warned in {warned:.1%}", flush=True)
