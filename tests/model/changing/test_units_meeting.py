"""Where a unit meets a formula, a list or another model, it is read rightly or refused."""

import pytest

import epigui
from epigui.model.changing.converting import converted
from epigui.model.changing.scales import Scale, as_used, scale_of
from epigui.model.with_units import RATE, Unit, read_with_unit, typed_rate
from tests.cases import plain

KEY = "parameters.g"
IN_DAYS = Scale(365.25, "days")


def recovering_at(text):
    return plain("sis").replace({"curves.recovery": text, KEY: 1})


@pytest.mark.parametrize(("formula", "typed"), [("g", "7 days"), ("g", "1/week"), ("1/g", "7 days"), ("1/g", "1/week")])
def test_a_parameter_of_a_curve_is_a_rate_or_a_duration_as_the_curve_needs(formula, typed):
    model = recovering_at(formula)
    changed = model.replace({KEY: as_used(model, KEY, read_with_unit(typed))})
    assert changed.peak("curves.recovery") == pytest.approx(365.25 / 7)


@pytest.mark.parametrize("formula", ["(1/g)/day", "(g)/day"])
@pytest.mark.parametrize("typed", ["7 days", "0.2/day"])
def test_a_unit_is_never_applied_twice(formula, typed):
    with pytest.raises(epigui.InputError, match="already has its unit"):
        as_used(recovering_at(formula), KEY, read_with_unit(typed))


def test_a_range_cannot_give_a_parameter_its_first_unit():
    with pytest.raises(epigui.InputError, match="not a number"):
        scale_of(recovering_at("g").quantities[KEY]).read("7 days")


def test_a_fraction_of_a_unit_is_refused_for_a_duration():
    with pytest.raises(epigui.InputError, match="duration or a rate"):
        IN_DAYS.read("1/2 week")


def test_a_list_has_its_unit_on_every_entry_or_is_in_the_one_shown():
    assert [365.25 * value for value in IN_DAYS.read_several("1 2 3 days")] == pytest.approx([1, 2, 3])
    assert [365.25 * value for value in IN_DAYS.read_several("1 week 0.5 per day")] == pytest.approx([7, 2])
    with pytest.raises(epigui.InputError, match="Give each its unit"):
        IN_DAYS.read_several("1 2 3 weeks")


@pytest.mark.parametrize(
    ("text", "at_fifty"),
    [
        ("0.2*a/(10 years)", 1),
        ("0.1*min(1, a/6 months)", 0.1),
        ("0.101*a/(a + 6 months)", 0.1),
        ("0.01*a/day", 0.5),
    ],
)
def test_the_age_over_a_duration_leaves_a_rate_in_the_unit_beside_it(text, at_fifty):
    model = plain("sis", recovery=typed_rate(text, Unit("day", RATE), {}))
    assert model.peak("curves.recovery") == pytest.approx(365.25 * at_fifty)


def test_a_custom_model_hands_on_its_waning_under_any_name():
    table = epigui.editable_copy(plain("sirs", recovery=2)).to_dict()
    table["structure"]["flows"][-1]["rate"] = "1/2 years"
    del table["curves"]["waning"]
    assert converted(epigui.from_dict(table), "sirs")["curves.waning"] == pytest.approx(0.5)
