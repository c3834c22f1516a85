"""Countries' demography, from the UN's World Population Prospects."""

import csv
import gzip
import unicodedata
from dataclasses import dataclass
from functools import cache

import numpy as np

from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.resources import resource
from epigui.tables.reading import Reading

CREDIT = (
    "United Nations, Department of Economic and Social Affairs, Population Division: World Population Prospects "
    "2024 (mortality, population, births) and 2022 (fertility), CC BY 3.0 IGO. Years after 2020 are projections."
)
_RESPELT = {"Cote dIvoire": "Côte d’Ivoire", "Sao Tome and Principe": "São Tomé and Príncipe"}
"""The table has plain letters only."""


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


def spelling_of(name: str) -> str:
    """As `names` has it. Case, accents and punctuation do not matter."""
    spellings = {letters_of(spelling): spelling for spelling in names()}
    if letters_of(str(name)) not in spellings:
        raise InputError(f"The country {quoted(name)} is unknown. {suggestion(str(name), names())}")
    return spellings[letters_of(name)]


def letters_of(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name))).casefold()


def country(name: str, year: int) -> Country:
    name = spelling_of(name)
    row = _table().get((name, year))
    if row is None:
        raise InputError(f"The table has every tenth year from {years()[0]} to {years()[-1]}, not {quoted(year)}.")
    return Country(
        name,
        int(year),
        births=float(row["births"]),
        female_share=float(row["female_share"]),
        mortality=_reading(row, "mortality"),
        fertility=_reading(row, "fertility"),
        population=_reading(row, "population"),
    )


def _reading(row: dict[str, str], kind: str) -> Reading:
    """From the columns that are named for the kind and an age, such as mortality_5."""
    columns = [column for column in row if column.startswith(f"{kind}_")]
    ages = [float(column.rpartition("_")[2]) for column in columns]
    values = [float(row[column]) for column in columns]
    return Reading(kind, np.array(ages), np.array(values))


@cache
def _table() -> dict[tuple[str, int], dict[str, str]]:
    with gzip.open(resource("countries.csv.gz"), "rt", encoding="utf-8", newline="") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return {(_RESPELT.get(row["country"], row["country"]), int(row["year"])): row for row in rows}
