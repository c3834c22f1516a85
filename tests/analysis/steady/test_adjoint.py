import numpy as np
import pytest

import epigui
from epigui.model.changing.restructuring import restructured, with_compartment, with_flow
from epigui.model.changing.varying import varied
from epigui.model.curves.curve import Formula
from tests.cases import MIXING, case


def rv(model):
    return epigui.sensitivity(model).value


def assert_elasticities(model):
    sensitivity = epigui.sensitivity(model)
    for key, elasticity in sensitivity.elasticities.items():
        now = 1 if key.startswith("curves.") else model.number(key)
        up = rv(varied(model, key, now * 1.001))
        down = rv(varied(model, key, now * 0.999))
        assert elasticity == pytest.approx((up - down) / 0.002 / sensitivity.value, abs=2e-5), key


def test_elasticities_follow_relapse():
    assert_elasticities(case("states-relapse", vertical_transmission=0.3))


@pytest.mark.parametrize(
    "extra", [{}, {"population.mode": "stable"}, {"mixing": MIXING}], ids=["stationary", "stable", "matrix"]
)
def test_the_adjoint_matches_finite_differences(extra):
    model = case("sirs-vaccinated", recovery="0.05 + 0.001*a", vertical_transmission=0.7).replace(extra)
    sensitivity = epigui.sensitivity(model)
    assert_elasticities(model)
    bump = "1e-5*exp(-((a - 22)/4)^2)"
    for key in ("curves.mortality", "curves.recovery", "curves.waning"):
        change = rv(model.replace({key: f"{model.curve(key).text} + {bump}"})) - sensitivity.value
        predicted = np.trapezoid(sensitivity.by_age[key] * Formula(bump)(sensitivity.ages), sensitivity.ages)
        assert predicted == pytest.approx(change, rel=5e-3)


@pytest.mark.parametrize("name", ["rates-tuberculosis", "rates-stages", "forces-two-sexes", "forces-two-strains"])
@pytest.mark.parametrize("extra", [{}, {"population.mode": "stable"}, {"mixing": MIXING}], ids=str)
def test_elasticities_of_format_2(name, extra):
    assert_elasticities(case(name).replace(extra))


def test_elasticities_with_antibodies_from_vaccinated_mothers():
    model = with_compartment(epigui.editable_copy(case("sirs-vaccinated")), None, "M", False, False, False)
    model = with_flow(model, None, "M", "S", "0.3")
    assert_elasticities(restructured(model, {"births": {"R": {"M": 1}, "I": {"S": 0.6, "I": 0.4}}}))
