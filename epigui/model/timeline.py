"""Dated events: a rate that changes from a given year, and one-off campaigns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epigui.model.curves import as_number
from epigui.model.structure import Structure
from epigui.support.errors import InputError, only_known, quoted, suggestion

CHANGES, CAMPAIGNS = "changes", "campaigns"
MOST_EVENTS = 200
_LARGEST_FACTOR = 1e9


@dataclass(frozen=True)
class Change:
    """From `year` on, a curve or parameter is `factor` times its value in the model, until its next change."""

    year: float
    name: str
    factor: float

    def to_data(self) -> dict[str, Any]:
        return {"year": self.year, "vary": self.name, "factor": self.factor}


@dataclass(frozen=True)
class Campaign:
    year: float
    source: str
    target: str
    share: float
    ages: tuple[float, float]

    def to_data(self) -> dict[str, Any]:
        return {"year": self.year, "from": self.source, "to": self.target, "share": self.share, "ages": list(self.ages)}


Events = tuple[Change, ...] | tuple[Campaign, ...]


def as_changes(entries: object, structure: Structure) -> tuple[Change, ...]:
    names = [each.name for each in (*structure.curves, *structure.parameters)]
    changes: list[Change] = []
    for entry in _tables(entries, ("year", "vary", "factor")):
        if entry["vary"] not in names:
            raise InputError(
                f"{quoted(entry['vary'])} is not a curve or parameter. {suggestion(str(entry['vary']), names)}"
            )
        change = Change(_within(entry, "year", 1e5), entry["vary"], _within(entry, "factor", _LARGEST_FACTOR))
        if any((each.year, each.name) == (change.year, change.name) for each in changes):
            raise InputError(f"{change.name} changes twice in year {change.year:g}.")
        changes.append(change)
    return tuple(sorted(changes, key=lambda each: each.year))


def as_campaigns(entries: object, structure: Structure) -> tuple[Campaign, ...]:
    campaigns = []
    for entry in _tables(entries, ("year", "from", "to", "share", "ages")):
        for name in (entry["from"], entry["to"]):
            if name not in structure.names:
                raise InputError(f"there is no compartment {quoted(name)}. {suggestion(str(name), structure.names)}")
        if entry["from"] == entry["to"]:
            raise InputError(f"a campaign from {entry['from']} to itself moves nobody.")
        ages = tuple(map(as_number, entry["ages"])) if isinstance(entry["ages"], list | tuple) else ()
        if len(ages) != 2 or not 0 <= ages[0] < ages[1]:
            raise InputError("ages must be a rising pair, such as [1, 15].")
        campaigns.append(
            Campaign(
                _within(entry, "year", 1e5), entry["from"], entry["to"], _within(entry, "share", 1), (ages[0], ages[1])
            )
        )
    return tuple(sorted(campaigns, key=lambda each: each.year))


def factors_at(changes: tuple[Change, ...], year: float) -> dict[str, float]:
    return {change.name: change.factor for change in changes if change.year <= year}


def _tables(entries: object, keys: tuple[str, ...]) -> list[Mapping[str, Any]]:
    if not isinstance(entries, list | tuple) or len(entries) > MOST_EVENTS:
        raise InputError(f"give at most {MOST_EVENTS} sections, each in double brackets.")
    tables = [entry.to_data() if isinstance(entry, Change | Campaign) else entry for entry in entries]
    for table in tables:
        only_known("the key", table if isinstance(table, Mapping) else (), keys)
        if not isinstance(table, Mapping) or len(table) < len(keys):
            raise InputError(f"each needs {', '.join(keys)}.")
    return tables


def _within(entry: Mapping[str, Any], key: str, highest: float) -> float:
    if not 0 <= (value := as_number(entry[key])) <= highest:
        raise InputError(f"{key} must be from 0 to {highest:g}, not {value:g}.")
    return value
