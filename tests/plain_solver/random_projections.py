"""The seeded random models, with curves over the years, and as projections."""

import numpy as np

from tests.plain_solver.random_mixing import with_open_group, with_pair_rates
from tests.plain_solver.random_models import _add_timeline, _on_grid, _shape, features_of, random_model
from tests.plain_solver.random_programmes import with_programme

_USUAL_PEOPLE = 400


def with_curves_over_years(seed):
    """Seeds 0 to 3 give each mode but the projected."""
    model = random_model(seed, features_of(seed)) | {"format": 3}
    _add_years(model, np.random.default_rng([seed, 4]))
    return model


def projection(seed):
    """In turn: with a programme, with a kernel or a matrix of rates, with an open group, and plain."""
    rng = np.random.default_rng([seed, 5])
    stationary = 4 * seed
    makers = [
        lambda: with_programme(stationary),
        lambda: with_pair_rates(4 + 8 * (seed // 4)),
        lambda: with_open_group(2 * stationary + 1),
        lambda: random_model(stationary, features_of(stationary)),
    ]
    model = makers[seed % 4]() | {"format": 3}
    if "mixing" not in model:
        model["mixing"] = {"frequency_dependent": True}
        model["curves"]["infectiousness"] = f"{0.006 * _USUAL_PEOPLE}*(1 + 0.2*sin(a))"
    model["population"]["mode"] = "projected"
    model["population"]["births"] = {"years": _years(rng), "values": rng.uniform(60, 160, 3).tolist()}
    _add_years(model, rng)
    migration = [_over_years(rng, -0.1, 0.1), "0.05*(a < 2.25) - 0.04", -0.03]
    model["curves"]["migration"] = migration[seed % 3]
    if seed % 2:
        _add_timeline(model, "migration", rng)
    return model


def _add_years(model, rng):
    curves = model["curves"]
    curves["mortality"] = _over_years(rng, 0.15, 0.4)
    curves["fertility"] = _over_years(rng, 0.3, 0.6)
    curves[str(rng.choice(["recovery", "susceptibility"]))] = _over_years(rng, 0.5, 1.3)
    if "severity" in curves:
        curves["severity"] = _over_years(rng, 0.05, 0.2)


def _years(rng):
    return [_on_grid(rng, -1, 1), _on_grid(rng, 1.5, 3), _on_grid(rng, 3.5, 7)]


def _over_years(rng, lowest, highest):
    return {
        "years": _years(rng),
        "ages": [0, _on_grid(rng, 0.5, 2), _on_grid(rng, 2.5, 4.5)],
        "values": rng.uniform(lowest, highest, (3, 3)).tolist(),
        "interpolation": _shape(rng),
    }
