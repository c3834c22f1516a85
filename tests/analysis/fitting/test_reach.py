"""Data that the run cannot come near are refused before the search, and those that it can are still fitted."""

import numpy as np
import pytest

import epigui
from epigui.analysis.fitting.calibration import calibrating
from epigui.analysis.fitting.observations import data_sets
from epigui.cli import main
from tests.cases import plain

DAY = 1 / 365.25
OUTBREAK = plain("sirs", births=100, max_age=10, mortality=0, infectiousness=0.5, recovery=150, I=1e-3, years=20 * DAY)
OUTBREAK = OUTBREAK.replace({"population.mode": "closed"})


def cases(numbers, first=0.0, length=DAY):
    return {
        "kind": "cases",
        "rows": [(first + i * length, first + (i + 1) * length, 0, 99, n) for i, n in enumerate(numbers)],
    }


def ill(numbers):
    return {"kind": "prevalence", "rows": [(day * DAY, number) for day, number in enumerate(numbers, 1)]}


def first_word(model, data, names=("infectiousness",), **settings):
    """The warnings that come before any search."""
    return " ".join(next(calibrating(model, data_sets(data, model, settings), names)).warnings)


def daily_cases(model, days):
    return epigui.outcomes(model, [0], times=DAY * np.arange(days + 1)).counts["infections"][:, 0].round()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            cases([5, 9], first=100 * DAY),
            "outside the run: they cover days 100 to 102, and the run covers days 0 to 20",
        ),
        (cases([5, 9], length=1), r"mostly outside the run.*\(run.years\) to 731 days"),
        (
            cases([40_000, 44_729]),
            "far from the run's numbers: they add up to 84\u202f729.* 1000 people.*running totals",
        ),
        (ill([3, 1500, 9]), "far from the run's numbers: they peak at 1500"),
        (cases([200, 300]) | {"reported": 0.01}, "far from.*and 1% of cases reported"),
        (cases([0, 0, 0]), "far from.*all zero"),
        ([ill([3, 9]), cases([9e9]) | {"name": "Guinea"}], "^Guinea: The data are far from"),
    ],
)
def test_what_cannot_be_reached_is_refused_before_the_search(data, message):
    with pytest.raises(epigui.InputError, match=message):
        epigui.calibrate(OUTBREAK, data, "infectiousness")


@pytest.mark.parametrize("unit", ["years", "days"])
@pytest.mark.parametrize(("year", "span"), [(1928, "1928 to 1930"), (2010, "2010 to 2012")])
def test_another_decade_is_named_and_a_start_brings_it_in(unit, year, span, tmp_path):
    model = plain("sis", births=1e3, recovery=1, I=1e-3, years=8).replace({"run.start_year": 1960, "run.unit": unit})
    path = tmp_path / "cases.csv"
    path.write_text(f"year,cases\n{year},50\n{year + 1},40\n")
    table = epigui.read_table(path, "cases")
    with pytest.raises(epigui.InputError, match=f"outside the run.*{span}.*start_year to {year}"):
        first_word(model, table)
    assert "outside" not in first_word(model, table, start=1)


def test_repeated_infections_may_outnumber_the_people_but_not_without_limit():
    model = OUTBREAK.replace({"curves.waning": 100, "run.years": 1})
    model = model.replace({"curves.infectiousness": 0.05})
    assert "far from" in first_word(model, cases([9e3, 8e3], length=0.5))
    with pytest.raises(epigui.InputError, match="far from"):
        epigui.calibrate(model, cases([9e9, 8e9], length=0.5), "infectiousness")


def test_an_unknown_that_closes_the_gap_lets_the_fit_go_on():
    assert "far from" in first_word(OUTBREAK, cases([40_000, 44_729]), ["births", "infectiousness"])
    assert "far from" in first_word(OUTBREAK, cases([0] * 5 + [200, 300]), ["reported"], reported=0.01)


def test_a_poor_guess_is_warned_of_and_still_gets_there():
    guess = OUTBREAK.replace({"curves.infectiousness": 0.05})
    with pytest.warns(UserWarning, match="far from the run's numbers"):
        fit = epigui.calibrate(guess, cases(daily_cases(OUTBREAK, 20)), "infectiousness")
    assert fit.estimates["infectiousness"] == pytest.approx(10, rel=0.01)
    assert not any("far from" in warning for warning in fit.warnings)


def test_the_command_warns_of_data_past_the_end_and_fits_them(tmp_path, capsys):
    epigui.save(OUTBREAK, tmp_path / "model.toml")
    lines = [f"{day},{number:.0f}\n" for day, number in enumerate(daily_cases(OUTBREAK, 25), 1)]
    (tmp_path / "cases.csv").write_text("day,cases\n" + "".join(lines))
    data = ["--data", str(tmp_path / "cases.csv"), "--as", "cases", "--vary", "infectiousness"]
    assert main(["calibrate", str(tmp_path / "model.toml"), *data]) == 0
    printed = capsys.readouterr()
    assert "partly outside the run" in printed.err and "95% interval" in printed.out
