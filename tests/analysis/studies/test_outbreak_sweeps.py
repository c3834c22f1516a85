"""Sweeps and maps of a single outbreak, held against Kermack and McKendrick's formulas."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scipy.optimize import brentq

import epigui
from epigui.analysis.studies.outbreak_size import outbreak_size
from epigui.cli import main
from epigui.model.model import Model

SEED = 1e-4
DAY = 1 / 365.25


def sir(**changes: Any) -> Model:
    """With R0 at 2, and a run that stops long before the outbreak does."""
    curves = {"susceptibility": 1, "infectiousness": 100, "recovery": 50}
    tables = {"population": {"mode": "closed", "size": 1e6}, "curves": curves, "initial": {"I": SEED}}
    tables |= {"mixing": {"frequency_dependent": True}, "run": {"years": 10 * DAY}, **changes}
    return epigui.from_dict({"format": 3, "model": "sirs", **tables})


def final_size(r0: float, susceptible: float = 1 - SEED) -> float:
    return float(brentq(lambda z: z - susceptible * -math.expm1(-r0 * (z + SEED)), 0, 1, xtol=1e-14))


def peak(r0: float) -> float:
    return 1 - (1 + math.log(r0 * (1 - SEED))) / r0 if r0 * (1 - SEED) > 1 else SEED


@pytest.mark.parametrize(
    "mixing",
    [
        {"frequency_dependent": True},
        {"ages": [0, 20], "contacts": [[1, 3], [1, 3]]},
        {"kernel": "1 + b/40", "frequency_dependent": True},
    ],
)
def test_a_sweep_follows_the_formulas_past_the_end_of_the_run(mixing: dict[str, Any]) -> None:
    swept = epigui.sweep(sir(mixing=mixing), "R0", 0, 4.2, values=5).to_dict()
    assert [(point["kind"], point["at"]) for point in swept["points"]] == [("threshold", pytest.approx(1))]
    assert [row["at"] for row in swept["values"]] == pytest.approx([0, 1.05, 2.1, 3.15, 4.2])
    for row in swept["values"]:
        assert row["R0"] == pytest.approx(row["at"], rel=1e-4)
        assert row["final_size"] == pytest.approx(final_size(row["at"]), rel=2e-3)
        assert row["peak"] == pytest.approx(peak(row["at"]), rel=2e-3)


def test_a_map_follows_the_formulas() -> None:
    axes = ("infectiousness", 0.2, 2), ("recovery", 0.5, 1.5)
    for quantity, formula in ((None, final_size), ("peak", peak)):
        found = epigui.parameter_map(sir(), *axes, quantity, levels=1)
        r0 = 2 * found.x[:, None] / found.y
        assert found.threshold == pytest.approx(r0)
        assert found.values == pytest.approx(np.vectorize(formula)(r0), rel=2e-3)


def test_a_campaign_shrinks_the_outbreak() -> None:
    model = sir(campaigns=[{"year": 0, "from": "S", "to": "R", "share": 0.3, "ages": [0, 80]}])
    assert outbreak_size(model).final_size == pytest.approx(final_size(2, 0.7 * (1 - SEED)), rel=2e-3)


def test_the_wave_after_a_long_lockdown_is_counted() -> None:
    changes = [{"year": year, "vary": "infectiousness", "factor": factor} for year, factor in ((0.02, 0.2), (1.5, 1))]
    size = outbreak_size(sir(changes=changes))
    assert size.final_size == pytest.approx(final_size(2), rel=2e-3)
    assert size.peak_time is not None
    assert size.peak_time > 2


def test_the_date_and_the_size_of_a_lockdown_are_mapped() -> None:
    model = sir(run={"years": 2}, changes=[{"year": 0.1, "vary": "infectiousness", "factor": 0.5}])
    found = epigui.parameter_map(model, ("infectiousness.date1", 0, 2), ("infectiousness.size1", 0, 1.5), levels=1)
    assert found.values[0] == pytest.approx([0, final_size(1.5), final_size(3)], rel=2e-3)
    assert found.values[2] == pytest.approx(final_size(2), rel=2e-3)


def test_a_disease_that_never_ends_has_no_final_size() -> None:
    model = sir().replace({"curves.waning": 0.5})
    ends, lasts = epigui.sweep(model, "R0", 0.5, 3, values=2).to_dict()["values"]
    assert ends["final_size"] == pytest.approx(final_size(0.5), rel=2e-3)
    assert (lasts["final_size"], lasts["is_over"]) == (None, False)
    assert lasts["peak"] == pytest.approx(peak(3), rel=0.02)


def test_without_recovery_it_ends_when_nobody_is_left() -> None:
    size = outbreak_size(sir().replace({"curves.recovery": 0, "run.tolerance": 0.01}))
    assert (size.final_size, size.peak) == pytest.approx((1, 1), abs=1e-3)


def test_a_few_cases_at_the_threshold_leave_no_gap() -> None:
    size = outbreak_size(sir().replace({"curves.infectiousness": 50, "initial.I": 1e-7}))
    assert size.final_size == pytest.approx(math.sqrt(2e-7), abs=2e-4)


def test_the_command_and_the_figures_run_the_changes(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    model = sir(changes=[{"year": 0, "vary": "infectiousness", "factor": 0.5}])
    epigui.save(model, tmp_path / "model.toml")
    flags = ["--vary", "infectiousness", "--from", "0.5", "--to", "3", "--values", "3"]
    assert main(["sweep", str(tmp_path / "model.toml"), *flags, "--out", str(tmp_path / "sweep.csv")]) == 0
    assert "Rv is 1 at 1\n" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert float(rows[-1]["final_size"]) == pytest.approx(final_size(3), rel=2e-3)

    late = sir(changes=[{"year": DAY, "vary": "infectiousness", "factor": 0}])
    epigui.figure(late, tmp_path / "map.csv", {"view": "map", "levels": 1, "span_y": (0.5, 2)})
    cells = [row for row in csv.DictReader((tmp_path / "map.csv").read_text("utf-8-sig").splitlines()) if row["z"]]
    assert {row["z_name"] for row in cells} == {"Final size"}
    assert 0 < max(float(row["z"]) for row in cells) < 0.02
