"""The seeded random models, with doses that follow one another, roll-outs and discounted outcomes."""

import numpy as np

from tests.plain_solver.random_mixing import with_open_group
from tests.plain_solver.random_models import _add_timeline, _on_grid, features_of, random_model

_ROUTINE = ("routine_dose", "dose_at_birth", "timeline_on_coverage")
_VACCINE = {"from": "S", "to": "R"}


def with_programme(seed):
    """Seeds 0 to 7 give each mode with and without an open group."""
    rng = np.random.default_rng([seed, 3])
    if seed // 4 % 2:
        model = with_open_group(2 * seed + 1, without=_ROUTINE)
    else:
        model = random_model(seed, [name for name in features_of(seed) if name not in _ROUTINE])
    if model["population"]["mode"] != "closed":
        _add_series(model, rng)
    _add_roll_out(model, rng)
    _add_costs(model, rng)
    return model | {"format": 3}


def _add_series(model, rng):
    """The second dose is capped by the first in some years."""
    model["parameters"] |= {"reach": 0.6, "return_visit": 0.35, "take": 0.6}
    ages = np.cumsum([_on_grid(rng, 0, 0.75), _on_grid(rng, 0.25, 1.5), _on_grid(rng, 0, 1)]).tolist()
    model["routine"] = [
        _VACCINE | {"age": ages[0], "coverage": "reach", "efficacy": "take"},
        _VACCINE | {"age": ages[1], "coverage": "return_visit", "efficacy": 0.8, "follows": True},
        _VACCINE | {"age": ages[2], "coverage": 0.1, "efficacy": 0.9, "follows": True},
    ]
    for name in ("reach", "take"):
        _add_timeline(model, name, rng)
    model["timelines"]["reach"]["interpolation"] = "step"  # so that the cap begins on the grid


def _add_roll_out(model, rng):
    model["parameters"] |= {"supply": rng.uniform(10, 16), "potency": 0.6}
    youngest = _on_grid(rng, 0, 1)
    ranges = [[youngest, youngest + 3.5], [4.5, 5]] if rng.random() < 0.5 else [[youngest + 0.25, 100], [0, 0.25]]
    roll_out = {"year": _on_grid(rng, 0, 1.5), "repeat": _on_grid(rng, 1.5, 2.5), "ages": ranges, "pace": "supply"}
    model.setdefault("campaigns", []).append(_VACCINE | roll_out | {"coverage": 0.95, "efficacy": "potency"})
    for name in ("supply", "potency"):
        if rng.random() < 0.6:
            _add_timeline(model, name, rng)


def _add_costs(model, rng):
    model["parameters"]["interest"] = rng.uniform(0.02, 0.2)
    burden = [{"time_in": ["E", "I"], "weight": "0.2 + a/10"}, {"count": "infections", "weight": "8 - a"}]
    bill = [{"count": "doses_given", "weight": "3 + a"}, {"count": "burden"}, {"count": "doses", "weight": 0.5}]
    added = {"burden": {"terms": burden, "discount": 0.1}, "bill": {"terms": bill, "discount": "interest"}}
    model["outcomes"] = model.get("outcomes", {}) | {"immunity": {"time_in": ["R"]}} | added
