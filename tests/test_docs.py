"""The manual's examples run, and its links and lists are true."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import epigui
from epigui.cli import main
from epigui.figures.views.catalogue import VIEWS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FUNCTIONS = [each for each in map(vars(epigui).get, epigui.__all__) if inspect.isfunction(each)]
BLOCKS = [
    pytest.param(language, code, id=f"{page.stem}-{language}")
    for page in PAGES
    for language, code in re.findall(r"```(python|toml|console)\n(.*?)```", page.read_text("utf-8"), re.S)
]


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_examples_run(language, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for table in (ROOT / "docs").rglob("*.csv"):
        shutil.copy(table, tmp_path)
    if language == "python":
        exec(code, {})
    elif language == "toml":
        assert epigui.simulate(epigui.loads(code).replace({"run.years": 35})).prevalence.max() > 0
    else:
        assert [main(shlex.split(line)[1:]) for line in code.splitlines()] == [0] * len(code.splitlines())


@pytest.mark.parametrize(
    "function", [epigui.Model.replace, epigui.Model.at, *FUNCTIONS], ids=lambda each: each.__name__
)
def test_the_examples_in_docstrings_run(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("survey.csv").write_text("Age,Positive,Tested\n2,20,100\n5,45,100\n10,70,100\n20,90,100\n")
    code = "".join(each.source for each in doctest.DocTestParser().get_examples(function.__doc__))
    assert f".{function.__name__}(" in code
    exec(code, {"epigui": epigui, "model": epigui.example("sirs")})


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES for target in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))]
    assert [
        (page.name, target) for page, target in links if "://" not in target and not (page.parent / target).is_file()
    ] == []


def test_every_public_name_and_view_is_documented():
    api, drawing = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "drawing.md"))
    assert set(re.findall(r"`(\w+)\((?:model|name|table|path|text|run|survey|scenarios)", api)) == {
        e.__name__ for e in FUNCTIONS
    }
    assert [name for name in epigui.__all__ if not re.search(f"[`.]{name}[`(]", api)] == []
    assert [name for name in VIEWS if f"`{name}`" not in drawing] == []


def test_the_table_of_symbols_names_functions_that_exist():
    rows = re.findall(r"\| ((?:`\w+`,? ?)+) \| `(\S+\.py)` \|", (ROOT / "docs" / "mathematics.md").read_text("utf-8"))
    assert len(rows) >= 15
    for names, path in rows:
        defined = re.findall(r"(?:def|class) (\w+)", (ROOT / "epigui" / path).read_text("utf-8"))
        assert set(re.findall(r"\w+", names)) <= set(defined), path


def test_the_architecture_names_files_and_folders_that_exist():
    paths = re.findall(r"`(\w+/[\w/.]+)`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    assert len(paths) >= 30
    assert [path for path in paths if not ((ROOT / path).exists() or (ROOT / "epigui" / path).exists())] == []
