"""Sweeps and maps over a date or a size in a population with births."""

import csv

import pytest

import epigui
from epigui.cli import main

DATE = "infectiousness.date"
SIZE = "infectiousness.size"


def locked_down(year=2.0, factor=0.5, mode="stationary"):
    changes = [{"year": year, "vary": "infectiousness", "factor": factor}]
    model = epigui.example({"stationary": "sirs", "free": "si-replacement"}[mode])
    assert model["population.mode"] == mode
    return model.replace({"changes": changes, "run.years": 6, "run.start_year": 2020})


def expected(model):
    infections = epigui.outcomes(model).totals["infections"].sum()
    return pytest.approx([infections, epigui.simulate(model).prevalence.max()], rel=2e-3)


@pytest.mark.parametrize("mode", ["stationary", "free"])
def test_a_sweep_of_a_date_has_the_infections_and_the_peak_of_each_run(mode):
    rows = epigui.sweep(locked_down(mode=mode), DATE, 0.1, 4, values=2).to_dict()["values"]
    for row in rows:
        assert list(row) == ["at", "infections_over_run", "peak", "peak_time"]
        assert [row["infections_over_run"], row["peak"]] == expected(locked_down(row["at"], mode=mode))
    assert rows[0]["infections_over_run"] != pytest.approx(rows[1]["infections_over_run"], rel=0.02)


def test_a_map_of_a_date_and_a_size_has_them_too():
    axes = ((DATE, 0.1, 4), (SIZE, 0.2, 1.6))
    infections = epigui.parameter_map(locked_down(), *axes, levels=1)
    peaks = epigui.parameter_map(locked_down(), *axes, "peak", levels=1)
    assert (infections.quantity, infections.failures) == ("infections_over_run", 0)
    assert [infections.values[0, 2], peaks.values[0, 2]] == expected(locked_down(0.1, 1.6))


def test_the_command_takes_calendar_years_and_never_speaks_of_a_final_size(tmp_path, capsys):
    file, table = str(tmp_path / "model.toml"), tmp_path / "sweep.csv"
    epigui.save(locked_down(), file)
    main(["sweep", file, "--vary", DATE, "--from", "2021", "--to", "2024", "--values", "2", "--out", str(table)])
    printed = capsys.readouterr().out
    assert "Infections over the run" in printed and "year 2024" in printed
    assert "final" not in printed.lower() and "leaves out" not in printed
    last = list(csv.DictReader(table.read_text().splitlines()))[-1]
    assert [float(last["infections_over_run"]), float(last["peak"])] == expected(locked_down(4))
