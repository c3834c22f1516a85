"""The axes of the picture of a programme: where a year and an age lie, and the round ones that a hand can mean."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from epigui.figures.views.parts.ticks import tick_labels, tick_values
from epigui.figures.views.parts.view import Axis
from epigui.model.model import Model
from epigui.model.programme.clock import Clock, Times
from epigui.model.programme.doses import spoken_age
from epigui.support.numbers import nice_step, rounded
from epigui.support.units import IN_YEARS

_TOPS = (5.0, 20.0, 50.0)
"""The age axis ends at one of these or at the oldest age, so that few edits move it."""
_HEADROOM = 1.25
_ROUND_AGES = (0, 1, 5, 15, 50, 100, 2, 0.5, 30, 10, 0.25)
"""For the ticks of a stretched axis, the most telling first."""
_PIXELS_PER_TIME_TICK = 70
Tick = tuple[float, str]
"""Its pixel and its words."""


@dataclass(frozen=True)
class Extent:
    """How much time and age is on show."""

    last_year: float
    top_age: float
    knee: float
    """The age axis is even below about this age, and logarithmic above. It is infinite for an even axis."""

    @classmethod
    def of(cls, model: Model) -> "Extent":
        ages = [dose.age for dose in model.routine]
        ages += [age for campaign in model.campaigns for ends in campaign.ranges for age in ends]
        oldest = max(ages, default=0.0)
        top = next((top for top in _TOPS if _HEADROOM * oldest <= top < model.max_age), model.max_age)
        latest = max((campaign.year for campaign in model.campaigns), default=0.0)
        last_year = model.years if latest <= model.years else 1.1 * latest
        return cls(last_year, top, _knee(model, ages))


def _knee(model: Model, ages: list[float]) -> float:
    """Doses in infancy are months or weeks apart, and must not merge beside a campaign for everyone."""
    if any(0 < dose.age < 0.4 for dose in model.routine):
        return 0.1
    if any(dose.age < 5 for dose in model.routine) or any(0 < age < 2 for age in ages):
        return 0.5
    return math.inf


@dataclass(frozen=True, eq=False)
class PictureScale:
    extent: Extent
    clock: Clock
    box: QRectF
    """The pixels from year 0 to the last, and from birth to the top age."""

    def x(self, years: Times) -> Times:
        """What comes after the last year lies at the edge."""
        share = np.minimum(years / self.extent.last_year, 1.0)
        return self.box.left() + self.box.width() * share

    def y(self, age: float) -> float:
        top = self.extent.top_age
        return self.box.bottom() - self.box.height() * self._placed(min(age, top)) / self._placed(top)

    def _placed(self, age: float) -> float:
        return age if math.isinf(self.extent.knee) else math.asinh(age / self.extent.knee)

    def _exact_age(self, y: float) -> float:
        placed = self._placed(self.extent.top_age) * (self.box.bottom() - y) / self.box.height()
        return placed if math.isinf(self.extent.knee) else self.extent.knee * math.sinh(placed)

    def exact_year(self, x: float) -> float:
        return self.extent.last_year * min(max((x - self.box.left()) / self.box.width(), 0.0), 1.0)

    def age_at(self, y: float) -> float:
        """In whole weeks, months or years, and no finer than a pixel can tell."""
        if y <= self.box.top():
            return self.extent.top_age
        y = min(y, self.box.bottom())
        age = self._exact_age(y)
        per_pixel = self._exact_age(y - 1) - age
        steps = [1.0, 5.0, nice_step(per_pixel)]
        if age < 2:
            steps = [IN_YEARS["months"], 0.25, *steps]
        if age < 0.24:
            steps = [IN_YEARS["weeks"], *steps]
        step = next(step for step in steps if step >= 0.6 * per_pixel)
        return min(rounded(step * round(age / step), 12), self.extent.top_age)

    @property
    def time_step(self) -> float:
        """In years. It is a whole year, week or day on the clock, unless few of those are on show."""
        length = self.clock.per_year * self.extent.last_year
        usual = next((step for step in (1.0, 0.5, 0.25) if length >= 10 * step), 0.0)
        return max(usual, nice_step(length / self.box.width())) / self.clock.per_year

    def in_steps(self, years: float) -> float:
        return rounded(self.time_step * round(years / self.time_step), 14)

    def time_ticks(self) -> list[Tick]:
        """Without a calendar, the first names the unit."""
        clock = self.clock
        most = self.box.width() / _PIXELS_PER_TIME_TICK
        shown = tick_values(clock.shown(0.0), clock.shown(self.extent.last_year), Axis(""), most)
        labels = tick_labels([rounded(time, 10) for time in shown], log=False)
        if labels and not clock.origin:
            labels[0] = f"{clock.one} {labels[0]}"
        return [(self.x(clock.years(time)), label) for time, label in zip(shown, labels, strict=True)]

    def age_ticks(self, spacing: float) -> list[Tick]:
        """At least so many pixels apart. Each names its unit, since the axis may be uneven."""
        top = self.extent.top_age
        is_even = math.isinf(self.extent.knee)
        ages = tick_values(0.0, top, Axis(""), self.box.height() / spacing) if is_even else _ROUND_AGES
        ticks: list[Tick] = []
        for age in ages:
            if age <= top and all(abs(self.y(age) - y) >= 0.9 * spacing for y, _ in ticks):
                ticks.append((self.y(age), _age_words(age)))
        return ticks


def _age_words(age: float) -> str:
    return "1 year" if age == 1 else spoken_age(age)
