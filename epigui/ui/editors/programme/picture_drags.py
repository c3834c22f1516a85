"""What a drag does to a dose or a campaign. Each move gives the whole new model, from the one before the drag."""

from dataclasses import astuple, replace
from typing import NamedTuple

from PySide6.QtCore import QPointF

from epigui.analysis.edits.dose_timing import Timing, with_timing
from epigui.analysis.edits.programmes import Given, with_injection_changed
from epigui.model.model import Model
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.numbers import rounded
from epigui.ui.editors.programme.picture_grips import Grip, Hold, PictureLayout
from epigui.ui.editors.programme.picture_parts import DoseBand

_AT_REST = 1.0
"""A hand that comes back to within so many pixels leaves the value exactly as it was, round or not."""
_VERBS = {
    Hold.AGE: "change a dose's age",
    Hold.FIRST_YEAR: "change a dose's first year",
    Hold.PHASE_IN: "phase in a dose",
    Hold.YEAR: "move a campaign",
    Hold.INTERVAL: "change a campaign's interval",
    Hold.YOUNGEST: "change a campaign's ages",
    Hold.OLDEST: "change a campaign's ages",
}


class Dragged(NamedTuple):
    model: Model
    entry: Dose | Campaign
    """What the dose or the campaign has become."""


class ProgrammeDrag:
    def __init__(self, model: Model, layout: PictureLayout, grip: Grip, first_shift: QPointF) -> None:
        """A band that sets off sideways moves in time."""
        is_sideways = abs(first_shift.x()) > 1.5 * abs(first_shift.y())
        if is_sideways and grip.hold is Hold.AGE and isinstance(grip.part, DoseBand) and grip.part.timing:
            grip = replace(grip, hold=Hold.FIRST_YEAR)
        self.grip = grip
        self.verb = _VERBS[grip.hold]
        self._model = model
        self._layout = layout
        self._scale = layout.scale
        self._last = Dragged(model, grip.entry)

    def move(self, shift: QPointF) -> Dragged:
        """By so many pixels from where it was taken."""
        part = self.grip.part
        pixels = shift.y() if self.grip.hold.is_upward else shift.x()
        if abs(pixels) <= _AT_REST:
            self._last = Dragged(self._model, part.entry)
        elif not isinstance(part, DoseBand):
            self._last = self._with_campaign(part.entry, pixels)
        elif self.grip.hold is Hold.AGE:
            self._last = self._with_age(part.entry, pixels)
        else:
            self._last = self._with_timing(part, pixels)
        return self._last

    def _age(self, age: float, pixels: float) -> float:
        return self._scale.age_at(self._scale.y(age) + pixels)

    def _year(self, year: float, pixels: float) -> float:
        return self._scale.exact_year(self._scale.x(year) + pixels)

    def _with_age(self, dose: Dose, pixels: float) -> Dragged:
        age = self._age(dose.age, pixels)
        if age >= self._model.max_age:  # nobody would get it
            return self._last
        model = with_injection_changed(self._model, dose, replace(dose, age=age))
        return Dragged(model, _most_like(model.routine, replace(dose, age=age)))

    def _with_timing(self, band: DoseBand, pixels: float) -> Dragged:
        assert band.timing is not None
        scale = self._scale
        first_year, phase_in = band.timing
        if self.grip.hold is Hold.FIRST_YEAR:
            first_year = scale.in_steps(self._year(first_year, pixels))
        else:
            full_year = scale.exact_year(self._layout.handles(band)[Hold.PHASE_IN].x() + pixels)
            phase_in = max(scale.in_steps(full_year - first_year), 0.0)
        if (first_year, phase_in) == band.timing:
            return Dragged(self._model, band.entry)
        model = with_timing(self._model, band.entry, Timing(first_year, phase_in))
        return Dragged(model, model.routine[self._model.routine.index(band.entry)])

    def _with_campaign(self, campaign: Campaign, pixels: float) -> Dragged:
        moved = self._with_ages(campaign, pixels) if self.grip.hold.is_upward else self._retimed(campaign, pixels)
        if moved is None:
            return self._last
        model = with_injection_changed(self._model, campaign, moved)
        return Dragged(model, _most_like(model.campaigns, moved))

    def _with_ages(self, campaign: Campaign, pixels: float) -> Campaign | None:
        """None if one end would pass the other."""
        ((youngest, oldest),) = campaign.ranges
        max_age = self._model.max_age
        if self.grip.hold is Hold.YOUNGEST:
            youngest = self._age(youngest, pixels)
        elif (age := self._age(oldest, pixels)) < max_age:
            oldest = age
        elif oldest < max_age:
            oldest = PAST_EVERY_AGE
        return replace(campaign, ranges=((youngest, oldest),)) if youngest < min(oldest, max_age) else None

    def _retimed(self, campaign: Campaign, pixels: float) -> Campaign:
        scale = self._scale
        if self.grip.hold is Hold.YEAR:
            year = scale.in_steps(self._year(campaign.year, pixels))
            return replace(campaign, year=year, until=max(rounded(campaign.until + year - campaign.year, 14), year))
        assert self.grip.visit is not None
        repeats = self.grip.visit.repeats
        year = self._year(campaign.year + repeats * campaign.repeat, pixels)
        interval = max(scale.in_steps((year - campaign.year) / repeats), scale.time_step)
        return replace(campaign, repeat=interval)


def _most_like(entries: tuple[Given, ...], wanted: Given) -> Given:
    """An edit may have changed which dose follows which."""

    def differences(entry: Given) -> list[bool]:
        return [own != other for own, other in zip(astuple(entry), astuple(wanted), strict=True)]

    return min(entries, key=differences)
