"""The date and the size of each dated change, and of each point of a timeline, as numbers that can be varied."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from epigui.model.model import Model
from epigui.model.programme.clock import Clock
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError

Aspect = Literal["date", "size"]
_KEY = re.compile(rf"({CHANGES}|{TIMELINES})\.(.+)\.(date|size)(\d+)")
_MOST_LISTED = 4
"""The turning points of one thing that a list has room for."""
_APART = 1e-6
"""In years. Two dates of one thing cannot be the same."""
_ROUNDING = 1e-5
"""Of a limit: by so much a date may pass it, having been rounded."""


@dataclass(frozen=True, kw_only=True)
class TurningPoint(Quantity):
    """Its key is such as "timelines.school.date1". A date is in years from the start of the run; a size is a factor."""

    subject: str
    """The name of the curve, parameter or layer that changes."""
    aspect: Aspect
    short_name: str
    clock: Clock = field(default_factory=Clock)
    is_step: bool = True
    """Whether it has no effect before its date."""
    is_prominent: bool = True
    """Whether lists offer it. The others can still be named."""

    @property
    def name(self) -> str:
        return self.short_name


@dataclass(frozen=True)
class _Track:
    """One thing's dated changes, or its timeline."""

    section: str
    subject: str
    dates: tuple[float, ...]
    sizes: tuple[float, ...]
    is_stepped: bool
    end: float
    """Of the run, or of one turn of what repeats."""
    repeats: bool = False

    @property
    def first_number(self) -> int:
        """A timeline's first point is number 0 if it only gives the level at the start, and so has no date."""
        return 0 if self.section == TIMELINES and (self.is_stepped or self.dates[0] == 0) else 1

    def key(self, aspect: str, place: int) -> str:
        return f"{self.section}.{self.subject}.{aspect}{place + self.first_number}"


def _track(model: Model, section: str, subject: str) -> _Track | None:
    if section == CHANGES:
        changes = [change for change in model.changes if change.name == subject]
        dates = tuple(change.year for change in changes)
        sizes = tuple(change.factor for change in changes)
        return _Track(section, subject, dates, sizes, is_stepped=True, end=model.years) if changes else None
    timeline = dict(model.course.timelines).get(subject)
    if timeline is None:
        return None
    return _Track(
        section=section,
        subject=subject,
        dates=timeline.points.ages,
        sizes=timeline.to_data()["values"],
        is_stepped=timeline.points.interpolation == "step",
        end=timeline.repeat or model.years,
        repeats=bool(timeline.repeat),
    )


def is_turning_point(key: str) -> bool:
    return bool(_KEY.fullmatch(key))


def is_date(quantity: Quantity | None) -> bool:
    return isinstance(quantity, TurningPoint) and quantity.aspect == "date"


def turning_points(model: Model, subject: Quantity) -> Iterator[TurningPoint]:
    """Those of one curve, parameter or layer. If it has both kinds, the dated changes get the short names."""
    tracks = [track for section in (CHANGES, TIMELINES) if (track := _track(model, section, subject.name))]
    what = f"{subject.label[0].lower()}{subject.label[1:]}"
    for track in tracks:
        yield from _of_track(model, track, what, is_second=track is not tracks[0])


def _of_track(model: Model, track: _Track, what: str, is_second: bool) -> Iterator[TurningPoint]:
    is_only_one = len(track.dates) + track.first_number == 2
    noun = "change" if track.is_stepped and not is_second else "point"
    prominent = _prominent_places(track)
    for place in range(len(track.dates)):
        number = place + track.first_number
        which = f"the {noun}" if is_only_one else f"{noun} {number}"
        labels: dict[Aspect, str] = {"size": f"Factor on {what} at the start"}
        if number:
            when = "after" if track.is_stepped else "at"
            labels = {"date": f"Date of {which} in {what}", "size": f"Factor on {what} {when} {which}"}
        for aspect, label in labels.items():
            key = track.key(aspect, place)
            suffix = "" if is_only_one and number else number
            yield TurningPoint(
                key=key,
                label=label,
                symbol="",
                unit="",
                help="",
                subject=track.subject,
                aspect=aspect,
                short_name=key if is_second else f"{track.subject}.{aspect}{suffix}",
                clock=Clock(model.clock.unit) if track.repeats else model.clock,
                is_step=track.is_stepped and not track.repeats,
                is_prominent=place in prominent,
            )


def _prominent_places(track: _Track) -> list[int]:
    """Of many, only the sharpest turn. A level of 1 at the start is the model's own, which can be varied as it is."""
    places = list(range(1 - track.first_number, len(track.dates)))
    if len(places) > _MOST_LISTED:
        before = (1.0 if track.section == CHANGES else track.sizes[0], *track.sizes)
        return [max(places, key=lambda place: abs(track.sizes[place] - before[place]))]
    return places if track.first_number or track.sizes[0] == 1 else [0, *places]


def spellings(point: TurningPoint) -> set[str]:
    """Its key, with or without the section, and its name. The file's words, year and factor, will do too."""
    names = {point.key, point.name}
    if point.name != point.key:
        names.add(point.key.partition(".")[2])
    in_file = "year" if point.aspect == "date" else "factor"
    return names | {re.sub(rf"{point.aspect}(?=\d*$)", in_file, name) for name in names}


def _located(model: Model, key: str) -> tuple[_Track, str, int]:
    """Its track, its aspect and its place in the track."""
    if (match := _KEY.fullmatch(key)) and (track := _track(model, match[1], match[2])):
        place = int(match[4]) - track.first_number
        if 0 <= place < len(track.dates):
            return track, match[3], place
    raise InputError(f"This model has no {key}.")


def value_at(model: Model, key: str) -> float:
    track, aspect, place = _located(model, key)
    return track.dates[place] if aspect == "date" else track.sizes[place]


def date_and_size(model: Model, point: TurningPoint) -> tuple[float, float]:
    track, _, place = _located(model, point.key)
    return track.dates[place], track.sizes[place]


def date_limits(model: Model, key: str, moving: Collection[str] = ()) -> tuple[float, float]:
    """Within the run, and between its nearest neighbours that are not `moving` too. A later date can stay as it is."""
    track, _, place = _located(model, key)
    fixed = [other for other in range(len(track.dates)) if other != place and track.key("date", other) not in moving]
    earliest = max((track.dates[other] for other in fixed if other < place), default=0.0)
    end = max(track.end, track.dates[place])
    return earliest, min([end, *(track.dates[other] for other in fixed if other > place)])


def check_dates(model: Model, point: TurningPoint, dates: Collection[float], moving: Collection[str] = ()) -> None:
    earliest, latest = date_limits(model, point.key, moving)
    if not _are_within(dates, earliest, latest):
        first, last = (point.clock.moment(date) for date in (earliest, latest))
        raise InputError(f"it must stay within the run and between its neighbours, from {first} to {last}.")


def _are_within(dates: Collection[float], earliest: float, latest: float) -> bool:
    return all(earliest * (1 - _ROUNDING) <= date <= latest * (1 + _ROUNDING) for date in dates)


def with_turning_points(model: Model, values: Mapping[str, float]) -> Model:
    """All at once, by key, since two dates that move together may each pass where the other was."""
    tracks: dict[tuple[str, str], _Track] = {}
    for key, value in values.items():
        original, aspect, place = _located(model, key)
        track = tracks.get((original.section, original.subject), original)
        if aspect == "date":
            track = replace(track, dates=_with(track.dates, place, _kept_apart(model, key, value, moving=values)))
        else:
            track = replace(track, sizes=_with(track.sizes, place, value))
        tracks[track.section, track.subject] = track
    return model.replace(_as_edits(model, list(tracks.values()))) if tracks else model


def _with(numbers: tuple[float, ...], place: int, value: float) -> tuple[float, ...]:
    return (*numbers[:place], float(value), *numbers[place + 1 :])


def _kept_apart(model: Model, key: str, date: float, moving: Collection[str]) -> float:
    """A date that reaches its neighbour's stops just short, and so does a timeline's at 0. Each keeps its number."""
    track, _, place = _located(model, key)
    earliest, latest = date_limits(model, key, moving)
    if not _are_within([date], earliest, latest):
        raise InputError(f"The dates of {track.subject} must stay within the run, and in their order.")
    if place or track.section == TIMELINES:
        earliest += _APART
    if latest in track.dates[place + 1 :]:
        latest -= _APART
    return min(max(date, earliest), latest)


def _as_edits(model: Model, tracks: list[_Track]) -> dict[str, object]:
    edits: dict[str, object] = {}
    changes = [change.to_data() for change in model.changes]
    for track in tracks:
        if list(track.dates) != sorted(set(track.dates)):
            raise InputError(f"The dates of {track.subject} must stay in their order.")
        if track.section == TIMELINES:
            key = f"{TIMELINES}.{track.subject}"
            edits[key] = model[key] | {"years": track.dates, "values": track.sizes}
        else:
            own = [change for change in changes if change["vary"] == track.subject]
            for change, date, size in zip(own, track.dates, track.sizes, strict=True):
                change.update(year=date, factor=size)
            edits[CHANGES] = changes
    return edits
