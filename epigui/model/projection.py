"""What a projected population states beside its curves: its births over the years, and the country that it is of."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epigui.model.curves.curve import as_number, numbers_in
from epigui.model.curves.listed_years import check_years
from epigui.model.structure import entries
from epigui.model.structure.published import BIRTHS
from epigui.support.errors import InputError, quoted
from epigui.support.numbers import exact, rounded

COUNTRY = "population.country"
_LAST_YEAR = 9999
_LONGEST_NAME = 200
_LONGEST_SOURCE = 2000


@dataclass(frozen=True)
class BirthsOverYears:
    """Newborns a year. They are linear between these years, and held outside them."""

    years: tuple[float, ...]
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        check_years(self.years, len(self.values), "values")
        for year, value in zip(self.years, self.values, strict=True):
            if not 0 <= value <= BIRTHS.highest:
                raise InputError(f"in year {exact(year)} it must be from 0 to {BIRTHS.highest:g}, not {value:.12g}.")
        if self.at(0.0) < BIRTHS.lowest:
            raise InputError("there must be some births at the start of the run.")

    def at(self, year: float) -> float:
        return float(np.interp(year, self.years, self.values))

    def starting_with(self, births: float) -> "BirthsOverYears":
        """Every year is scaled alike."""
        factor = births / self.at(0.0)
        return BirthsOverYears(self.years, tuple(rounded(factor * value, 12) for value in self.values))

    def to_data(self) -> dict[str, Any]:
        return {"years": self.years, "values": self.values}


@dataclass(frozen=True)
class NamedCountry:
    """Where the demography was taken from. It has no effect on any result."""

    name: str
    year: int
    """The calendar year of the figures, or the first one of a projection."""
    source: str = ""
    """The credit for them, so that it travels with the file."""

    def later_by(self, years: float) -> "NamedCountry":
        return replace(self, year=min(self.year + round(years), _LAST_YEAR))

    def to_data(self) -> dict[str, Any]:
        data = {"name": self.name, "year": self.year}
        return {**data, "source": self.source} if self.source else data


def as_births_over_years(given: Mapping[str, object] | BirthsOverYears) -> BirthsOverYears:
    if isinstance(given, BirthsOverYears):
        return given
    entry = entries.table(given, ("years", "values"))
    return BirthsOverYears(numbers_in(entry, "years"), numbers_in(entry, "values"))


def as_named_country(given: object) -> NamedCountry:
    entry = entries.table(given, ("name", "year"), optional=("source",))
    year = as_number(entry["year"])
    if year != int(year) or not 1 <= year <= _LAST_YEAR:
        raise InputError(f"year must be a calendar year, not {quoted(entry['year'])}.")
    name = _text(entry["name"], "name", _LONGEST_NAME)
    return NamedCountry(name, int(year), _text(entry.get("source", ""), "source", _LONGEST_SOURCE))


def _text(value: object, key: str, longest: int) -> str:
    if not isinstance(value, str) or len(value) > longest:
        raise InputError(f"{key} must be text in quotes, of at most {longest} characters.")
    return value.encode(errors="replace").decode()
