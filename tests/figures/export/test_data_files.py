import csv

import pytest

import epigui
from epigui.figures.export.data_files import write_outcomes
from tests.cases import plain


@pytest.mark.parametrize(("unit", "per_year"), [("year", 1), ("week", 365.25 / 7), ("day", 365.25)])
def test_the_periods_of_counts_are_in_the_unit_that_their_heading_names(unit, per_year, tmp_path):
    model = plain("sirs", mode="closed", I=0.01, years=1).replace({"run.unit": f"{unit}s"})
    write_outcomes(model, epigui.outcomes(model, [0], times=[0.25, 0.5]), tmp_path / "counts.csv")
    row = next(csv.DictReader((tmp_path / "counts.csv").read_text("utf-8").splitlines()))
    assert [float(row[f"from {unit}"]), float(row[f"to {unit}"])] == pytest.approx([per_year / 4, per_year / 2])
