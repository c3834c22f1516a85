"""A request for one view: all that is needed to make it again."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from epigui.analysis.fitting import Survey, survey_of
from epigui.figures.catalogue import VIEWS, ViewKind, views_of
from epigui.figures.scene import Options, Scene
from epigui.figures.view import Span, View
from epigui.model.curves import as_number
from epigui.model.model import Model, naming
from epigui.support.errors import InputError, quoted, suggestion
from epigui.tables.reading import Reading

Zoom = tuple[Span, Span] | None


@dataclass(frozen=True)
class Panel:
    name: str
    options: Options = Options()  # noqa: RUF009
    zoom: tuple[Zoom, ...] = ()
    """For each plot, its x and y limits, or None for the whole."""

    @property
    def kind(self) -> ViewKind:
        return VIEWS[self.name]

    def view(self, scene: Scene) -> View:
        view = self.kind.build(replace(scene, options=self.options))
        zooms = (*self.zoom, *[None] * len(view.plots))
        plots = [plot.zoomed(*zoom) if zoom else plot for plot, zoom in zip(view.plots, zooms, strict=False)]
        if any(axis.log and axis.limits and axis.limits[0] <= 0 for plot in plots for axis in (plot.x, plot.y)):
            raise InputError("zoom: a logarithmic axis needs limits above zero.")
        return replace(view, plots=tuple(plots))

    def to_data(self) -> dict[str, Any]:
        """In the form that `panel_from` reads, without what is at its default."""
        chosen = {name: getattr(self.options, name) for name in self.kind.options}
        data = {
            "view": self.name,
            **{name: value for name, value in chosen.items() if value != getattr(Options(), name)},
        }
        return data | ({"zoom": list(self.zoom)} if any(self.zoom) else {})


def panel_from(data: str | Mapping[str, Any], model: Model) -> Panel:
    if not isinstance(data, str | Mapping):
        raise InputError("A view is a name, or a dictionary that has one under 'view'.")
    given = {"view": data} if isinstance(data, str) else dict(data)
    name, names = str(given.pop("view", "")), [kind.name for kind in views_of(model)]
    if name not in names:
        raise InputError(f"The {model.kind} model has no view {quoted(name)}. {suggestion(name, names)}")
    with naming("zoom"):
        zoom = tuple(map(_as_zoom, given.pop("zoom", ())))
    for key, value in given.items():
        if key not in VIEWS[name].options:
            known = [*VIEWS[name].options, "zoom"]
            raise InputError(f"The {name} view has no option {quoted(key)}. {suggestion(key, known)}")
        with naming(key):
            given[key] = _as_option(key, value, model)
    return Panel(name, Options(**given), zoom)


def _as_option(key: str, value: Any, model: Model) -> Any:
    if key == "compartment" and value not in ("", *model.structure.names):
        raise InputError(f"{quoted(value)} is unknown. {suggestion(str(value), model.structure.names)}")
    if key == "survey":
        return survey_of(value) if isinstance(value, Reading) else _as_survey(value)
    if key in ("highest_rate", "highest_factor", "doses") and value is not None:
        return as_number(value)
    if key in ("breaks", "span", "span_y", "ages", "band") and value is not None:
        if not isinstance(value, tuple | list):
            raise InputError("a list of numbers is needed.")
        return tuple(map(as_number, value))
    if key in ("time", "cohort") and value is not None:
        earliest = 0.0 if key == "time" else -model.max_age
        if not earliest <= as_number(value) <= model.years:
            raise InputError(f"it must be a year from {earliest:g} to {model.years:g}.")
        return float(value)
    return bool(value) if next(each.type for each in fields(Options) if each.name == key) is bool else value


def _as_survey(rows: Any) -> Survey:
    with suppress(TypeError, ValueError):
        survey = tuple((as_number(age), as_number(positive), as_number(tested)) for age, positive, tested in rows)
        if all(age >= 0 and 0 <= positive <= tested > 0 for age, positive, tested in survey):
            return survey
    raise InputError("give a table read as serology, or rows of (age, positive, tested).")


def _as_zoom(limits: Any) -> Zoom:
    if limits is None:
        return None
    try:
        (left, right), (bottom, top) = limits
    except (TypeError, ValueError):
        raise InputError("give ((left, right), (bottom, top)) or None for each plot.") from None
    if not (as_number(left) < as_number(right) and as_number(bottom) < as_number(top)):
        raise InputError("each pair of limits must rise.")
    return (float(left), float(right)), (float(bottom), float(top))
