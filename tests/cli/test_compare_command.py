"""The compare command gives the numbers of the window and of epigui.compare."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import epigui
from epigui.analysis.engine.comparison import Basis
from epigui.analysis.studies.ranges import read_ranges
from epigui.cli import main
from epigui.work.parts import Pin, Work
from epigui.work.work_file import save_work
from tests.cases import REFERENCE, plain

NONE = plain("sirs", recovery=2, infectiousness=0.15, I=0.01, years=6).replace({"run.start_year": 2020})
LOW, HIGH = (NONE.replace({"curves.vaccination": rate}) for rate in (0.05, 0.3))
SAVED = Work(HIGH, (Pin("Low", LOW), Pin("None", NONE)), basis=Basis("Low", horizon=4, discount=0.03))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command among these files, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    for name, model in {"none": NONE, "low": LOW, "high": HIGH}.items():
        epigui.save(model, f"{name}.toml")
    save_work(SAVED, "saved.toml")

    def command(line, status=0):
        assert main(["compare", *line.split()]) == status
        return capsys.readouterr()

    return command


def data(output):
    return json.loads(output.out)


def test_files_give_what_the_function_gives(run):
    ours = data(run("low.toml high.toml --baseline none.toml --json --out table.csv"))
    theirs = epigui.compare({"low": LOW, "high": HIGH, "none": NONE}, "none").to_dict()
    assert ours == theirs
    with Path("table.csv").open() as file:
        rows = {row["scenario"]: row for row in csv.DictReader(file) if row["count"] == "infections"}
    assert float(rows["high"]["averted"]) == pytest.approx(theirs["scenarios"]["high"]["averted"]["infections"])
    assert rows["none"]["averted"] == ""


@pytest.mark.parametrize("flag", ["", "--baseline none.toml", "--baseline none"])
def test_the_first_file_can_be_the_baseline_and_is_so_if_it_has_no_other(run, flag):
    table = data(run(f"none.toml high.toml --json {flag}"))
    assert table["baseline"]["name"] == "none" and list(table["scenarios"]) == ["high"]
    expected = epigui.outcomes(HIGH, baseline=NONE).averted["infections"].sum()
    assert table["scenarios"]["high"]["averted"]["infections"] == pytest.approx(expected, rel=1e-3)


def test_the_saved_comparison_applies_until_a_flag_overrules_it(run):
    scenarios = {"saved": HIGH, "Low": LOW, "None": NONE}
    assert data(run("saved.toml --json")) == epigui.compare(scenarios, "Low", horizon=4, discount=0.03).to_dict()
    assert run("saved.toml").out.startswith("Against “Low”. Counted from year 2020 to year 2024. Discounted at 3%")
    output = run("saved.toml --baseline None --horizon 2022 --discount 0 --by-cohort --json")
    with pytest.warns(UserWarning):
        assert data(output) == epigui.compare(scenarios, "None", horizon=2, by_cohort=True).to_dict()
    assert output.err.startswith("epigui: The run ends before the lives")


def test_saved_ranges_are_announced_and_can_be_left_out(run):
    ranges = read_ranges(HIGH, {"recovery": (0.9, 1.1)}, draws=20)
    title = "A very long title " * 8
    save_work(replace(SAVED, model=HIGH.replace({"title": title}), pins=SAVED.pins[:1], ranges=ranges), "ranged.toml")
    output = run("ranged.toml")
    assert "Making 20 draws" in output.err and "from 20 draws" in " ".join(output.out.split())
    assert "95% low" in output.out and max(map(len, output.out.splitlines())) <= 100
    assert data(run("ranged.toml --draws 21 --json"))["draws"] == 21
    assert "draws" not in data(run("ranged.toml --no-intervals --json"))


def test_names_stay_distinct(run):
    save_work(Work(LOW.replace({"title": "Kenya"}), (Pin("Low", HIGH), Pin("None", NONE))), "a.toml")
    epigui.save(HIGH.replace({"title": "Kenya"}), "b.toml")
    epigui.save(HIGH.replace({"title": "Low"}), "c.toml")
    table = data(run("saved.toml a.toml b.toml c.toml --json"))
    assert list(table["scenarios"]) == ["saved", "None", "a", "Low (a)", "b", "c"]


def test_other_lengths_are_noted_and_other_calendars_refused(run):
    epigui.save(LOW.replace({"run.years": 3}), "short.toml")
    output = run("high.toml low.toml short.toml --json")
    assert "runs for 3 years. Here it runs for 6 years" in output.err
    assert data(output)["scenarios"]["short"] == data(output)["scenarios"]["low"]
    epigui.save(LOW.replace({"run.start_year": 2025}), "late.toml")
    assert "starts in 2025" in run("high.toml late.toml", status=2).err


def test_costs_are_ordered(capsys):
    assert main(["compare", str(REFERENCE / "costs-discounted.toml")]) == 0
    assert "the cheapest" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("low.toml absent.toml", "Cannot read absent.toml"),
        ("low.toml --baseline absent.toml", "Cannot read absent.toml"),
        ("saved.toml --baseline Lwo", "neither a file nor a scenario"),
        ("low.toml ./low.toml", "given twice"),
        ("low.toml --baseline low.toml", "nothing to compare"),
        ("low.toml --horizon 3", "after year 2020 and no later than year 2026"),
        ("low.toml --horizon nan", "--horizon"),
        ("low.toml --discount 3", "discount"),
        ("low.toml --draws 50", "no ranges"),
        ("low.toml --out table.xlsx", "csv"),
    ],
)
def test_bad_input_gets_one_message(run, line, complaint):
    output = run(line, status=2)
    assert complaint in output.err and len(output.err.splitlines()) == 1 and not output.out
