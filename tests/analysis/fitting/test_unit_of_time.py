"""The unit in which time is shown changes no result."""

import json

import numpy as np
import pytest

import epigui
from epigui.cli import main
from tests.cases import plain


@pytest.mark.parametrize("unit", ["years", "weeks", "days"])
def test_dated_data_are_placed_by_the_start_year_in_any_unit(unit, tmp_path):
    truth = plain("sis", births=1e5, infectiousness=3e-7, recovery=1, I=1e-3, years=8)
    cases = epigui.outcomes(truth, [0], times=np.arange(9.0)).counts["infections"][:, 0]
    path = tmp_path / "cases.csv"
    path.write_text("year,cases\n" + "".join(f"{2020 + year},{cases[year]:.0f}\n" for year in range(3, 8)))
    data = epigui.read_table(path, "cases")
    model = truth.replace({"run.start_year": 2020, "run.unit": unit, "curves.infectiousness": 2.5e-7})
    assert epigui.calibrate(model, data, vary=["infectiousness"]).estimates["infectiousness"] == pytest.approx(
        1.2, rel=1e-3
    )
    with pytest.raises(epigui.InputError, match="before the run does, in 2025"):
        epigui.calibrate(model.replace({"run.start_year": 2025}), data, vary=["infectiousness"])


def test_a_calendar_year_on_the_command_line_is_one_in_any_unit(tmp_path, capsys):
    ramp = {"years": [0, 10], "values": [1, 3]}
    model = plain("sis", recovery=1).replace({"run.start_year": 2020, "timelines.infectiousness": ramp})
    stated = []
    for unit in ("years", "weeks", "days"):
        epigui.save(model.replace({"run.unit": unit}), tmp_path / "model.toml")
        assert main(["analyze", str(tmp_path / "model.toml"), "--json", "--year", "2025"]) == 0
        stated.append(json.loads(capsys.readouterr().out)["stated_year"]["thresholds"]["R0"])
    assert stated == pytest.approx([epigui.analyze(model.at(5)).thresholds["R0"]] * 3)
