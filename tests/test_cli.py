import csv
import json
import os
import subprocess
import sys

import pytest

import epigui
from epigui.analysis.studies.ranges import read_ranges
from epigui.cli import main, progress_bar
from epigui.work.parts import Work
from epigui.work.work_file import save_work
from tests.cases import CASES, REFERENCE

SIS = str(REFERENCE / "sis-endemic.toml")


def test_analyze_as_json(capsys):
    assert main(["analyze", SIS, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["thresholds"]["R0"] == pytest.approx(1.83773291)


@pytest.mark.parametrize(
    ("name", "phrase"), [("sis-endemic", "1.83773"), ("sis-continuum", "continuum"), ("two-sex-published", "undefined")]
)
def test_analyze_for_people(capsys, name, phrase):
    assert name in CASES
    assert main(["analyze", str(REFERENCE / f"{name}.toml")]) == 0
    assert phrase in capsys.readouterr().out


def test_simulate_writes_csv(tmp_path):
    assert main(["simulate", SIS, "--out", str(tmp_path / "run.csv")]) == 0
    header, *rows = csv.reader((tmp_path / "run.csv").read_text().splitlines())
    assert header == ["time", "prevalence", "population", "force", "S", "I"]
    assert [float(cell) for cell in rows[-1][:3]] == pytest.approx([100, 0.223379, 70603.4], rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["analyze", "absent.toml"], "Cannot read absent.toml"),
        (["analyse", SIS], 'Did you mean "analyze"'),
        (["simulate", SIS, "--out", "absent/run.csv"], "Cannot write"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(capsys, arguments, complaint):
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert complaint in output.err


def test_importing_loads_nothing_heavy():
    code = "import sys, epigui.cli; print([m for m in ('PySide6', 'numba', 'scipy', 'matplotlib') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_outcomes_against_a_baseline(capsys, tmp_path):
    files = [str(REFERENCE / f"{name}.toml") for name in ("sirs-eliminated", "sirs-vaccinated")]
    arguments = ["outcomes", files[0], "--ages", "0,5,15", "--baseline", files[1]]
    assert main([*arguments, "--json", "--out", str(tmp_path / "counts.csv")]) == 0
    printed = json.loads(capsys.readouterr().out)
    rows = [row for row in csv.DictReader((tmp_path / "counts.csv").open()) if row["count"] == "infections"]
    assert sum(float(row["averted"]) for row in rows) == pytest.approx(sum(printed["averted"]["infections"]))
    assert main(arguments) == 0
    assert "5–14" in capsys.readouterr().out


def test_piped_output_is_utf_8_whatever_the_code_page():
    command = [sys.executable, "-m", "epigui", "analyze", str(REFERENCE / "two-sex-endemic.toml")]
    printed = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"}).stdout
    assert "R₀" in printed.decode()


def test_examples_are_listed_and_copied_and_nothing_is_overwritten(tmp_path, capsys):
    assert main(["examples"]) == 0
    assert epigui.example("measles").title in capsys.readouterr().out
    assert main(["examples", "measles", "sis", "--out", str(tmp_path / "new")]) == 0
    assert epigui.load(tmp_path / "new" / "measles.toml") == epigui.example("measles")
    assert main(["examples", "sirs", "sis", "--out", str(tmp_path / "new")]) == 2
    assert "exists already" in capsys.readouterr().err
    assert not (tmp_path / "new" / "sirs.toml").exists()
    assert main(["examples", "../gallery"]) == 2


@pytest.mark.parametrize("is_terminal", [True, False])
@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["sweep", SIS, "--vary", "R0", "--from", "0.5", "--to", "2", "--values", "3"], "Sweeping"),
        (["simulate", SIS, "--out", "run.csv"], "Solving"),
        (["outcomes", SIS], "Counting"),
        (["figure", SIS, "--view", "elasticities", "--out", "figure.csv"], "Exploring"),
        (["movie", SIS, "--seconds", "0.1", "--size", "one-column", "--out", "run.gif"], "Filming"),
    ],
)
def test_a_progress_bar_shows_only_on_a_terminal(arguments, word, is_terminal, monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress_bar, "_SECONDS_BEFORE_SHOWING", 0)
    monkeypatch.setattr(progress_bar, "_SECONDS_BETWEEN_DRAWINGS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert main(arguments) == 0
    assert (word in capsys.readouterr().err) == is_terminal


def test_bands_of_uncertainty_are_not_taken_for_age_bands(tmp_path):
    model = epigui.example("sis").replace({"run.years": 5})
    save_work(Work(model, ranges=read_ranges(model, {"recovery": (0.8, 1.25)}, draws=20)), tmp_path / "m.toml")
    arguments = ["figure", str(tmp_path / "m.toml"), "--view", "outcomes", "--bands", "--out", str(tmp_path / "o.csv")]
    assert main(arguments) == 0
    assert "95%" in (tmp_path / "o.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.toml", "b.toml"], "one file at a time"),
        (["figure", SIS, "--view", "bifurcation", "--vary", "recovery", "--from", "2", "--out", "x.svg"], "--to"),
        (["table", "x.csv", "--as", "contacts", "--ages", "0,five"], "--ages"),
    ],
)
def test_a_slip_on_the_command_line_is_named(capsys, arguments, words):
    assert main(arguments) == 2
    assert words in capsys.readouterr().err
