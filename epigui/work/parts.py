"""The parts of a piece of work, as immutable values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, compress, count
from typing import Any

from epigui.analysis.engine.comparison import (
    NO_PROGRAMME,
    NO_TIMELINES,
    THIS_SCENARIO,
    Basis,
    Comparison,
)
from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.studies.ranges import Ranges
from epigui.figures.render.style import Style
from epigui.figures.views.builders.focus import all_ages
from epigui.figures.views.catalogue import VIEWS, animated_view, views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.options import SeriesOptions
from epigui.figures.views.parts.view import Span, Zoom
from epigui.model.changing.stated_year import StatedYear, stated_year
from epigui.model.model import Model
from epigui.support.frozen import FrozenMap

MOST_PINS = 8
SHARED_OPTIONS = ("time", "age_range", "stretch_infancy", "survey")
"""The work holds these once, for every view that has them."""


@dataclass(frozen=True)
class Pin:
    name: str
    model: Model


def distinctly_named(pins: tuple[Pin, ...], before: tuple[Pin, ...]) -> tuple[Pin, ...]:
    """A comparison knows its scenarios by name, so a new or renamed pin takes a number if its name is in use."""
    are_old = [any(pin is old for old in before) for pin in pins]
    taken = {NO_PROGRAMME, NO_TIMELINES, THIS_SCENARIO, *(pin.name for pin in compress(pins, are_old))}
    named = []
    for pin, is_old in zip(pins, are_old, strict=True):
        if not is_old:
            names = chain([pin.name], (f"{pin.name} ({number})" for number in count(2)))
            pin = replace(pin, name=next(name for name in names if name not in taken))
            taken.add(pin.name)
        named.append(pin)
    return tuple(named)


@dataclass(frozen=True)
class Arrangement:
    """Which views are on show, and how."""

    main: str = ""
    beside: str = ""
    """Either is empty for the model's usual view."""
    side_by_side: bool | None = None
    """None for wherever there is room."""
    filling: str = ""
    """"main" or "beside", if that view fills the window."""
    ages: Span | None = None
    """None leaves them to the data."""
    stretch_infancy: bool = False
    year: float | None = None
    """That of the thresholds, from the start of the run. None for the usual one."""
    panels: FrozenMap[Panel] = field(default_factory=FrozenMap)
    """The options and zoom of each view that has been changed, by its name."""

    def names(self, model: Model) -> tuple[str, str]:
        """The main view and the one beside it. They always differ."""
        offered = [kind.name for kind in views_of(model)]
        main = self.main if self.main in offered else offered[0]
        preferred = (self.beside, "series", animated_view(model))
        beside = next(name for name in preferred if name in offered and name != main)
        return main, beside

    def showing(self, model: Model, name: str, is_beside: bool = False) -> "Arrangement":
        """A view that is already in the other place changes places with this one."""
        main, beside = self.names(model)
        if name == (beside if is_beside else main):
            return self
        if name in (main, beside):
            main, beside = beside, main
        elif is_beside:
            beside = name
        else:
            main = name
        if (main, beside) == Arrangement().names(model):
            main = beside = ""
        filling = "main" if self.filling and not is_beside else self.filling
        return replace(self, main=main, beside=beside, filling=filling)

    def panel(self, name: str) -> Panel:
        return self.panels.get(name) or Panel.of(name)

    def holding(self, options: Mapping[str, Any], only: str = "") -> "Arrangement":
        """Sets these in one view, or else in every view that has them. A view that changes loses its zoom."""
        changed = []
        for name in VIEWS:
            if only in ("", name):
                before = self.panel(name).options
                after = before.taking(**options)
                if after != before:
                    changed.append(Panel(name, after))
        return self.with_panels(*changed)

    def zoomed(self, name: str, zoom: tuple[Zoom, ...]) -> "Arrangement":
        return self.with_panels(replace(self.panel(name), zoom=zoom if any(zoom) else ()))

    def unzoomed(self) -> "Arrangement":
        panels = [replace(panel, zoom=()) for panel in self.panels.values()]
        return replace(self, ages=None).with_panels(*panels)

    def with_panels(self, *changed: Panel) -> "Arrangement":
        panels = dict(self.panels) | {panel.name: panel for panel in changed}
        unusual = {name: panel for name, panel in panels.items() if panel != Panel.of(name)}
        return replace(self, panels=FrozenMap(unusual))

    def following(self, before: Model, after: Model) -> "Arrangement":
        """Without the settings that an edit has robbed of their meaning."""
        if self.year is not None and not after.disease_course:
            return replace(self, year=None).following(before, after)
        if (before.structure, before.is_closed) != (after.structure, after.is_closed):
            over_time = self.panel("series").options
            assert isinstance(over_time, SeriesOptions)
            kept = (self.panel("serology"), Panel("series", over_time.suited_to(after)))
            return replace(self, ages=None, panels=FrozenMap()).with_panels(*kept)
        if before.is_open_ended != after.is_open_ended:
            series = self.panel("series")
            assert isinstance(series.options, SeriesOptions)
            return self.with_panels(replace(series, options=series.options.carried_over(before, after))).unzoomed()
        if all_ages(before) != all_ages(after):
            return self.unzoomed()
        if (before.clock, before.years) != (after.clock, after.years):
            return replace(self.unzoomed(), ages=self.ages)
        return self


@dataclass(frozen=True)
class ExportSettings:
    format: str = "pdf"
    views: tuple[str, ...] = ()
    style: Style = field(default_factory=Style)
    seconds: float = 8.0
    in_inches: bool = False


@dataclass(frozen=True)
class Place:
    """Where the user was. It is saved, but moving about is no change to undo."""

    curve: str = ""
    paused_at: float | None = None
    """In years from the start of the run."""
    automatic_ages: Span | None = None
    """The range that was being kept, where the data alone would now give another."""
    is_note_closed: bool = False


@dataclass(frozen=True)
class Work:
    model: Model
    pins: tuple[Pin, ...] = ()
    data: tuple[DataSet, ...] = ()
    views: Arrangement = field(default_factory=Arrangement)
    export: ExportSettings = field(default_factory=ExportSettings)
    place: Place = field(default_factory=Place, compare=False)
    ranges: Ranges = field(default_factory=Ranges)
    fitted: tuple[str, ...] = ()
    """The names of what was last fitted."""
    basis: Basis = field(default_factory=Basis)
    """Of its comparison."""
    calibration: Calibration | None = field(default=None, compare=False)
    """The last fit that was taken, which later edits may have outdated. It is a result, so it is not saved."""

    @property
    def year(self) -> float | None:
        """The one chosen for the thresholds, while the model has values that change."""
        return self.views.year if self.model.disease_course else None

    @property
    def comparison(self) -> Comparison:
        return Comparison(self.model, tuple((pin.name, pin.model) for pin in self.pins), self.basis, self.year)

    @property
    def stated(self) -> StatedYear:
        return stated_year(self.model, self.year)
