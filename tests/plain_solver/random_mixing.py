"""The seeded random models, with each form of mixing that is a rate for a pair of people."""

import numpy as np

from tests.plain_solver.random_models import features_of, random_model

FORMS = ["frequency", "waifw", "waifw_by_frequency", "kernel", "kernel_by_frequency"]
_USUAL_PEOPLE = 400


def with_pair_rates(seed, without=()):
    """Seeds 0 to 19 give each form in each mode. `without` are the beginnings of features to leave out."""
    without = ("contact_", "timeline_on_a_layer", *without)
    model = random_model(seed, [name for name in features_of(seed) if not name.startswith(without)])
    form = FORMS[seed % len(FORMS)]
    rng = np.random.default_rng([seed, 2])
    mixing = {}
    if form != "frequency":
        model["parameters"]["own_age"] = rng.uniform(1, 2)
        mixing = _waifw(rng) if form.startswith("waifw") else _kernel(rng)
        if seed % 2 and not "timeline".startswith(without):
            model.setdefault("timelines", {})["own_age"] = {"years": [1, 3], "values": [1, 0.4]}
    if form.endswith("frequency"):
        mixing["frequency_dependent"] = True
        model["curves"]["infectiousness"] = _scaled(model["curves"]["infectiousness"], _USUAL_PEOPLE)
    return model | {"format": 3, "mixing": mixing}


def _waifw(rng):
    rows = rng.uniform(0.2, 1.8, (3, 3)).tolist()
    rows[0][0] = "own_age"
    rows[1][1] = "2*own_age"
    return {"ages": [0, 1.25, 3.5], "waifw": rows}


def _kernel(rng):
    elders = f"{rng.uniform(0.3, 1):.3f}*(a < 2.25)*exp(-((b - a - 2)/2)^2)"
    return {"kernel": f"own_age*exp(-((a - b)/{rng.uniform(1, 2):.3f})^2) + {elders} + 0.1"}


def _scaled(curve, factor):
    return f"{factor}*({curve})" if isinstance(curve, str) else curve | {"scale": factor * curve["scale"]}


def with_open_group(seed, without=()):
    """Even seeds have a form of mixing from here, and odd ones the usual. In some, the open group has children."""
    features = [name for name in features_of(seed // 2) if not name.startswith(without)]
    model = random_model(seed // 2, features) if seed % 2 else with_pair_rates(seed // 2, without)
    model["population"]["open_ended"] = True
    model["curves"]["mortality"] += " + 0.05*a*(a >= 4)"  # faster than any of these populations shrinks
    if seed % 3:
        model["curves"]["fertility"]["values"][-1] = 0.1
    if "campaigns" in model and seed % 4 < 2:
        model["campaigns"][0]["ages"][1] = 100
    if "ages" in model.get("mixing", {}) and seed % 5 < 3:
        model["mixing"]["ages"][-1] = model["population"]["max_age"]
    return model | {"format": 3}
