import numpy as np
import pytest

import epigui
from epigui.analysis.age.system import fine_system
from epigui.analysis.engine.solving import summarize
from epigui.analysis.steady.thresholds import thresholds
from epigui.analysis.studies.sensitivity_analysis import with_sensitivity
from tests.cases import case

AGES = [0, 6.5, 20]
MODELS = {
    "vaccine and infected births": lambda: epigui.example("sirs").replace({"parameters.vertical_transmission": 0.3}),
    "several forces": lambda: case("forces-two-sexes"),
    "stages": lambda: case("rates-stages"),
    "doses": lambda: case("programme-measles"),
    "open last group": lambda: case("open-seir"),
    "outbreak": lambda: case("outbreak-schools").without("timelines.school"),
}


def reproduction(model):
    return thresholds(fine_system(model))[model.reproduction_number].value


def slopes_of(model):
    return with_sensitivity(summarize(model)).pair_slopes


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("vaccine and infected births", "contacts"),
        ("vaccine and infected births", "waifw"),
        ("several forces", "divided"),
        ("stages", "waifw"),
        ("doses", "contacts"),
        ("open last group", "divided"),
        ("outbreak", "contacts"),
        ("outbreak", "waifw"),
    ],
)
def test_the_slopes_of_a_matrix_match_finite_differences(name, form):
    rng = np.random.default_rng(len(name + form))
    base = MODELS[name]()
    key = "contacts" if form == "contacts" else "waifw"

    def with_rates(rates):
        mixing = {"ages": AGES, key: rates.tolist(), "frequency_dependent": form != "waifw"}
        return base.replace({"mixing": mixing})

    rates = rng.uniform(0.2, 2, (3, 3))
    rates *= 0.8 / reproduction(with_rates(rates))  # below the threshold, so that there is no state to search for
    step = 1e-4 * rates * rng.uniform(0, 1, (3, 3)) ** 3
    rise = (reproduction(with_rates(rates + step)) - reproduction(with_rates(rates - step))) / 2
    assert np.sum(slopes_of(with_rates(rates)) * step) == pytest.approx(rise, rel=1e-5)


@pytest.mark.parametrize(("name", "is_divided"), [("vaccine and infected births", False), ("outbreak", True)])
def test_the_slopes_of_a_formula_match_finite_differences(name, is_divided):
    """Proportionate mixing has the slopes of the kernel that is its product."""
    base = MODELS[name]().replace({"curves.susceptibility": 1, "curves.infectiousness": 1})
    product = "(1 + a/40)*(2 - b/100)"

    def with_kernel(text):
        return base.replace({"mixing": {"kernel": text, "frequency_dependent": is_divided}})

    level = 0.8 / reproduction(with_kernel(product))
    bump = "exp(-((a - 20)/15)^2 - ((b - 40)/15)^2)"
    higher, lower = (reproduction(with_kernel(f"{level}*({product} {sign} 0.01*{bump})")) for sign in "+-")
    ages = base.max_age * (np.arange(100) + 0.5) / 100
    step = 0.01 * level * np.exp(-(((ages[:, None] - 20) / 15) ** 2) - ((ages - 40) / 15) ** 2) * ages[0] ** 2 * 4
    curves = {"curves.susceptibility": "1 + a/40", "curves.infectiousness": f"{level}*(2 - a/100)"}
    separable = base.replace({**curves, "mixing": {"frequency_dependent": is_divided}})
    for model in (with_kernel(f"{level}*{product}"), separable):
        assert np.sum(slopes_of(model) * step) == pytest.approx((higher - lower) / 2, rel=5e-3)
