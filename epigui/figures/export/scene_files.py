"""Writes a solved scene as a figure or a report, for the window and the API alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from epigui.analysis.engine.counting import has_programme
from epigui.figures.export import images
from epigui.figures.export.report import report_html
from epigui.figures.export.script import script
from epigui.figures.export.view_csv import write_views
from epigui.figures.render.style import Style
from epigui.figures.views.catalogue import views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scene
from epigui.model.file.attachment import attached
from epigui.model.model import Model
from epigui.support.cancellation import checkpoint
from epigui.support.files import FilePath, format_of, replacing, write_text

FORMATS = (*images.FORMATS, "csv", "py")
MOST_PANELS = 12


def report_panels(model: Model) -> list[Panel]:
    """Those whose results a report needs."""
    names = ["series", "roots", "fit"]
    if has_programme(model):
        names.append("outcomes")
    return [Panel.of(kind.name) for kind in views_of(model) if kind.name in names]


def write_figure(scene: Scene, panels: Sequence[Panel], style: Style, path: FilePath) -> None:
    format = format_of(path, FORMATS)
    if format == "py":
        write_text(path, script(scene, panels, style, f"{Path(path).stem}.pdf"))
    elif format == "csv":
        write_views([panel.view(scene) for panel in panels], path)
    else:
        with replacing(path) as scratch:
            scratch.write_bytes(rendered(scene, panels, style, format))
            checkpoint()


def rendered(scene: Scene, panels: Sequence[Panel], style: Style, format: str) -> bytes:
    return images.image([panel.view(scene) for panel in panels], style, format, _attachment(scene))


def write_report(scene: Scene, path: FilePath, options: Mapping[str, Options] | None = None) -> None:
    """`options` are by the name of the view."""
    with replacing(path) as scratch:
        scratch.write_text(report_html(scene, options or {}, _attachment(scene)), encoding="utf-8")


def _attachment(scene: Scene) -> str:
    return attached(scene.current.model, scene.comparison.pins, scene.basis.to_data())
