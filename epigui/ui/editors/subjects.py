"""What the large editor can show: a curve by age, a timeline, the births of a projection, or the programme."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from epigui.figures.views.builders.age_views import rates_axis
from epigui.figures.views.parts.colors import curve_color
from epigui.figures.views.parts.view import Axis
from epigui.model.changing.varying import timed
from epigui.model.curves import editing
from epigui.model.curves.curve import ZERO, Curve, OverYears, Points
from epigui.model.model import Model
from epigui.model.programme.clock import START_YEAR
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES, Timeline
from epigui.model.projection import BirthsOverYears
from epigui.model.quantity import Quantity
from epigui.model.structure.published import BIRTHS
from epigui.model.structure.schema import PER_YEAR
from epigui.model.with_units import RATE, Unit, written_unit
from epigui.support.numbers import exact, rounded
from epigui.support.units import IN_YEARS

TryEdit = Callable[[Callable[[], Curve], str], bool]
"""Takes what makes the new curve, and a verb for the undo step. Returns whether the model took the curve."""
PASTE = "paste"
"""The verb of the one edit whose points owe nothing to the old ones."""
RATE_UNITS = {unit.removesuffix("s"): years for unit, years in IN_YEARS.items()}
"""What a rate can be shown per, with its length in years."""
_PROGRAMME = Quantity(ROUTINE, "Programme", symbol="", unit="", help="The routine doses and campaigns.", highest=1.0)
"""Saved work knows it by the key of the routine doses."""
_BIRTHS = replace(BIRTHS, label="Births in time", symbol="", unit="a year", help="Newborns in each year of the run.")
_EARLIEST_CALENDAR_YEAR = 1000


@dataclass(frozen=True)
class Subject:
    """What is being edited. Values are shown multiplied by `factor`."""

    key: str = ""
    curve: Curve = ZERO
    max_age: float = 100.0
    axis: Axis = Axis("")  # noqa: RUF009
    factor: float = 1.0
    unit: Unit | None = None
    """Of a rate, as it is shown."""
    color: str = "ink"
    usual_top: float = 1.0
    highest: float = math.inf
    rivals: tuple[Curve, ...] = ()
    """Curves that share `highest` with this one."""
    across: Axis = Axis("Age", "years", link="age")  # noqa: RUF009
    origin: float = 0.0
    """What is shown for 0 along `across`: the calendar year at the start of a timeline."""
    coarsest: float = 0.0
    """Places along `across` are multiples of this, until the view is zoomed in."""
    over_years: OverYears | None = None
    """The whole, if `curve` is one of its years."""

    @property
    def lowest(self) -> float:
        return -math.inf if self.curve.is_signed else 0.0

    @property
    def is_share(self) -> bool:
        return self.highest == 1

    def text(self, shown: float) -> str:
        """A value, already multiplied by `factor`, as it would be typed."""
        return f"{exact(shown)}%" if self.is_share else exact(shown)


@dataclass(frozen=True)
class Display:
    """How the user has chosen to see one curve."""

    unit: str = "year"
    """One of `RATE_UNITS`. It matters only for a rate."""
    log: bool = False


def first_display(model: Model, quantity: Quantity) -> Display:
    """A rate starts in the unit that it was written in."""
    if quantity.unit != PER_YEAR:
        return Display()
    return Display(unit=written_unit(model.curve(quantity.key), model.units))


def subjects(model: Model) -> dict[str, Quantity]:
    """By key, in the order of the list: rates, births, the programme, timelines, and then the other curves."""
    curves = [quantity for key, quantity in model.quantities.items() if quantity.is_curve and key not in model.unused]
    listed = [curve for curve in curves if curve.key.startswith("curves.")]
    if model.is_projected:
        listed.append(_BIRTHS)
    if model.routine or model.campaigns:
        listed.append(_PROGRAMME)
    listed += [_timeline_quantity(model, name) for name in model.course.names]
    listed += [curve for curve in curves if not curve.key.startswith("curves.")]
    return {quantity.key: quantity for quantity in listed}


def _timeline_quantity(model: Model, name: str) -> Quantity:
    label = timed(model)[name].label
    return Quantity(
        f"{TIMELINES}.{name}", f"{label} in time", symbol="", unit="factor", help=f"It multiplies {label.lower()}."
    )


def subject_of(model: Model, quantity: Quantity, display: Display, stretch_infancy: bool) -> Subject:
    """A curve by age or a timeline, ready for the canvas."""
    curve, span = drawn(model, quantity.key)
    is_rate = quantity.unit == PER_YEAR
    unit = f"per {display.unit}" if is_rate else quantity.unit
    subject = Subject(
        key=quantity.key,
        curve=curve,
        max_age=span,
        axis=Axis(quantity.symbol or quantity.label, unit, log=display.log and not quantity.is_signed),
        factor=RATE_UNITS[display.unit] if is_rate else 1.0,
        unit=Unit(display.unit, RATE) if is_rate else None,
        color=curve_color(model.structure, quantity),
        usual_top=quantity.usual[1],
        highest=quantity.highest,
        rivals=_rivals(model, quantity.key),
        across=replace(rates_axis(model), limits=None, is_stretched=stretch_infancy),
    )
    if subject.is_share:
        return replace(subject, axis=replace(subject.axis, unit="%"), factor=100.0)
    return _in_time(model, subject) if is_in_time(quantity.key) else subject


def _rivals(model: Model, key: str) -> tuple[Curve, ...]:
    """The shares at the start cannot add up to more than everyone."""
    if not key.startswith("initial."):
        return ()
    return tuple(model.curve(other) for other in model.values if other != key and other.startswith("initial."))


def _in_time(model: Model, subject: Subject) -> Subject:
    name = model.clock.one.capitalize()
    caption, unit = (BIRTHS.label, _BIRTHS.unit) if subject.key == BIRTHS.key else ("Factor", "")
    subject = replace(subject, axis=replace(subject.axis, label=caption, unit=unit), coarsest=1.0)
    if timeline_of(model, subject.key).repeat:
        return replace(subject, across=Axis(name, "of each repeat"))
    return replace(subject, across=Axis(name, link="time"), origin=model.clock.origin)


def is_timeline(key: str) -> bool:
    return key.startswith(f"{TIMELINES}.")


def is_in_time(key: str) -> bool:
    """Whether it is drawn against time, and not against age."""
    return is_timeline(key) or key == BIRTHS.key


def timed_name(key: str) -> str:
    """The name of what this timeline multiplies."""
    return key.partition(".")[2]


def has_dated_changes(model: Model, key: str) -> bool:
    return is_timeline(key) and any(change.name == timed_name(key) for change in model.changes)


def timeline_of(model: Model, key: str) -> Timeline:
    """A name that has only dated changes has a flat one."""
    timeline = model.values.get(key)
    return timeline if isinstance(timeline, Timeline) else Timeline(Points((0.0,), (1.0,)))


def drawn(model: Model, key: str) -> tuple[Curve, float]:
    """The curve, and the length of its axis. A timeline is in the model's unit of time, from the start."""
    if not is_in_time(key):
        return model.curve(key), model.max_age
    timeline = Timeline(_births_from_the_start(model)) if key == BIRTHS.key else timeline_of(model, key)
    per_year = model.clock.per_year
    years = timeline.repeat or model.years
    return _stretched(timeline.points, per_year), rounded(per_year * years, 9)


def edits_for(model: Model, key: str, curve: Curve) -> dict[str, object]:
    """Those that make this the curve. Calendar years pasted into a run without them also give it its start year."""
    if not is_in_time(key):
        return {key: curve}
    _, span = drawn(model, key)
    points = editing.as_points(curve, span)
    clock = model.clock
    first = points.ages[0]
    edits: dict[str, object] = {}
    if clock.unit == "years" and not clock.origin and first >= max(_EARLIEST_CALENDAR_YEAR, model.years):
        edits[START_YEAR] = first
        points = editing.points(np.array(points.ages) - first, list(points.values), points.interpolation)
    points = _stretched(points, 1 / clock.per_year)
    if key == BIRTHS.key:
        edits[key] = BirthsOverYears(points.ages, points.values)
    else:
        edits[key] = Timeline(points, timeline_of(model, key).repeat)
    return edits


def _births_from_the_start(model: Model) -> Points:
    births = model.births_over_years
    years = sorted({max(year, 0.0) for year in births.years})
    return Points(tuple(years), tuple(rounded(births.at(year), 12) for year in years))


def _stretched(points: Points, factor: float) -> Points:
    digits = 9 if factor > 1 else 15  # so that whole days come back whole
    times = tuple(rounded(factor * time, digits) for time in points.ages)
    return Points(times, points.values, points.interpolation)
