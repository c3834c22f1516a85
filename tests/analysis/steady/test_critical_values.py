"""Every critical value that is printed is held against Rv."""

import re

import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.solving import engine_of, summarize_in
from epigui.analysis.steady.thresholds import thresholds
from epigui.analysis.text.coverage_sentences import coverage_remarks
from epigui.model.changing.stated_year import stated_year
from tests.cases import case, pasted_coverage, plain
from tests.plain_solver.random_models import features_of, random_model

SHARES = ["0.9*coverage", "efficacy*coverage", "coverage*(1 - dropout)", "1 - exp(-effort)", "0.6"]
VALUES = {"efficacy": 0.9, "dropout": 0.2, "effort": 0.7}
NAME = r"(?P<name>coverage at [\w. ]+?|\w+)"
AMOUNT = r"(?P<amount>[\d.e−\u202f]+%?)"
CLAIMS = [
    rf"Rᵥ (?P<way>falls|rises) to 1 when {NAME} reaches {AMOUNT}\.",
    rf"Even {AMOUNT} {NAME} is not enough: Rᵥ would still be (?P<rv>[\d.]+)\.",
    r"No value of (?P<name>effort) is enough: Rᵥ would be (?P<rv>[\d.]+) at best\.",
    r"Rᵥ is below 1 whatever the value of (?P<name>effort)\.",
    rf"Rᵥ is below 1 even with {AMOUNT} {NAME}\.(?!\d)",
]


def remarks(model, year=None, digits=3):
    summary = summarize_in(stated_year(model, year))
    return coverage_remarks(engine_of(model).with_programme(summary), digits)


def rv(model):
    """On a very fine mesh. A summary would spend most of its time on the steady states."""
    return thresholds(AgeSystem(model, model_mesh(model).split(8)))["Rv"].value


def with_dose(share, **parameters):
    values = {f"parameters.{name}": value for name, value in parameters.items()}
    dose = {"age": 0, "from": "S", "to": "R", "share": share}
    model = plain("sirs", recovery=2).replace({"routine": [dose], **values})
    return epigui.scale_to(model, "infectiousness", "R0", 4)


def test_two_doses_that_share_a_parameter_have_one_statement():
    assert remarks(case("now-shared-coverage")) == ["Rᵥ falls to 1 when coverage reaches 71.6%."]


@pytest.mark.parametrize(
    ("share", "now", "value", "remark"),
    [
        ("0.7*p", 0.5, None, "Even 100% p is not enough: Rᵥ would still be 1.2."),
        ("1 - p", 0.1, 0.25, "Rᵥ rises to 1 when p reaches 25%."),
        ("0.5*(1 - p)", 0.1, None, "Even 0% p is not enough: Rᵥ would still be 2."),
        ("0.8 + 0.1*p", 0.5, None, "Rᵥ is below 1 even with 0% p."),
        ("p/100", 60, 75, "Rᵥ falls to 1 when p reaches 75."),
        ("1 - exp(-p)", 0.5, np.log(4), "Rᵥ falls to 1 when p reaches 1.39."),
        ("1.25*p", 0.1, 0.6, "Rᵥ falls to 1 when p reaches 60%."),
        ("2*p*(1 - p)", 0.1, None, "No value of p is enough: Rᵥ would be 2 at best."),
    ],
)
def test_closed_forms(share, now, value, remark):
    """A dose at birth leaves Rv = R0·(1 − share)."""
    model = with_dose(share, p=now)
    assert epigui.analyze(model).critical_values == {"p": pytest.approx(value)}
    assert remarks(model) == [remark]


def test_a_timeline_is_said_to_be_part_of_the_value():
    (remark,) = remarks(pasted_coverage())
    assert remark.endswith("%. In year 2024, coverage is 70%.")


def random_programme(seed):
    """Any features, with a second dose, a parameter that is also in a rate, and an R0 on either side of enough."""
    rng = np.random.default_rng([seed, 7])
    seed = 4 * seed + seed % 2  # stationary or stable
    table = random_model(seed, {*features_of(seed), "routine_dose"})
    share = SHARES[rng.integers(len(SHARES))]
    table["routine"].append({"age": 0.25, "from": "S", "to": "R", "share": share})
    table["parameters"] |= {name: value for name, value in VALUES.items() if name in share}
    if rng.random() < 0.5:
        table["structure"]["flows"].append({"from": "S", "to": "R", "rate": "0.2*coverage"})
    model = epigui.from_dict(table)
    year = float(rng.uniform(0, 6))
    factor = rng.uniform(0.7, 1.6) / rv(model.at(year))
    return model.replace({"curves.infectiousness": model.curve("curves.infectiousness").scaled(factor)}), year


def with_value(model, name, value):
    if name in model.structure.keys:
        return model.replace({f"parameters.{name}": value})
    routine = model["routine"]
    for entry, dose in zip(routine, model.routine, strict=True):
        if name.endswith(f"at {dose.when}") and dose.coverage == SHARES[-1]:
            entry["share"] = value
    return model.replace({"routine": routine})


@pytest.mark.parametrize("seed", range(12))
def test_what_is_printed_holds_against_rv(seed):
    model, year = random_programme(seed)
    constant = model.at(year)
    printed = remarks(model, year, digits=7)
    assert printed
    scope = "Without campaigns, " if model.campaigns else ""
    for remark in printed:
        matches = (re.match(scope + pattern, remark, re.IGNORECASE) for pattern in CLAIMS)
        claim = next(filter(None, matches)).groupdict()
        extreme_effort = "1000" if "rv" in claim else "0"
        amount = claim.get("amount", extreme_effort).replace("−", "-").replace("\u202f", "")
        value = float(amount[:-1]) / 100 if amount.endswith("%") else float(amount)
        there = rv(with_value(constant, claim["name"], value))
        if "way" in claim:
            assert there == pytest.approx(1, abs=1e-4), remark
            just_before = rv(with_value(constant, claim["name"], 0.97 * value))
            assert (just_before > there) == (claim["way"] == "falls"), remark
        elif "rv" in claim:
            assert 1 < there == pytest.approx(float(claim["rv"]), rel=1e-4), remark
            assert there <= rv(constant) + 1e-6, remark
        else:
            assert rv(constant) - 1e-6 <= there < 1, remark
