"""Files that each release wrote still open, whole. tests/released holds them by commit; never write them again."""

import json
import runpy
import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

import epigui
from epigui.model.file.attachment import detached
from epigui.model.file.model_file import to_text

FIRST = Path(__file__).parent / "released" / "3de6938"
ANSWERS = json.loads((FIRST / "answers.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_file_loses_nothing_and_keeps_its_meaning(name):
    path, want = FIRST / f"{name}.toml", ANSWERS[name]
    model = epigui.load(path)
    assert tomllib.loads(to_text(model)) == tomllib.loads(path.read_text("utf-8"))
    found = epigui.analyze(model).thresholds
    for key, value in want["thresholds"].items():
        assert found[key] == (value and pytest.approx(value, rel=1e-6))
    assert epigui.simulate(model, [5, 20]).prevalence == pytest.approx(want["prevalence"], rel=model.tolerance)


@pytest.mark.parametrize("format", ["svg", "pdf", "png"])
def test_a_figure_gives_back_its_model_and_pins(format):
    model, pins = detached(FIRST / f"figure.{format}")
    assert model == epigui.load(FIRST / "custom.toml")
    assert pins == [("Before", epigui.load(FIRST / "sirs.toml"))]


def test_a_report_gives_back_its_model_and_pins():
    model, ((name, pinned),) = detached(FIRST / "report.html")
    assert (model, name, pinned.kind) == (epigui.load(FIRST / "two-sex-si.toml"), "Before", "two-sex-si")


def test_an_exported_script_still_makes_its_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(FIRST / "script.py"))
    model, pins = detached("script.pdf")
    assert (model, pins) == (epigui.load(FIRST / "sirs.toml"), [("SIS", epigui.load(FIRST / "sis.toml"))])
    text = " ".join(PdfReader("script.pdf").pages[0].extract_text().split())
    for words in ("A title", "Protected", "year 10", "born in year 5", "Steps fit", "Map of R", "Best: 300 doses"):
        assert words in text
