import pytest

from epigui.model.curves.name_guesses import meant, with_name_replaced

KNOWN = ("height", "beta1", "rate_c", "q", "a", "pi", "day", "week")


@pytest.mark.parametrize(
    ("name", "guess"),
    [("age", "a"), ("Age", "a"), ("x", "a"), ("e", "exp(1)"), ("PI", "pi"), ("dya", "day"), ("dayy", "day")]
    + [(name, "height") for name in ("hieght", "heigt", "heightt", "heighy", "Height")]
    + [(name, "") for name in ("p", "Q", "a0", "decay", "delay", "peak", "height2", "beta2", "rate_a", "t")],
)
def test_only_a_likely_slip_gets_a_guess(name, guess):
    assert meant(name, KNOWN, beside=[name]) == guess


def test_a_capital_beside_the_age_is_a_name_of_its_own():
    assert meant("A", KNOWN, beside=["A", "a"]) == ""


def test_only_the_whole_name_is_replaced():
    assert with_name_replaced("stage*age + age_2*exp(-age)", "age", "a") == "stage*a + age_2*exp(-a)"
    assert with_name_replaced("1e-3*e^a + 1.e-2", "e", "exp(1)") == "1e-3*exp(1)^a + 1.e-2"
