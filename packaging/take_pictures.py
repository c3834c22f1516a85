"""Retakes the manual's pictures, by following its pages in a real window. It needs a screen of 1366 × 768 or more."""

import contextlib
import math
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from camera import Camera

import epigui

DOCS = Path(__file__).resolve().parents[1] / "docs"
IMAGES = DOCS / "images"
STUDIES = DOCS / "studies"


def python_of(page: Path) -> dict[str, Any]:
    """Runs the page's code, keeps the pictures that it writes, and returns its variables."""
    variables: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for table in page.parent.glob("*.csv"):
            shutil.copy(table, folder)
        for code in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
            exec(code, variables)
        for picture in Path(folder).glob("*.png"):
            shutil.copy(picture, IMAGES)
    return variables


def check_against_python(camera: Camera, page: str) -> None:
    in_python = epigui.analyze(python_of(STUDIES / f"{page}.md")["model"]).thresholds
    in_window = epigui.analyze(camera.window.document.model).thresholds
    for name, value in in_window.items():
        if not math.isclose(value or 0, in_python[name] or 0, rel_tol=1e-3):
            raise SystemExit(f"{page}: {name} is {value} in the window, and {in_python[name]} in Python.")


def tutorial(camera: Camera) -> None:
    camera.open("sirs")
    camera.take("window")
    camera.command("pin")
    camera.window.sidebar.curves.choose("curves.vaccination")
    camera.window.scenes.show_named("series")
    camera.film_stroke("stroke", [(age, 0.15) for age in range(4, 62, 2)])
    camera.take("drawn")
    camera.window.document.history.undo()
    camera.command("unpin")
    camera.window.scenes.show_named("plan")
    camera.take("plan")
    camera.window.scenes.show_named("profile")
    for name, command in (("export", "export"), ("gallery", "examples")):
        dialog = camera.command(command)
        camera.take(name, dialog)
        dialog.reject()


def vaccination(camera: Camera) -> None:
    camera.open("measles")
    dialog = camera.command("country")
    dialog.search.setText("Kenya")
    dialog.year.setCurrentText("2025")
    dialog.ok.click()
    camera.window.sidebar.start.box.click()
    camera.command("dose")
    camera.type(camera.window.programme.table.doses[0].coverage, "75%")
    camera.type(camera.window.programme.table.doses[0].efficacy, "100%")
    dialog = camera.command("outcomes")
    dialog.ready["Deaths by a fatality curve"].click()
    dialog.ok.click()
    camera.take("study-vaccination-window")
    check_against_python(camera, "vaccination")


def serology(camera: Camera) -> None:
    camera.open("measles")
    camera.type_curve("susceptibility", "1")
    for table in ("contacts.csv", "survey.csv"):
        camera.window.open_any(STUDIES / table)
        camera.dialog().ok.click()
    camera.wait_for(camera.dialog().ok.isEnabled)
    camera.take("study-serology-window", camera.dialog())
    camera.dialog().ok.click()
    check_against_python(camera, "serology")


def own_model(camera: Camera) -> None:
    camera.open("sirs")
    camera.type_curve("vaccination", "0.15*(1 <= a < 60)")
    camera.command("pin")
    camera.window.scenes.show_named("diagram")
    bar: Any = camera.window.views.main.diagram_bar
    bar.copy.click()
    bar.add_compartment.click()
    dialog = camera.dialog()
    dialog.name.setText("C")
    for box in (dialog.infected, dialog.infectious):
        box.setChecked(True)
    dialog.ok.click()
    add_flow(bar, "I", "C", "0.2*exp(-a/20)")
    add_flow(bar, "C", "R", "0.05")
    camera.take("study-own-model-window")
    check_against_python(camera, "own-model")


def add_flow(bar: Any, source: str, target: str, rate: str) -> None:
    bar.add_flow.click()
    flow = bar.flow
    flow.source.setCurrentIndex(flow.source.findData(source))
    flow.target.setCurrentIndex(flow.target.findData(target))
    flow.rate.setText(rate)
    flow.apply.click()


def main() -> None:
    with tempfile.TemporaryDirectory() as settings:
        os.environ["EPIGUI_SETTINGS"] = settings
        python_of(DOCS / "concepts.md")
        with contextlib.closing(Camera(IMAGES)) as camera:
            for page in (tutorial, vaccination, serology, own_model):
                page(camera)


if __name__ == "__main__":
    main()
