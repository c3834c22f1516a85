import pytest

from epigui import InputError
from epigui.support.numbers import beside_one, brief, duration, parse_number, parse_share


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-5", 1e-5), ("0.001", 0.001), ("0,001", 0.001), (" 2,5E−3 ", 0.0025), (",5", 0.5), ("1.000", 1)],
)
def test_numbers_as_typed(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "1e999", "1,2,3", "1_0", "1,000", "two"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_numbers_as_shown():
    assert [brief(x) for x in (0.12345, 999.7, 70603.4, 2.5e-6)] == ["0.123", "1000", "70\u202f603", "2.5e−6"]
    assert [beside_one(x) for x in (1.0004, 0.99996, 1.0)] == ["1.0004", "0.99996", "1"]
    assert [duration(x) for x in (2.13, 0.5, 7 / 365.25, 1 / 8766)] == ["2.1 years", "6 months", "7 days", "1 hour"]


@pytest.mark.parametrize(("text", "share"), [("60%", 0.6), ("0,5 %", 0.005), ("7%", 0.07), ("0.6", 0.6)])
def test_a_share_can_be_a_percentage(text, share):
    assert parse_share(text) == share
