"""What else moves when one plot of a view is zoomed."""

from dataclasses import replace

from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import AgeOptions
from epigui.figures.views.parts.view import Plot, Span, Zoom
from epigui.ui.graphics.canvas import Canvas
from epigui.work.parts import Arrangement


def after_zoom(
    views: Arrangement, panel: Panel, canvas: Canvas, index: int, moved: tuple[Span | None, Span | None]
) -> Arrangement:
    """An age axis moves the shared range, and a time axis those of all this view's plots."""
    assert canvas.view is not None
    plots = canvas.view.plots
    limits = _limits_by_plot(panel.zoom, len(plots))
    for side, span in enumerate(moved):
        if span is None:
            continue
        links = [_axis_link(plot, side) for plot in plots]
        moved_link = links[index]
        if moved_link == "age" and isinstance(panel.options, AgeOptions):
            views = replace(views, ages=span)
            continue
        is_whole = span == canvas.bounds.get(moved_link)
        for_one = (plots[index].x, plots[index].y)[side].shown_for_one
        for other, other_link in enumerate(links):
            if other == index or (moved_link and other_link == moved_link):
                limits[other][side] = None if is_whole else (span[0] / for_one, span[1] / for_one)
    zooms = tuple((x, y) if x or y else None for x, y in limits)
    return views.zoomed(panel.name, zooms)


def _limits_by_plot(zooms: tuple[Zoom, ...], count: int) -> list[list[Span | None]]:
    """For each of `count` plots, its limits across and upward."""
    limits = [list(zoom or (None, None)) for zoom in zooms[:count]]
    while len(limits) < count:
        limits.append([None, None])
    return limits


def _axis_link(plot: Plot, side: int) -> str:
    """Side 0 is across, and side 1 upward."""
    return plot.x.link if side == 0 else plot.y.link
