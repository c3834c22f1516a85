"""With --saved, a figure, a movie and a report are those of the saved work."""

import runpy
from dataclasses import replace
from pathlib import Path

import pytest

import epigui
from epigui.analysis.engine.comparison import Basis
from epigui.analysis.studies.ranges import read_ranges
from epigui.analysis.text.outcome_sentences import people
from epigui.analysis.text.uncertainty_sentences import count_text
from epigui.cli import main
from epigui.figures.render.style import Style
from epigui.figures.views.panels import Panel
from epigui.work.parts import Arrangement, ExportSettings, Pin, Place, Work
from epigui.work.work_file import read_work, save_work
from tests.cases import plain

NONE = plain("sirs", recovery=2, infectiousness=0.15, I=0.01, years=6)
LOW, HIGH = (NONE.replace({"curves.vaccination": rate}) for rate in (0.05, 0.3))
WORK = Work(
    HIGH,
    (Pin("Low", LOW), Pin("None", NONE)),
    views=Arrangement(main="outcomes", ages=(0, 20)).with_panels(Panel.of("series", log=True)),
    export=ExportSettings(style=Style(width=120, greyscale=True, title="Mine")),
    place=Place(paused_at=2),
    ranges=read_ranges(HIGH, {"recovery": (0.9, 1.1)}),
    basis=Basis("Low", horizon=4, discount=0.03),
)


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Runs a command on the saved work, and gives the text of the file that it wrote."""
    monkeypatch.chdir(tmp_path)
    save_work(WORK, "work.toml")

    def command(name, out, flags=""):
        assert main([name, "work.toml", "--out", out, *flags.split()]) == 0
        return Path(out).read_text(encoding="utf-8", errors="replace")

    return command


def compared(**more):
    table = epigui.compare({"High": HIGH, "Low": LOW}, "Low", horizon=4, discount=0.03, **more)
    return table.to_dict()["scenarios"]["High"]


def test_without_the_flag_nothing_saved_is_used(written):
    script = written("figure", "plain.py")
    assert not any(words in script for words in ("pins", "comparison", "uncertainty", "Mine", "outcomes"))
    assert main(["report", "work.toml", "--out", "report.html", "--draws", "20"]) == 2


def test_views_keep_their_options_and_flags_overrule_them(written):
    script = written("figure", "a.py", "--saved --view profile --view series")
    assert all(words in script for words in ("'time': 2.0", "'age_range': (0.0, 20.0)", "'log': True", "size=(120"))
    assert "epigui.uncertainty(" in script
    script = written("figure", "b.py", "--saved --view profile --time 5 --size one-column --no-intervals")
    assert "'time': 5.0" in script and "size=(85" in script and "uncertainty" not in script


def test_the_numbers_the_script_and_the_figure_all_hold_the_saved_comparison(written):
    assert people(compared()["averted"]["infections"]) in written("figure", "a.csv", "--saved --no-intervals")
    script = written("figure", "again.py", "--saved --no-intervals")
    Path("again.py").write_text(script.replace("again.pdf", "again.csv"), encoding="utf-8")
    runpy.run_path("again.py")
    assert Path("again.csv").read_bytes() == Path("a.csv").read_bytes()
    assert "Mine" in written("figure", "a.svg", "--saved --no-intervals")
    assert read_work("a.svg").comparison == WORK.comparison


def test_a_movie_holds_it(written, monkeypatch):
    scenes = []
    monkeypatch.setattr("epigui.figures.export.api.write_movie", lambda scene, *_: scenes.append(scene))
    assert main(["movie", "work.toml", "--out", "a.gif", "--saved", "--view", "outcomes", "--no-intervals"]) == 0
    assert scenes[0].current.counts.comparison == WORK.comparison


def test_the_report_holds_it_in_its_intervals_too(written, monkeypatch):
    monkeypatch.setattr("epigui.figures.export.report.image", lambda *_: b"")  # drawing is slow
    save_work(replace(WORK, pins=WORK.pins[:1]), "work.toml")
    report = written("report", "report.html", "--saved --draws 20")
    expected = compared(ranges={"recovery": (0.9, 1.1)}, draws=20)
    assert f"{people(expected['averted']['infections'])} infections averted by year 4" in report
    interval = count_text(expected["intervals"]["averted"]["infections"])
    assert f"<td>Infections averted</td><td>{interval}</td>" in report
    assert "The counts are by year 4, and those averted are against “Low”. Discounted at 3% a year." in report
    assert read_work("report.html").basis == WORK.basis


def test_the_ranking_is_of_what_is_averted_against_a_pin_even_with_no_programme(written):
    slower = NONE.replace({"curves.recovery": 1.8})
    save_work(replace(WORK, model=NONE, pins=(Pin("Low", slower),)), "work.toml")
    numbers = written("figure", "ranks.csv", "--saved --view ranking --draws 20")
    assert "Infections averted" in numbers and "by year 4, and those averted are against “Low”" in numbers
