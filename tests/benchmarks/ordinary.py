"""Everyday work from Python: a model's analysis, verdict and run, and the uncertainty of an example."""

import warnings
from functools import partial

import numpy as np

import epigui
from epigui.analysis.engine.warm_up import compile_everything
from epigui.analysis.text.uncertainty_sentences import numerical_error
from tests.benchmarks.heavy import SHARED, afresh
from tests.benchmarks.plausible import plausible_model
from tests.benchmarks.solvers import timed

KENYAN_RANGES = {"infectiousness": (0.8, 1.25), "efficacy": (0.8, 0.9), "fatality": (0.5, 2)}
SEEDS = range(2000, 2200)
TOO_SLOW = 3


def seconds_for_each_step(model):
    analysing, analysis = timed(partial(epigui.analyze, model))
    return analysing, timed(lambda: analysis.verdict)[0], timed(partial(epigui.simulate, model))[0]


def once_slow():
    compile_everything()
    paths = sorted(SHARED.glob("slow-*.toml"))
    for path in paths:
        seconds, steps = afresh(seconds_for_each_step, epigui.load(path), 3)
        print(
            f"{path.stem}: {seconds:.1f} s; analysis {steps[0]:.1f} s, verdict {steps[1]:.1f} s, run {steps[2]:.1f} s"
        )
    if not paths:
        print("the shared benchmarks are not here")


def plausible_models():
    compile_everything()
    warnings.simplefilter("ignore")
    steps = {}
    for seed in SEEDS:
        try:
            steps[seed] = seconds_for_each_step(plausible_model(seed))
        except epigui.InputError as error:
            print(f"seed {seed}: {error}")
    totals = np.sum(list(steps.values()), axis=1)
    median, most = np.percentile(totals, [50, 90])
    print(
        f"{len(steps)} plausible models, analysis, verdict and run: median {median:.2f} s, 90% within {most:.1f} s, "
        f"{np.mean(totals <= TOO_SLOW):.1%} within {TOO_SLOW} s, slowest {totals.max():.1f} s"
    )
    for seed, seconds in steps.items():
        if sum(seconds) > TOO_SLOW:
            print(f"seed {seed}: analysis {seconds[0]:.1f} s, verdict {seconds[1]:.1f} s, run {seconds[2]:.1f} s")


def kenyan_draws():
    compile_everything()
    model = epigui.example("measles-kenya")
    epigui.uncertainty(model, KENYAN_RANGES, draws=20, runs=False)
    for seed in range(3):
        seconds, found = timed(partial(epigui.uncertainty, model, KENYAN_RANGES, draws=100, seed=seed))
        print(f"measles-kenya against no programme, 100 draws: {seconds:.1f} s; error {numerical_error(found)}")
