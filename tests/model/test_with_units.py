"""Units in formulas and in parameters, and what is typed beside a unit."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.model.curves.curve import Formula
from epigui.model.with_units import DURATION, RATE, Unit, rate_as_typed, read_with_unit, typed_rate, typed_value
from tests.cases import plain

DAYS = Unit("day", DURATION)
PER_DAY = Unit("day", RATE)
PER_YEAR = Unit("year", RATE)
NAMED = {"latency": DAYS, "gamma": None}


def seir(latency, recovery, infectiousness, **parameters):
    flows = [("S", "E", "force"), ("E", "I", "1/latency"), ("I", "R", recovery)]
    structure = {"compartments": [*"SEIR"], "infected": ["E", "I"], "infectious": ["I"]}
    structure["flows"] = [{"from": source, "to": target, "rate": rate} for source, target, rate in flows]
    curves = {"mortality": 0, "fertility": 0, "susceptibility": 1, "infectiousness": infectiousness}
    return epigui.from_dict(
        {
            "model": "custom",
            "structure": structure,
            "population": {"mode": "closed", "max_age": 10, "births": 100},
            "parameters": {"latency": latency, **parameters},
            "curves": curves,
            "initial": {"I": 1e-3},
            "run": {"years": 0.5},
        }
    )


def in_days():
    return seir("3 days", "1/7 days", "0.00025/day")


def reopened(model, tmp_path):
    epigui.save(model, tmp_path / "model.toml")
    return epigui.load(tmp_path / "model.toml")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/7 days", 365.25 / 7),
        ("1/7days", 365.25 / 7),
        ("1/week", 365.25 / 7),
        ("1/7*days", 1 / 7 / 365.25),
        ("0.2/day", 73.05),
        ("1/7 per day", 365.25 / 7),
        ("18 months + 1 year", 2.5),
        ("6 months^2", 0.25),
        ("60%", 0.6),
        ("1 - 2.5 %", 0.975),
        ("a < 6 months", 1),
    ],
)
def test_a_number_and_its_unit_are_one_quantity(text, value):
    assert Formula(text)(np.array([0.4])) == pytest.approx([value], rel=1e-14)


def test_a_model_in_days_is_its_twin_in_years():
    twin = seir(3 / 365.25, "365.25/7", 0.00025 * 365.25)
    assert epigui.analyze(in_days()).thresholds["R0"] == pytest.approx(0.00025 * 1000 * 7, rel=1e-6)
    times = np.linspace(0, 0.5, 11)
    assert epigui.simulate(in_days(), times).prevalence == pytest.approx(epigui.simulate(twin, times).prevalence)


def test_the_equations_and_the_diagram_take_units(tmp_path):
    epigui.figure(seir("3 days", "60%/7 days + 0.01/day", 0.1), tmp_path / "model.svg", ["equations", "diagram"])
    assert "<svg" in (tmp_path / "model.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("model", "version"),
    [
        (plain("sis", recovery=52), 1),
        (plain("sis", recovery="1/week"), 3),
        (plain("sis", recovery="50%"), 3),
        (plain("sis", vertical_transmission="60%", years="18 months"), 1),
        (seir("3 days", "50", 1), 3),
        (seir(0.01, "1/7 days", 1), 3),
        (seir(0.01, "1/days", 1, days=0.02), 2),
        (seir(0.01, "1 per days", 1, days=0.02), 3),
    ],
)
def test_only_a_model_that_needs_units_is_saved_in_format_3(model, version, tmp_path):
    assert model.to_dict()["format"] == version
    assert reopened(model, tmp_path) == model


def test_a_name_of_the_users_own_wins_over_a_unit():
    assert seir(0.01, "1/days", 1, days=0.02).peak_rates[2] == pytest.approx(50)
    model = plain("sis").replace({"curves.recovery": "2*week", "parameters.week": 4})
    assert model.peak("curves.recovery") == 8
    assert Formula(typed_rate("0.2", PER_DAY, {"day": None}))(np.zeros(1)) == pytest.approx([73.05])


def test_a_parameter_keeps_its_unit_through_every_change(tmp_path):
    model = in_days()
    assert model["parameters.latency"] == "3 days"
    assert model.parameter("latency") == pytest.approx(3 / 365.25)
    assert model.replace({"parameters.latency": 5 / 365.25})["parameters.latency"] == "5 days"
    doubled = model.replace({"changes": [{"year": 0.1, "vary": "latency", "factor": 2}]})
    assert doubled.at(1)["parameters.latency"] == "6 days"
    assert pickle.loads(pickle.dumps(model)) == model == reopened(model, tmp_path)
    assert model.replace({"parameters.latency": "1 week"}) != model.replace({"parameters.latency": "7 days"})


@given(st.floats(1e-9, 1e6), st.sampled_from(["day", "week", "month", "year"]), st.sampled_from([DURATION, RATE]))
def test_a_held_value_is_exactly_what_its_text_reads_back_as(value, name, power):
    held = Unit(name, power).holding(value)
    assert float(read_with_unit(held.text)) == float(held) == pytest.approx(value, rel=1e-12)
    assert read_with_unit(held.text).unit == held.unit


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters.vertical_transmission": "3 days"}, "a plain number is needed"),
        ({"run.years": "3/day"}, "run.years: a duration"),
        ({"parameters.latency": "three days"}, "parameters.latency: the formula"),
        ({"parameters.latency": "a*days"}, '"a" is neither'),
        ({"parameters.latency": "1/0 days"}, "must be finite"),
        ({"parameters.latency": "-3 days"}, "must be from 0"),
        ({"parameters.latency": "1 + 3 days"}, "different units"),
    ],
)
def test_a_unit_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(epigui.InputError, match=message):
        in_days().replace(changes)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("3", DAYS, "3 days"),
        ("0,5", DAYS, "0.5 days"),
        ("0,5 weeks", DAYS, "0.5 weeks"),
        ("1/4", PER_DAY, "0.25/day"),
        ("20%", PER_DAY, "0.2/day"),
        ("4 days", PER_YEAR, "0.25/day"),
        ("0.5/week", DAYS, "2 weeks"),
        ("3 days", None, "3 days"),
        ("60%", None, 0.6),
    ],
)
def test_a_value_is_in_the_unit_beside_it_unless_it_names_its_own(text, unit, value):
    assert typed_value(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "per_year"),
    [
        ("1/7", PER_DAY, 365.25 / 7),
        ("1/7", PER_YEAR, 1 / 7),
        ("7 days", PER_DAY, 365.25 / 7),
        ("7 days", PER_YEAR, 365.25 / 7),
        ("1/7 days", PER_DAY, 365.25 / 7),
        ("2/year", PER_DAY, 2),
        ("0.1 + 0.1*(a < 6 months)", PER_DAY, 73.05),
        ("gamma", PER_DAY, 3 * 365.25),
        ("1/latency", PER_DAY, 4),
        ("-(-1/day)", PER_DAY, 365.25),
    ],
)
def test_a_rate_is_in_the_unit_beside_it_formula_or_not(text, unit, per_year):
    assert rate_of(typed_rate(text, unit, NAMED)) == pytest.approx(per_year)


@pytest.mark.parametrize("unit", [PER_DAY, PER_YEAR, Unit("week", RATE)], ids=lambda unit: unit.name)
@pytest.mark.parametrize("text", ["exp(-a)", "(1/7)/day", "(2/day) + (3)/day", "1/latency", "7 days", "2*(0.1/day)"])
def test_a_rate_as_it_is_shown_means_the_same_if_typed_again(text, unit):
    assert rate_of(typed_rate(rate_as_typed(text, unit, NAMED), unit, NAMED)) == pytest.approx(rate_of(text))


def rate_of(text):
    parameters = {"parameters.latency": 0.25, "parameters.gamma": 3}
    named = {key: value for key, value in parameters.items() if key.partition(".")[2] in text}
    return plain("sis").replace({"curves.recovery": text, **named}).peak("curves.recovery")
