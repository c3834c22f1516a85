"""The public functions that make figures, movies and reports."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.figures.export.movies import FORMATS as MOVIE_FORMATS
from epigui.figures.export.movies import write_movie
from epigui.figures.export.scene_files import FORMATS, MOST_PANELS, report_panels, write_figure, write_report
from epigui.figures.export.scenes import Pins, scene_of
from epigui.figures.render.style import Style, preset
from epigui.figures.views.catalogue import animated_view, views_of
from epigui.figures.views.panels import Panel, panel_from
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError
from epigui.support.files import FilePath, format_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ViewData = str | Mapping[str, Any]
Size = str | tuple[float, float | None]


def figure(
    model: Model,
    path: FilePath,
    views: ViewData | Sequence[ViewData] | None = None,
    *,
    pins: Pins = (),
    size: Size = "two-column",
    font_size: float | None = None,
    dpi: float = 300,
    greyscale: bool = False,
    title: str | None = None,
    labels: Mapping[str, str] | None = None,
    data: object = (),
    uncertainty: Uncertainty | None = None,
    year: float | None = None,
    comparison: Mapping[str, Any] | None = None,
) -> None:
    """Solves the model and writes views of it.

    Args:
        model: Any model.
        path: Ending in .svg, .pdf or .png for a figure, .csv for its numbers, or .py for a script that draws it.
        views: A name, a dictionary such as {"view": "profile", "time": 20}, or a list of those. Times are in years.
        pins: Other models to draw for comparison, by name.
        size: "one-column", "two-column", "slide", or (width, height) in mm.
        font_size: In points.
        greyscale: Tells lines and areas apart by patterns.
        title: In place of the view's own.
        labels: Replacements for captions and legend entries.
        uncertainty: What `uncertainty` gave for this model, for its bands.
        dpi: Dots per inch, of a .png and of heat maps.
        data: For the "fit" view, as `calibrate` takes them.
        year: Of the run, for the thresholds and steady states. By default it is that of the last change.
        comparison: What the counts are compared on, as `compare` takes it: a dictionary with any of `baseline` (the
            name of a pin), `horizon`, `discount` and `by_cohort`. Without one, the baseline is the last pin.

    Example:
        >>> epigui.figure(model, "figure.pdf", "series", size="one-column")
    """
    require_model(model)
    is_script = format_of(path, FORMATS) == "py"
    panels = _panels(model, views)
    style = replace(_style(size, font_size, greyscale, title, labels), dpi=dpi)
    scene = scene_of(model, pins, panels, data, uncertainty, year=year, basis=comparison, is_for_script=is_script)
    write_figure(scene, panels, style, path)


def plot(
    model: Model,
    view: ViewData | None = None,
    ax: "Axes | Sequence[Axes] | None" = None,
    *,
    pins: Pins = (),
    data: object = (),
    uncertainty: Uncertainty | None = None,
    comparison: Mapping[str, Any] | None = None,
) -> Any:
    """Solves the model and draws one view on matplotlib axes, which it returns.

    Args:
        model: Any model.
        view: A name, or a dictionary such as {"view": "profile", "time": 20}. Times are in years.
        ax: Axes, which take the view's first plot, or a list of them for a view with several. Without it, a new
            pyplot figure takes them all, and the first axes are returned.
        pins: Other models to draw for comparison, by name.
        data: For the "fit" view, as `calibrate` takes them.
        uncertainty: What `uncertainty` gave for this model, for its bands.
        comparison: What the counts are compared on, as `compare` takes it: a dictionary with any of `baseline` (the
            name of a pin), `horizon`, `discount` and `by_cohort`. Without one, the baseline is the last pin.

    Example:
        >>> epigui.plot(model, "series").set_title("My title")
    """
    require_model(model)
    from epigui.figures.render.own_axes import draw_on, listed_axes

    given_axes = listed_axes(ax)
    panels = _panels(model, None if view is None else [view])
    scene = scene_of(model, pins, panels, data, uncertainty, basis=comparison)
    first = draw_on(given_axes, panels[0].view(scene))
    return first if ax is None else ax


def movie(
    model: Model,
    path: FilePath,
    view: ViewData | Sequence[ViewData] | None = None,
    *,
    seconds: float = 8,
    pins: Pins = (),
    size: Size = "two-column",
    font_size: float | None = None,
    greyscale: bool = False,
    title: str | None = None,
    labels: Mapping[str, str] | None = None,
    uncertainty: Uncertainty | None = None,
    year: float | None = None,
    comparison: Mapping[str, Any] | None = None,
) -> None:
    """Writes the whole run as an animation, of one view or of several together.

    Args:
        model: Any model.
        path: Ending in .gif, or in .mp4 if ffmpeg is installed.
        view: A view or a list of them, as for `figure`. A time axis gets a moving cursor.
        seconds: How long it plays.
        pins: Other models to draw for comparison, by name.
        size: "one-column", "two-column", "slide", or (width, height) in mm.
        font_size: In points.
        greyscale: Tells lines and areas apart by patterns.
        title: In place of the view's own.
        labels: Replacements for captions and legend entries.
        uncertainty: What `uncertainty` gave for this model, for its bands.
        year: Of the run, for the steady states. By default it is that of the last change.
        comparison: What the counts are compared on, as for `figure`.

    Example:
        >>> epigui.movie(model, "run.gif", seconds=0.5, size="one-column")
    """
    require_model(model)
    format_of(path, MOVIE_FORMATS)
    panels = _panels(model, view or animated_view(model))
    style = _style(size, font_size, greyscale, title, labels)
    scene = scene_of(model, pins, panels, uncertainty=uncertainty, year=year, basis=comparison)
    write_movie(scene, panels, style, path, seconds)


def report(
    model: Model,
    path: FilePath,
    *,
    pins: Pins = (),
    data: object = (),
    uncertainty: Uncertainty | None = None,
    year: float | None = None,
    comparison: Mapping[str, Any] | None = None,
) -> None:
    """Writes one page with the equations, curves, thresholds, steady states, verdicts and figures.

    Args:
        model: Any model.
        path: Ending in .html.
        pins: Other models to draw for comparison, by name.
        data: To show over the model, as `calibrate` takes them.
        uncertainty: What `uncertainty` gave for this model, for its intervals and bands.
        year: Of the run, for the thresholds and steady states. By default it is that of the last change.
        comparison: What the counts are compared on, as `compare` takes it: a dictionary with any of `baseline` (the
            name of a pin), `horizon`, `discount` and `by_cohort`. Without one, the baseline is the last pin.

    Example:
        >>> epigui.report(epigui.example("two-sex-si"), "report.html")
    """
    require_model(model)
    format_of(path, ("html", "htm"))
    panels = report_panels(model)
    write_report(
        scene_of(model, pins, panels, data, uncertainty, is_for_report=True, year=year, basis=comparison), path
    )


def _panels(model: Model, views: ViewData | Sequence[ViewData] | None) -> list[Panel]:
    if views is None:
        views = views_of(model)[0].name
    if isinstance(views, str | Mapping):
        views = [views]
    if not 1 <= len(views) <= MOST_PANELS:
        raise InputError(f"A figure takes 1 to {MOST_PANELS} views.")
    return [panel_from(view, model) for view in views]


def _style(
    size: Size, font_size: float | None, greyscale: bool, title: str | None, labels: Mapping[str, str] | None
) -> Style:
    if isinstance(size, str):
        width, height, usual_font = preset(size)
    elif isinstance(size, tuple | list | np.ndarray) and len(size) == 2:
        width, height = size
        usual_font = Style().font_size
    else:
        raise InputError("size must be the name of a preset, or (width, height) in mm.")
    font_size = usual_font if font_size is None else font_size
    return Style(width, height, font_size, greyscale=greyscale, title=title, labels=labels or {})
