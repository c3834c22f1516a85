"""Where each part of the picture of a programme lies, and what a hand takes hold of there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF

from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.ui.editors.programme.picture_parts import CampaignVisits, DoseBand, Visit
from epigui.ui.editors.programme.picture_scale import PictureScale

# All are in pixels.
_THICKEST_BAND = 12.0
_THINNEST_BAND = 5.0
_BAR_WIDTH = 7.0
_REACH = 6.0
_HANDLE_GAP = 14.0
"""The handle for phasing in keeps this far from the start, so that either can be taken."""


class Hold(Enum):
    """What a drag changes."""

    AGE = auto()
    FIRST_YEAR = auto()
    PHASE_IN = auto()
    YEAR = auto()
    INTERVAL = auto()
    YOUNGEST = auto()
    OLDEST = auto()

    @property
    def is_upward(self) -> bool:
        return self in (Hold.AGE, Hold.YOUNGEST, Hold.OLDEST)


@dataclass(frozen=True, eq=False)
class Grip:
    part: DoseBand | CampaignVisits
    hold: Hold
    visit: Visit | None = None

    @property
    def entry(self) -> Dose | Campaign:
        return self.part.entry


@dataclass(frozen=True, eq=False)
class PictureLayout:
    scale: PictureScale
    bands: Sequence[DoseBand]
    campaigns: Sequence[CampaignVisits]

    @property
    def band_thickness(self) -> float:
        """At full coverage. Neighbours keep a gap between them if they can."""
        heights = sorted({self.scale.y(band.entry.age) for band in self.bands})
        nearest = min((lower - upper for upper, lower in pairwise(heights)), default=2 * _THICKEST_BAND)
        return min(max(nearest - 2, _THINNEST_BAND), _THICKEST_BAND)

    def track(self, band: DoseBand) -> QRectF:
        """What the band would fill if everyone got the dose."""
        left = self.scale.x(band.start)
        thickness = self.band_thickness
        return QRectF(left, self.scale.y(band.entry.age) - thickness / 2, self.scale.box.right() - left, thickness)

    def handles(self, band: DoseBand) -> dict[Hold, QPointF]:
        if band.timing is None:
            return {}
        y = self.scale.y(band.entry.age)
        start = self.scale.x(band.timing.first_year)
        full = max(self.scale.x(sum(band.timing)), start + _HANDLE_GAP)
        handles = {Hold.FIRST_YEAR: QPointF(start, y)}
        if full <= self.scale.box.right():
            handles[Hold.PHASE_IN] = QPointF(full, y)
        return handles

    def ends(self, part: CampaignVisits) -> dict[Hold, QPointF]:
        """The handles of its first bar, unless they would hide it."""
        if part.entry.pace or not part.visits:
            return {}
        bar = self.outline(part, part.visits[0])
        if bar.height() < 3 * _REACH:
            return {}
        middle = bar.center().x()
        return {Hold.OLDEST: QPointF(middle, bar.top()), Hold.YOUNGEST: QPointF(middle, bar.bottom())}

    def outline(self, part: CampaignVisits, visit: Visit) -> QRectF:
        """A box for a visit that lasts, and otherwise a bar, which is thinner if the repeats would touch."""
        scale = self.scale
        youngest, oldest = visit.ages
        box = QRectF(QPointF(scale.x(visit.start), scale.y(oldest)), QPointF(scale.x(visit.end), scale.y(youngest)))
        least_width = min(max(self._spacing(part) / 2, 1.0), _BAR_WIDTH) if visit.end == visit.start else 3.0
        wider = max(least_width - box.width(), 0.0) / 2
        taller = max(4.0 - box.height(), 0.0) / 2
        return box.adjusted(-wider, -taller, wider, taller)

    def _spacing(self, part: CampaignVisits) -> float:
        """From one repeat to the next."""
        scale = self.scale
        return scale.x(part.entry.repeat or scale.extent.last_year) - scale.box.left()

    def grip_at(self, position: QPointF) -> Grip | None:
        """The smaller things come first, since the larger can be taken elsewhere."""
        crowded = [part for part in self.campaigns if self._spacing(part) < 3 * _REACH]
        apart = [part for part in self.campaigns if part not in crowded]
        bars = [part for part in apart if not part.entry.pace]
        boxes = [part for part in apart if part.entry.pace]
        for near in (
            self._near_handles(position),
            self._near_visits(bars, position),
            self._near_bands(position),
            self._near_visits(crowded + boxes, position),
        ):
            if nearest := min(near, key=lambda candidate: candidate[0], default=None):
                return nearest[1]
        return None

    def _near_handles(self, position: QPointF) -> Iterator[tuple[float, Grip]]:
        """Each with its distance, as in the next two."""
        handles = [(Grip(band, hold), place) for band in self.bands for hold, place in self.handles(band).items()]
        for part in self.campaigns:
            handles += [(Grip(part, hold, part.visits[0]), place) for hold, place in self.ends(part).items()]
        for grip, place in handles:
            offset = position - place
            if max(abs(offset.x()), abs(offset.y())) <= _REACH:
                yield offset.manhattanLength(), grip

    def _near_bands(self, position: QPointF) -> Iterator[tuple[float, Grip]]:
        """A band can also be taken by its label, on its right."""
        for band in self.bands:
            track = self.track(band)
            distance = abs(position.y() - track.center().y())
            if position.x() >= track.left() - _REACH and distance <= track.height() / 2 + 3:
                yield distance, Grip(band, Hold.AGE)

    def _near_visits(self, parts: Sequence[CampaignVisits], position: QPointF) -> Iterator[tuple[float, Grip]]:
        for part in parts:
            for visit in part.visits:
                box = self.outline(part, visit)
                if box.adjusted(-3, -4, 3, 4).contains(position):
                    distance = max(box.left() - position.x(), position.x() - box.right(), 0.0)
                    distance += max(box.top() - position.y(), position.y() - box.bottom(), 0.0)
                    yield distance, Grip(part, _hold_of(part.entry, visit, box, position.y()), visit)


def _hold_of(campaign: Campaign, visit: Visit, box: QRectF, y: float) -> Hold:
    """The ranges of a roll-out must not overlap, so they are left to be typed."""
    end_length = min(_REACH, box.height() / 4)
    if not campaign.pace and y <= box.top() + end_length:
        return Hold.OLDEST
    if not campaign.pace and y >= box.bottom() - end_length:
        return Hold.YOUNGEST
    return Hold.INTERVAL if visit.repeats else Hold.YEAR
