"""Models as large and awkward as real work, many random ones, and how cost grows with size."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np

import epigui
from epigui.analysis.engine.counting import fine_grid
from epigui.analysis.engine.solving import solved
from epigui.analysis.engine.warm_up import compile_everything
from epigui.analysis.solve_request import CountGrid, Keep, KeptRun
from epigui.model.file.examples import gallery
from tests.benchmarks.solvers import timed
from tests.cases import AGE_KINDS, case, near_threshold, random_model, with_groups

SHARED = Path(__file__).parents[3] / "shared" / "benchmarks"
STAND_INS = {
    "kenya-16": lambda: in_kenya(16),
    "kenya-85": lambda: in_kenya(85),
    "near-threshold": near_threshold,
}


def in_kenya(groups):
    """With made-up contacts."""
    model = epigui.with_country(epigui.example("measles"), "Kenya").replace({"run.years": 20})
    return epigui.scale_to(with_groups(model, groups), "infectiousness", "R0", 14)


def heavy(name):
    return epigui.load(path) if (path := SHARED / f"{name}.toml").exists() else STAND_INS[name]()


def afresh(work, model, repeats):
    """The quickest of several, each on a slightly different model, so that nothing comes from a cache."""
    curve = model.curve("curves.infectiousness")
    models = [model.replace({"curves.infectiousness": curve.scaled(1 + 1e-6 * k)}) for k in range(repeats)]
    return min((timed(partial(work, each)) for each in models), key=lambda pair: pair[0])


def large_models():
    compile_everything()
    print("the shared benchmarks" if SHARED.exists() else "stand-ins for the shared benchmarks")
    for name, repeats in (("kenya-16", 4), ("kenya-85", 2), ("near-threshold", 4)):
        seconds, found = afresh(epigui.analyze, heavy(name), repeats)
        is_certified = all(state.stable is not None for state in found.equilibria)
        print(f"{name}: analyze {seconds:.2f} s, {'certified' if is_certified else 'not certified'}; ", end="")
        print(f"simulate {afresh(epigui.simulate, heavy(name), repeats)[0]:.2f} s")


def awkward_model(seed):
    """Rough curves and infections from slow to fast. A third are near their threshold, and a quarter have a matrix."""
    rng = np.random.default_rng(seed)
    model = random_model(AGE_KINDS[seed % 4], 5000 + seed).replace({"run.years": 100})
    if model.kind == "si":
        return model
    model = model.replace({"curves.recovery": model.curve("curves.recovery").scaled(np.exp(rng.uniform(0, 3)))})
    model = with_groups(model, rng.integers(2, 17)) if rng.random() < 1 / 3 else model
    threshold = rng.uniform(0.95, 1.05) if rng.random() < 4 / 9 else np.exp(rng.uniform(-0.5, 2.5))
    return epigui.scale_to(model, "infectiousness", model.reproduction_number, threshold)


def random_models(count=320):
    compile_everything()
    warnings.simplefilter("ignore")
    seconds, states, refused = {}, [], 0
    for seed in range(count):
        try:
            model = awkward_model(seed)
            states += [state.stable for state in epigui.analyze(model).equilibria]
            seconds[seed] = timed(partial(epigui.simulate, model))[0]
        except epigui.InputError as error:
            refused += 1
            print(f"seed {seed}: {error}")
    slow = {seed: round(each, 1) for seed, each in seconds.items() if each > 2}
    print(
        f"{count} random models, {refused} refused: median run {1e3 * np.median([*seconds.values()]):.0f} ms; ", end=""
    )
    print(f"{len(slow)} over 2 s {slow}; {states.count(None)} of {len(states)} states not certified")


def chain(stages):
    """An infection that passes through this many stages, and then leaves no immunity."""
    names = ["S", *(f"I{k}" for k in range(1, stages + 1))]
    flows = [{"from": "S", "to": "I1", "rate": "susceptibility*force"}]
    flows += [
        {"from": a, "to": b, "rate": f"{stages}*recovery"} for a, b in zip(names[1:], [*names[2:], "S"], strict=True)
    ]
    table = epigui.editable_copy(case("sis-endemic")).to_dict()
    structure = {"compartments": names, "infected": names[1:], "infectious": names[1:], "flows": flows}
    return epigui.from_dict(table | {"structure": structure, "initial": {"I1": 0.01}})


def growth():
    compile_everything()
    pairs = {
        "groups, 8 to 80": (in_kenya(8), in_kenya(80)),
        "compartments, 3 to 30": (chain(2), chain(29)),
        "years, 1,000 to 10,000": (case("sis-endemic", years=1000), case("sis-endemic", years=10_000)),
    }
    for what, models in pairs.items():
        for work in (epigui.analyze, epigui.simulate):
            small, large = (afresh(work, each, 2)[0] for each in models)
            print(f"ten times the {what}: {work.__name__} {small:.3f} s to {large:.3f} s, {large / small:.1f} times")


def cost_of_counts():
    """A run with its counts against the run alone, over the gallery's examples that have ages."""
    compile_everything()
    examples = [epigui.example(name) for names in gallery().values() for name in names]
    ratios = {"by year in five bands": [], "on the fine grid of the Outcomes view": []}
    for model in (model for model in examples if model.structure.has_ages):
        usual = epigui.outcomes(model)
        grids = CountGrid(tuple(usual.ages), tuple(usual.times)), fine_grid(model)
        alone, _ = afresh(partial(solved, keep=Keep(KeptRun())), model, 3)
        for of_grid, grid in zip(ratios.values(), grids, strict=True):
            counted, _ = afresh(partial(solved, keep=Keep(KeptRun(), grid)), model, 3)
            of_grid.append(counted / alone)
    for name, of_grid in ratios.items():
        print(f"counted {name}: median {np.median(of_grid):.2f} times the run, at most {max(of_grid):.1f}")
