"""Seeded random models whose ends differ: on both sides of the threshold, bistable, and with things that repeat."""

import numpy as np

import epigui
from tests.plain_solver.random_models import NEEDS, features_of, random_model

THRESHOLDS = {"far below": (0.3, 0.6), "bistable": (0.6, 0.85), "just above": (1.2, 1.6), "far above": (2, 4)}
"""Of the constant model, so whatever changes in time can take the run to the other side."""
REPEATS = ["nothing", "campaigns", "terms", "nothing", "births", "season", "campaigns and season"]
_REPLACED = {"season", "repeating_timeline", "repeating_campaign"}
_KEPT = 0.4
"""Of the features that a seed has. With more, the runs are slow, and an outside source hides most other ends."""


def lasting_model(seed):
    """Any 112 seeds in a row meet each population mode with each threshold and each kind of repeat."""
    rng = np.random.default_rng([seed, 2])
    mode, *further = features_of(seed)
    kept = [name for name in further if name not in _REPLACED and rng.random() < _KEPT]
    data = random_model(seed, [mode, *kept, *(NEEDS[name] for name in kept if name in NEEDS)])
    data["run"] = {"years": 30, "tolerance": 0.02}
    regime = list(THRESHOLDS)[seed // 4 % len(THRESHOLDS)]
    if regime == "bistable":
        _add_second_infections(data, rng.uniform(6, 12))
    if rng.random() < 0.5:
        data["initial"] = dict.fromkeys(data["initial"], 0) | {"I": 0 if seed % 9 == 5 else 1e-4}
    if seed % 5 == 3 and "above" in regime and mode in ("stationary", "stable"):
        data["format"] = 3
        data["run"]["start"] = "endemic"
    _add_repeats(data, REPEATS[seed % len(REPEATS)], rng)
    model = epigui.from_dict(data)
    held = model.replace({"population.mode": "stationary"}) if mode == "free" else model  # a free one has no threshold
    scaled = epigui.scale_to(held, "infectiousness", held.reproduction_number, rng.uniform(*THRESHOLDS[regime]))
    return scaled.replace({"population.mode": mode})


def _add_second_infections(data, weight):
    """They are more infectious than first ones, and only a large outbreak has many. Nothing else leads to them."""
    structure = data["structure"]
    structure["compartments"] += ["P", "A"]
    structure["infected"].append("A")
    weights = structure["infectious"]
    structure["infectious"] = (weights if isinstance(weights, dict) else dict.fromkeys(weights, 1)) | {"A": weight}
    structure["flows"] += [
        {"from": "I", "to": "P", "rate": "2"},
        {"from": "P", "to": "A", "rate": "10*force"},
        {"from": "A", "to": "P", "rate": "1"},
    ]
    if "mothers" in structure:
        structure["mothers"] += ["P", "A"]


def _add_repeats(data, kind, rng):
    timelines = data.setdefault("timelines", {})
    if "campaigns" in kind:
        campaign = {"year": 1, "from": "S", "to": "R", "share": rng.uniform(0.5, 0.95), "ages": [0, 5]}
        data.setdefault("campaigns", []).append(campaign | {"repeat": int(rng.choice([2, 3, 7]))})
    if "season" in kind:
        data["season"] = {"amplitude": rng.uniform(0.2, 0.8), "peak": rng.uniform(0, 1)}
    if kind == "terms":
        timelines["susceptibility"] = _on_and_off(rng.choice([0.1, 0.4, 2.5]), rng.choice([1, 1.5, 2]))
    if kind == "births":
        timelines["fertility"] = _on_and_off(rng.choice([0.3, 2.5]), rng.choice([1, 2]))


def _on_and_off(factor, period):
    return {"years": [0, period / 2], "values": [1, float(factor)], "interpolation": "step", "repeat": float(period)}
