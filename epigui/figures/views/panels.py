"""A request for one view: all that is needed to make it again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import Axis, Span, View, Zoom
from epigui.figures.views.view_kind import PartName, ViewKind
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.plain import plain
from epigui.support.errors import InputError, naming, quoted, suggestion


@dataclass(frozen=True)
class Panel:
    name: str
    options: Options
    zoom: tuple[Zoom, ...] = ()
    """For each plot, its x and y limits, or None for the whole."""

    @classmethod
    def of(cls, name: str, **options: Any) -> "Panel":
        """With those of the options that are this view's own."""
        return cls(name, VIEWS[name].options().taking(**options))

    @property
    def kind(self) -> ViewKind:
        return VIEWS[self.name]

    @property
    def needs(self) -> tuple[PartName, ...]:
        return self.kind.needs_with(self.options)

    def view(self, scene: Scene) -> View:
        view = self.kind.build(scene, self.options)
        plots = list(view.plots)
        for index, zoom in enumerate(self.zoom[: len(plots)]):
            if zoom:
                plot = plots[index]
                plots[index] = plot.zoomed(_as_drawn(zoom[0], plot.x), _as_drawn(zoom[1], plot.y))
        for plot in plots:
            for axis in (plot.x, plot.y):
                if axis.log and axis.limits and axis.limits[0] <= 0:
                    raise InputError("zoom: a logarithmic axis needs limits above zero.")
        return replace(view, plots=tuple(plots))

    def to_data(self) -> dict[str, Any]:
        """In the form that `panel_from` reads, without what is at its default."""
        data = {"view": self.name, **self.options.to_data()}
        if any(self.zoom):
            data["zoom"] = list(self.zoom)
        return data


def panel_from(data: str | Mapping[str, Any], model: Model) -> Panel:
    if not isinstance(data, str | Mapping):
        raise InputError("A view is a name, or a dictionary that has one under 'view'.")
    given = {"view": data} if isinstance(data, str) else plain(data)
    name = str(given.pop("view", ""))
    names = [kind.name for kind in views_of(model)]
    if name not in names:
        raise InputError(f"The {model.kind} model has no view {quoted(name)}. {suggestion(name, names)}")
    with naming("zoom"):
        listed = given.pop("zoom", ())
        if not isinstance(listed, list | tuple):
            raise InputError("a list is needed, with the limits of each plot.")
        zoom = tuple(map(as_zoom, listed))
    options = VIEWS[name].options
    for key in given:
        if key not in options.names():
            known = [*options.names(), "zoom"]
            raise InputError(f"The {name} view has no option {quoted(key)}. {suggestion(key, known)}")
    return Panel(name, options.read(given, model), zoom)


def _as_drawn(span: Span | None, axis: Axis) -> Span | None:
    return span and (axis.shown_for_one * span[0], axis.shown_for_one * span[1])


def as_zoom(limits: Any) -> Zoom:
    try:
        if _is_left_out(limits):
            return None
        across, upward = limits
        zoom = _as_span(across), _as_span(upward)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("give ((left, right), (bottom, top)) or None for each plot.") from None
    return zoom if any(zoom) else None


def _is_left_out(limits: Any) -> bool:
    """TOML has no None, so an empty list stands for it."""
    return limits is None or not len(limits)


def _as_span(ends: Any) -> Span | None:
    if _is_left_out(ends):
        return None
    low, high = map(as_number, ends)
    if not low < high:
        raise InputError("each pair of limits must rise.")
    return low, high
