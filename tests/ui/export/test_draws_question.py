"""No export has to wait for all the draws, and each reads the one comparison."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

import epigui
from epigui.analysis.engine.comparison import Basis
from epigui.analysis.studies.ranges import MOST_DRAWS, Ranges, read_ranges
from epigui.analysis.text.outcome_sentences import people
from epigui.work.parts import Arrangement, Pin, Work
from tests.cases import plain

LOW = plain("sirs", recovery=2, infectiousness=0.15, I=0.01, years=3)
HIGH = LOW.replace({"curves.vaccination": 0.3})
WORK = Work(
    HIGH,
    (Pin("Low", LOW.replace({"curves.vaccination": 0.05})),),
    views=Arrangement(main="outcomes"),
    ranges=read_ranges(HIGH, {"recovery": (0.9, 1.1)}, draws=MOST_DRAWS),
    basis=Basis("Low", horizon=2, discount=0.03),
)


@pytest.fixture
def defaults_taken():
    """Presses Return at every question, and lists the buttons that this chose."""
    captions = []

    def reply():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            captions.append(box.defaultButton().text())
            QTest.keyClick(box, Qt.Key.Key_Return)

    timer = QTimer(interval=10, timeout=reply)
    timer.start()
    yield captions
    timer.stop()


def exported(app, path):
    dialog = app.command("export")
    app.pick(dialog.format, path.suffix[1:])
    app.name_file(path)
    app.click(dialog.ok)
    app.wait(lambda: path.exists() and app.window.exporter.progress is None)
    return path.read_text(encoding="utf-8")


def test_the_defaults_give_intervals_soon_and_say_from_how_many_draws(app, tmp_path, defaults_taken):
    stop = app.window.results.uncertainty.stop
    app.document.open(WORK, None)
    app.wait(stop.isVisible)
    app.click(stop)
    app.settle()
    numbers = exported(app, tmp_path / "first.csv")
    app.wait(stop.isVisible)
    app.click(stop)
    table = epigui.compare({"High": HIGH, "Low": WORK.pins[0].model}, "Low", horizon=2, discount=0.03).to_dict()
    assert f"{people(table['scenarios']['High']['averted']['infections'])} infections averted by year 2" in numbers
    assert f"of {MOST_DRAWS} draws" in numbers and "Too few" not in numbers

    finished = app.scenes.sampling.finished(["counts"])
    assert f"from {finished} of {MOST_DRAWS} draws" in exported(app, tmp_path / "figure.svg")
    script = exported(app, tmp_path / "script.py")
    assert f"draws={finished}," in script and f"comparison={WORK.basis.to_data()!r}" in script
    assert defaults_taken == ["Wait for the first 20", "Export now", f"Use {finished} draws"]

    app.document.open(replace(WORK, basis=Basis(), ranges=Ranges()), None)
    app.drop(tmp_path / "figure.svg")
    app.wait(lambda: app.document.work.comparison == WORK.comparison)
