"""Reads the small tables that a model file lists, such as campaigns and routine doses."""

from collections.abc import Mapping, Sequence
from typing import Any

from epigui.model.curves.curve import as_number
from epigui.support.errors import InputError, only_known, quoted, suggestion

MOST_ENTRIES = 200
Entry = Mapping[str, Any]


def table(entry: Any, keys: Sequence[str], optional: Sequence[str] = ()) -> Entry:
    """An entry that has been read before gives itself back through `to_data`."""
    data = entry.to_data() if hasattr(entry, "to_data") else entry
    if isinstance(data, Mapping):
        only_known("the key", data, (*keys, *optional))
        if all(key in data for key in keys):
            return data
    raise InputError(f"each needs {', '.join(keys)}.")


def tables(entries: object, keys: Sequence[str], optional: Sequence[str] = (), most: int = MOST_ENTRIES) -> list[Entry]:
    if not isinstance(entries, list | tuple) or len(entries) > most:
        raise InputError(f"give at most {most} sections, each in double brackets.")
    return [table(entry, keys, optional) for entry in entries]


def within(entry: Entry, key: str, highest: float, lowest: float = 0.0) -> float:
    value = as_number(entry[key])
    if not lowest <= value <= highest:
        raise InputError(f"{key} must be from {lowest:g} to {highest:g}, not {value:g}.")
    return value


def require_compartments(given: Sequence[object], names: Sequence[str]) -> None:
    for name in given:
        if name not in names:
            raise InputError(f"there is no compartment {quoted(name)}. {suggestion(str(name), names)}")


def ends(entry: Entry, names: Sequence[str], what: str) -> tuple[str, str]:
    """The compartments that people move from and to."""
    require_compartments((entry["from"], entry["to"]), names)
    if entry["from"] == entry["to"]:
        raise InputError(f"a {what} from {entry['from']} to itself moves nobody.")
    return entry["from"], entry["to"]
