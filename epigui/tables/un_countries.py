"""Countries' demography, from the UN's World Population Prospects."""

import csv
import gzip
from dataclasses import dataclass
from functools import cache

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.resources import resource
from epigui.tables.reading import Reading

CREDIT = (
    "United Nations, Department of Economic and Social Affairs, Population Division: World Population Prospects "
    "2024 (mortality, population, births) and 2022 (fertility), CC BY 3.0 IGO. Years after 2020 are projections."
)


@dataclass(frozen=True, eq=False)
class Country:
    name: str
    year: int
    births: float
    female_share: float
    mortality: Reading
    fertility: Reading
    population: Reading


@cache
def names() -> list[str]:
    return list(dict.fromkeys(name for name, _ in _table()))


@cache
def years() -> list[int]:
    return sorted({year for _, year in _table()})


def country(name: str, year: int) -> Country:
    if (known := {each.casefold(): each for each in names()}.get(name.casefold())) is None:
        raise InputError(f"The country {quoted(name)} is unknown. {suggestion(name, names())}")
    if (row := _table().get((known, year))) is None:
        raise InputError(f"The table has every tenth year from {years()[0]} to {years()[-1]}, not {quoted(year)}.")

    def reading(kind: str) -> Reading:
        columns = [column for column in row if column.startswith(f"{kind}_")]
        ages: Array = np.array([float(column.rpartition("_")[2]) for column in columns])
        return Reading(kind, ages, np.array([float(row[column]) for column in columns]))

    parts = map(reading, ("mortality", "fertility", "population"))
    return Country(known, int(year), float(row["births"]), float(row["female_share"]), *parts)


@cache
def _table() -> dict[tuple[str, int], dict[str, str]]:
    with gzip.open(resource("countries.csv.gz"), "rt", encoding="utf-8", newline="") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return {(row["country"], int(row["year"])): row for row in rows}
