"""Seeded random models, each a short-lived SEIRS model with about half of the features that a file can have.

Whatever jumps does so at a multiple of GRID, as the plain solver needs. Most oldest ages keep those jumps off the
edges of EpiGUI's own cells.
"""

import numpy as np

GRID = 0.25
YEARS = 6
MODES = ["stationary", "stable", "free", "closed"]

FEATURES = {}
NEEDS = {
    "boosting_of_carriers": "relapse",
    "timeline_on_a_layer": "contact_layers",
    "timeline_on_a_weight": "weighted_outcomes",
    "timeline_on_the_cost_of_doses": "weighted_outcomes",
    "timeline_on_coverage": "routine_dose",
}
CONFLICTS = [
    {"contact_matrix", "contact_layers"},
    {"contact_matrix", "timeline_on_a_layer"},
    {"vertical_transmission", "births_table"},
    {"closed", "vertical_transmission"},
    {"closed", "births_table"},
    {"closed", "few_mothers"},
    {"closed", "changing_demography"},
    {"closed", "routine_dose"},
    {"closed", "dose_at_birth"},
    {"closed", "timeline_on_coverage"},
]


def can_meet(first, second):
    return {first, second} not in CONFLICTS and not {first, second} <= set(MODES)


def features_of(seed):
    """A population mode and the names of further features."""
    rng = np.random.default_rng([seed, 0])
    chosen = [MODES[seed % len(MODES)]]
    for name in rng.permutation(list(FEATURES)).tolist():
        if rng.random() < 0.55 and all(can_meet(name, other) for other in chosen):
            chosen += [name, NEEDS.get(name)]
    return [name for name in [*MODES, *FEATURES] if name in chosen]


def random_model(seed, features):
    """The dictionary of a model file. Each feature draws its own numbers, so that one can be left out alone."""
    (mode,) = set(MODES) & set(features)
    model = _base(mode, np.random.default_rng([seed, 1]))
    for name, add in FEATURES.items():
        if name in features:
            add(model, np.random.default_rng([seed, *name.encode()]))
    return model


def _base(mode, rng):
    return {
        "format": 2,
        "model": "custom",
        "structure": {
            "compartments": ["S", "E", "I", "R"],
            "infected": ["E", "I"],
            "infectious": ["I"],
            "flows": [
                {"from": "S", "to": "E", "rate": "force"},
                {"from": "E", "to": "I", "rate": "1/latency"},
                {"from": "I", "to": "R", "rate": "recovery"},
                {"from": "R", "to": "S", "rate": "waning*(1 + a/5)"},
            ],
        },
        "population": {"mode": mode, "max_age": _on_grid(rng, 5, 7), "births": 100},
        "parameters": {"latency": rng.uniform(0.6, 1.2), "waning": rng.uniform(0.05, 0.3)},
        "curves": {
            "mortality": f"{rng.uniform(0.01, 0.1):.3f} + 0.1*exp(-a) + 0.003*a^2",
            "fertility": {"ages": [_on_grid(rng, 0, 1.5), 2.5, 4.5], "values": [0.1, rng.uniform(0.3, 1), 0]},
            "susceptibility": _curve(rng, 1),
            "infectiousness": _curve(rng, 0.006),
            "recovery": _curve(rng, 0.8),
        },
        "initial": {"E": 0.02, "I": _curve(rng, 0.04), "R": "0.3*(1 - exp(-a/2))"},
        "run": {"years": YEARS, "tolerance": 3e-4},
    }


def _on_grid(rng, low, high):
    return GRID * round(rng.uniform(low, high) / GRID)


def _shape(rng):
    return str(rng.choice(["linear", "step", "smooth"]))


def _curve(rng, size):
    if rng.random() < 0.25:
        return f"{size}*(0.7 + 0.3*sin(a) + 0.5*({_on_grid(rng, 0.5, 2)} <= a < {_on_grid(rng, 2.5, 4.5)}))"
    ages = [0, _on_grid(rng, 0.5, 2), _on_grid(rng, 2.5, 4.5)]
    return {"ages": ages, "values": rng.uniform(0.5, 1.5, 3).tolist(), "interpolation": _shape(rng), "scale": size}


def _add_timeline(model, name, rng, highest=1.6):
    years = [_on_grid(rng, 0, 1), _on_grid(rng, 1.5, 3), _on_grid(rng, 3.5, 5)]
    timeline = {"years": years, "values": rng.uniform(0.4, highest, 3).tolist(), "interpolation": _shape(rng)}
    model.setdefault("timelines", {})[name] = timeline


def _add_change(model, name, year, rng):
    model.setdefault("changes", []).append({"year": year, "vary": name, "factor": rng.uniform(0.5, 1.5)})


def _add_flow(model, source, target, rate, **further):
    model["structure"]["flows"].append({"from": source, "to": target, "rate": rate, **further})


def _add_control(model, name):
    model["structure"].setdefault("controls", []).append(name)


def _add_routine_dose(model, age, rng):
    model["parameters"].setdefault("coverage", rng.uniform(0.4, 0.9))
    dose = {"age": age, "from": "S", "to": "R", "share": f"{rng.uniform(0.5, 1):.2f}*coverage"}
    model.setdefault("routine", []).append(dose)


def _add_campaign(model, when, rng):
    campaign = {
        "from": str(rng.choice(["S", "S", "E"])),
        "to": "R",
        "share": rng.uniform(0.2, 0.8),
        "ages": [_on_grid(rng, 0, 1.5), _on_grid(rng, 2, 5)],
    }
    model.setdefault("campaigns", []).append(campaign | when)


def _contacts(rng, size):
    return (size * rng.uniform(0.2, 1.8, (3, 3))).tolist()


def _groups(rng):
    return [0, _on_grid(rng, 0.75, 2), _on_grid(rng, 2.75, 4)]


def feature(add):
    """Features are added to a model in the order in which they stand here."""
    FEATURES[add.__name__] = add
    return add


@feature
def real_start(model, rng):
    model["population"]["start"] = _curve(rng, 80)


@feature
def contact_matrix(model, rng):
    model["mixing"] = {"ages": _groups(rng), "contacts": _contacts(rng, 0.4)}


@feature
def contact_layers(model, rng):
    model["mixing"] = {"ages": _groups(rng), "layers": {"home": _contacts(rng, 0.2), "school": _contacts(rng, 0.2)}}


@feature
def several_forces(model, rng):
    """A second strain, which the first gives some protection against."""
    structure = model["structure"]
    structure["compartments"].append("J")
    structure["infected"].append("J")
    structure["infectious"] = {"I": 1, "E": "0.1 + 0.02*a"}
    structure["forces"] = {"second": {"J": f"{rng.uniform(0.5, 1):.2f}*(1 + a/10)", "I": 0.1}}
    model["initial"]["J"] = 0.02
    _add_flow(model, "S", "J", "second")
    _add_flow(model, "R", "J", "0.3*second")
    _add_flow(model, "J", "R", "0.9")


@feature
def stages(model, rng):
    model["structure"]["stages"] = {"E": 2, str(rng.choice(["I", "R"])): int(rng.integers(2, 4))}


@feature
def reinfection(model, rng):
    _add_flow(model, "R", "E", f"{rng.uniform(0.1, 0.5):.2f}*force")
    _add_flow(model, "E", "I", "0.2*force")


@feature
def relapse(model, rng):
    model["structure"]["compartments"].append("L")
    model["initial"]["L"] = 0.05
    _add_flow(model, "I", "L", "0.3")
    _add_flow(model, "L", "I", f"{rng.uniform(0.05, 0.4):.2f}")


@feature
def boosting(model, rng):
    model["structure"]["compartments"].append("B")
    _add_flow(model, "R", "B", f"{rng.uniform(0.2, 1):.2f}*force")
    _add_flow(model, "B", "R", "0.4")


@feature
def boosting_of_carriers(model, rng):
    """They could relapse before and they still can, so this is no infection."""
    model["structure"]["compartments"].append("K")
    _add_flow(model, "L", "K", f"{rng.uniform(0.2, 1):.2f}*force")
    _add_flow(model, "K", "L", "0.4")


@feature
def outside_source(model, rng):
    model["curves"]["spillover"] = _curve(rng, 0.03)
    _add_flow(model, "S", "E", "spillover")


@feature
def deadly(model, rng):
    model["curves"]["virulence"] = _curve(rng, 0.3)
    _add_flow(model, "I", "death", "virulence")


@feature
def vertical_transmission(model, rng):
    model["parameters"]["vertical_transmission"] = rng.uniform(0.2, 0.9)


@feature
def births_table(model, rng):
    """With maternal antibodies."""
    model["structure"]["compartments"].append("M")
    model["parameters"]["perinatal"] = rng.uniform(0.1, 0.6)
    model["structure"]["births"] = {
        "others": {"S": 1},
        "I": {"S": "1 - perinatal", "E": "perinatal"},
        "R": {"S": 0.2, "M": 0.8},
    }
    _add_flow(model, "M", "S", "1.5")


@feature
def few_mothers(model, rng):
    barren = "E" if "births" in model["structure"] else rng.choice(["E", "I"])
    model["structure"]["mothers"] = [name for name in model["structure"]["compartments"] if name != barren]


@feature
def control(model, rng):
    model["curves"]["vaccination"] = _curve(rng, 0.15)
    _add_control(model, "vaccination")
    _add_flow(model, "S", "R", "vaccination")


@feature
def control_within_a_rate(model, rng):
    model["parameters"]["treatment"] = rng.uniform(0.1, 0.5)
    _add_control(model, "treatment")
    _add_flow(model, "I", "S", "0.2 + treatment*(a > 1.25)")


@feature
def season(model, rng):
    model["season"] = {"amplitude": rng.uniform(0.1, 0.5), "peak": rng.uniform(0, 1)}


@feature
def dated_changes(model, rng):
    twice = str(rng.choice(["infectiousness", "recovery"]))
    _add_change(model, twice, _on_grid(rng, 0, 2), rng)
    _add_change(model, twice, _on_grid(rng, 3, 5), rng)
    _add_change(model, str(rng.choice(["susceptibility", "waning"])), _on_grid(rng, 1, 5), rng)


@feature
def changing_demography(model, rng):
    with_timeline, with_change = rng.permutation(["mortality", "fertility"]).tolist()
    _add_timeline(model, with_timeline, rng)
    _add_change(model, with_change, _on_grid(rng, 0.5, 4), rng)


@feature
def routine_dose(model, rng):
    _add_routine_dose(model, _on_grid(rng, 0.25, 3), rng)


@feature
def dose_at_birth(model, rng):
    _add_routine_dose(model, 0, rng)


@feature
def campaign(model, rng):
    _add_campaign(model, {"year": _on_grid(rng, 0.25, 5)}, rng)


@feature
def campaign_at_the_start(model, rng):
    _add_campaign(model, {"year": 0}, rng)


@feature
def repeating_campaign(model, rng):
    when = {"year": _on_grid(rng, 0.25, 2), "repeat": _on_grid(rng, 1, 2)}
    if rng.random() < 0.5:
        when["until"] = when["year"] + 2 * when["repeat"] - _on_grid(rng, 0, 0.25)
    _add_campaign(model, when, rng)


@feature
def timeline_on_a_curve(model, rng):
    _add_timeline(model, str(rng.choice(["infectiousness", "recovery"])), rng)


@feature
def timeline_on_a_parameter(model, rng):
    """On the waning, and on whichever parameters of births and controls the model has."""
    for name in ["waning", "vertical_transmission", "perinatal", "treatment"]:
        if name in model["parameters"]:
            _add_timeline(model, name, rng, highest=1.1)


@feature
def timeline_on_a_layer(model, rng):
    _add_timeline(model, "school", rng)


@feature
def timeline_on_coverage(model, rng):
    _add_timeline(model, "coverage", rng, highest=1.1)


@feature
def repeating_timeline(model, rng):
    years = [0, _on_grid(rng, 0.5, 0.75), 1.25]
    timeline = {"years": years, "values": rng.uniform(0.5, 1.5, 3).tolist(), "interpolation": _shape(rng)}
    model.setdefault("timelines", {})["susceptibility"] = timeline | {"repeat": _on_grid(rng, 1.5, 2.5)}


@feature
def named_flows(model, rng):
    """One flow has a name of its own, and two share one."""
    flows = model["structure"]["flows"]
    alone, *together = rng.choice(len(flows), size=3, replace=False)
    flows[alone]["name"] = "alone"
    for index in together:
        flows[index]["name"] = "together"


@feature
def weighted_outcomes(model, rng):
    model["curves"]["severity"] = _curve(rng, 0.1)
    model["outcomes"] = {
        "admissions": {"count": "infections", "weight": "severity"},
        "years_lost": {"count": "deaths", "weight": "8 - a"},
        "cost": {"count": "doses", "weight": "2 + a/3"},
    }


@feature
def timeline_on_a_weight(model, rng):
    model["parameters"]["price"] = 3
    model["outcomes"]["spending"] = {"count": "infections", "weight": "price*severity"}
    _add_timeline(model, "price", rng)


@feature
def timeline_on_the_cost_of_doses(model, rng):
    model["parameters"]["fee"] = 2
    model["outcomes"]["cost"]["weight"] = "fee + a/3"
    _add_timeline(model, "fee", rng)
