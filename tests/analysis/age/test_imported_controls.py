"""A vaccine that can relapse is an outside source, so Rv leaves it out, and the words beside Rv must say so."""

import pytest

import epigui
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.text.wording import threshold_remarks
from tests.cases import case

LEFT_OUT = (
    "Rᵥ leaves out the move from S to R. People in R can become infectious with no contact, "
    "so it counts as an outside source."
)


def remarks(model):
    return threshold_remarks(with_stability(summarize(model)))


def dosed(*targets, age=1):
    doses = [{"age": age + later, "from": "S", "to": name, "share": 0.9} for later, name in enumerate(targets)]
    return case("now-boosting").replace({"routine": doses})


@pytest.mark.parametrize("age", [0, 1])
def test_a_dose_that_can_relapse_is_not_called_useless(age):
    model = dosed("R", age=age)
    assert remarks(model) == [LEFT_OUT]
    assert epigui.simulate(model.replace({"initial.I": 0, "initial.R": 0}), [4]).prevalence[0] > 0


def test_a_dose_that_cannot_relapse_keeps_its_critical_coverage():
    (alone,) = remarks(dosed("Rz"))
    assert alone.startswith("Rᵥ falls to 1 when coverage")
    assert remarks(dosed("Rz", "R")) == [LEFT_OUT, alone]


def test_vaccination_at_a_rate_is_left_out_too():
    data = case("now-boosting").to_dict()
    data["structure"]["flows"].append({"from": "S", "to": "R", "rate": "vaccination"})
    data["structure"]["controls"] = ["vaccination"]
    data["curves"]["vaccination"] = 0.5
    assert remarks(epigui.from_dict(data)) == [LEFT_OUT]
