"""Seeded random models such as a modeller might write: human lives, real diseases, and everyday programmes."""

import numpy as np

import epigui
from tests.cases import with_groups

COUNTRIES = ("Kenya", "India", "Brazil", "Nigeria", "Japan", "France")
DOSE_AGES = (0.0, 2 / 12, 0.5, 0.75, 1.0, 1.25)
SECOND_DOSE_AFTER = (1 / 12, 0.5, 0.75, 3.0)


def plausible_model(seed):
    """Infections last from five days to a year, R0 is from 1.2 to 18, and the run is of 30 years to 1e-3."""
    rng = np.random.default_rng([seed, 35])
    table = _sir(rng)
    for chance, add in FEATURES:
        if rng.random() < chance:
            add(table, rng)
    model = epigui.from_dict(table)
    if rng.random() < 0.3:
        model = model.replace({"mixing": {"frequency_dependent": True}})
        model = epigui.with_country(model, str(rng.choice(COUNTRIES)), projected=bool(rng.random() < 0.5))
    if rng.random() < 0.35:
        model = with_groups(model, int(rng.choice([3, 4, 5, 8, 16])))
    threshold = _spread(rng, 1.2, 18)
    model = epigui.scale_to(model, "infectiousness", "R0", threshold)
    if not model.is_projected and rng.random() < 0.2:  # only now, since a free population may have no R0
        model = model.replace({"population.mode": "free"})
    return _started(model, threshold, rng)


def _spread(rng, low, high):
    """Evenly in its logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _sir(rng):
    return {
        "format": 2,
        "model": "custom",
        "structure": {
            "compartments": ["S", "I", "R"],
            "infected": ["I"],
            "infectious": ["I"],
            "flows": [{"from": "S", "to": "I", "rate": "force"}, {"from": "I", "to": "R", "rate": "recovery"}],
        },
        "population": {"mode": str(rng.choice(["stationary", "stable"])), "max_age": 90, "births": 1e5},
        "parameters": {"recovery": _spread(rng, 1, 73)},
        "curves": {
            "mortality": "0.001 + 0.02*exp(-a) + 3e-5*exp(0.1*a)",
            "fertility": {"ages": [15, 27, 45], "values": [0, rng.uniform(0.06, 0.11), 0]},
            "susceptibility": "0.4 + 0.6*exp(-a/20)" if rng.random() < 0.4 else 1,
            "infectiousness": 1,
        },
        "initial": {"I": 1e-4},
        "run": {"years": 30, "tolerance": 1e-3},
    }


def _started(model, threshold, rng):
    """Near its endemic state, or at it."""
    if not model.is_free and rng.random() < 0.2:
        return model.replace({"run.start": "endemic"})
    immune = f"{0.94 * (1 - 1 / threshold):.3f}*(1 - exp(-a/{70 / threshold:.2f}))"
    infected = 0.015 / model.parameter("recovery")
    return model.replace({"initial.I": infected, "initial.R": immune})


def _flow(table, source, target, rate):
    table["structure"]["flows"].append({"from": source, "to": target, "rate": rate})


def _vaccinated(table):
    return "V" if "V" in table["structure"]["compartments"] else "R"


def _latency(table, rng):
    structure = table["structure"]
    structure["compartments"].insert(1, "E")
    structure["infected"].insert(0, "E")
    structure["flows"][0]["to"] = "E"
    _flow(table, "E", "I", f"{rng.uniform(0.6, 1.5):.2f}*recovery")


def _waning(table, rng):
    _flow(table, "R", "S", f"{_spread(rng, 0.02, 1):.3f}")


def _deaths(table, rng):
    table["structure"]["flows"].append({"from": "I", "rate": f"{_spread(rng, 0.001, 0.02):.4f}*recovery"})


def _maternal_antibodies(table, _rng):
    table["structure"]["compartments"].append("M")
    table["structure"]["births"] = {"others": {"S": 1}, "R": {"M": 1}}
    _flow(table, "M", "S", "3")


def _leaky_vaccine(table, rng):
    table["structure"]["compartments"].append("V")
    _flow(table, "V", table["structure"]["flows"][0]["to"], f"{rng.uniform(0.05, 0.3):.2f}*force")
    _flow(table, "V", "S", f"{_spread(rng, 0.01, 0.1):.3f}")


def _second_strain(table, rng):
    structure = table["structure"]
    structure["compartments"].append("J")
    structure["infected"].append("J")
    structure["forces"] = {"other": {"J": round(rng.uniform(0.8, 1.2), 3)}}
    _flow(table, "S", "J", "other")
    _flow(table, "J", "R", "recovery")
    table["initial"]["J"] = 1e-4


def _doses(table, rng):
    table["parameters"]["coverage"] = rng.uniform(0.3, 0.95)
    ages = [float(rng.choice(DOSE_AGES))]
    if rng.random() < 0.5:
        ages.append(ages[0] + float(rng.choice(SECOND_DOSE_AFTER)))
    table["routine"] = [{"age": age, "from": "S", "to": _vaccinated(table), "share": "0.9*coverage"} for age in ages]
    if rng.random() < 0.4:
        table["timelines"] = {"coverage": {"years": [2, 8], "values": [0, 1]}}


def _campaigns(table, rng):
    campaign = {"year": rng.uniform(1, 6), "from": "S", "to": _vaccinated(table), "share": rng.uniform(0.3, 0.9)}
    campaign["ages"] = [0.75, float(rng.choice([5, 15]))]
    if rng.random() < 0.7:
        campaign |= {"repeat": int(rng.integers(2, 6)), "until": 25}
    table["campaigns"] = [campaign]


def _dated_change(table, rng):
    table["changes"] = [{"year": rng.uniform(1, 10), "vary": "infectiousness", "factor": rng.uniform(0.3, 1.2)}]


def _season(table, rng):
    table["season"] = {"amplitude": rng.uniform(0.02, 0.2), "peak": 0}


FEATURES = (
    (0.4, _latency),
    (0.45, _waning),
    (0.5, _deaths),
    (0.35, _maternal_antibodies),
    (0.25, _leaky_vaccine),
    (0.1, _second_strain),
    (0.5, _doses),
    (0.3, _campaigns),
    (0.2, _dated_change),
    (0.12, _season),
)
