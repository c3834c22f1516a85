"""A complete, valid, immutable model."""

from collections.abc import Collection, Iterator, Mapping
from os import PathLike
from textwrap import shorten
from typing import Any

from epigui.model.checks import check
from epigui.model.curves.curve import as_number
from epigui.model.formats import lowest_format
from epigui.model.plain import plain, without_arrays
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import CHANGES
from epigui.model.projection import COUNTRY
from epigui.model.specification import Specification
from epigui.model.structure import published
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import CUSTOM, table_of
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.schema import Structure
from epigui.model.toml_text import inline
from epigui.model.values import SECTIONS, TEXT_KEYS, read_values
from epigui.support.errors import InputError, UnknownKey, naming, quoted, suggestion
from epigui.support.markup import card

_LONGEST_SHOWN = 90


class Model(Specification):
    """A complete, valid model, which never changes. Make one with `example`, `load`, `loads` or `from_dict`.

    Public: `kind`, `title`, `notes`, `model[key]`, `keys`, `replace`, `at` and `to_dict`.
    """

    def __repr__(self) -> str:
        return f"<epigui model {self.kind}: {shorten(self.title, _LONGEST_SHOWN)!r}>"

    def _repr_html_(self) -> str:
        about = f"{self.structure.label}, with compartments {', '.join(self.structure.names)}."
        shown = [key for key in self if key not in (*TEXT_KEYS, LAYOUT, *self.unused)]
        units = {key: quantity.unit for key, quantity in self.quantities.items() if not self.unit_of(key)}
        rows = [(key, shorten(inline(self[key]), _LONGEST_SHOWN), units.get(key, "")) for key in shown]
        return card(self.title, [about], rows)

    def __getitem__(self, key: str) -> Any:
        """A value as the file has it, such as model["curves.recovery"]. `replace` takes it back."""
        if key not in self.values:
            raise UnknownKey(f"The model has no {quoted(key)}. {suggestion(str(key), self.values)}")
        return plain(self.values[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def keys(self) -> list[str]:
        """Those of all its values, such as "run.years"."""
        return list(self.values)

    def to_dict(self) -> dict[str, Any]:
        """The model file as nested dictionaries, which `from_dict` reads."""
        table: dict[str, Any] = {"format": lowest_format(self), "model": self.kind}
        table |= {key: self[key] for key in TEXT_KEYS if self[key]}
        if self.kind == CUSTOM:
            table["structure"] = plain(table_of(self.structure))
        for section in SECTIONS:
            entries = {key.partition(".")[2]: self[key] for key in self if key.startswith(f"{section}.")}
            says_something = any(entries.values()) if section == "season" else bool(entries)
            if says_something:
                table[section] = entries
        return table | {key: self[key] for key in (ROUTINE, CHANGES, CAMPAIGNS, MIXING, LAYOUT) if key in self.values}

    def replace(self, changes: Mapping[str, object]) -> "Model":
        """A copy with new values.

        Args:
            changes: Values by key, as in the file. Ages are in years and rates are per year. None restores a default.
                A curve can also be arrays: (ages, values), two columns, a pandas Series indexed by age, or values
                at even ages from 0 to the oldest. A parameter can be a text with a unit, such as "3 days". A plain
                number is in years or per year, even for a parameter that is written in another unit.

        Example:
            >>> model.replace({"curves.recovery": "0.3 + 0.004*a", "run.years": 50})
        """
        if not isinstance(changes, Mapping):
            raise InputError('replace takes a dictionary, such as {"run.years": 50}.')
        new = without_arrays(changes, self.values.get(published.MAX_AGE.key))
        merged = {**self.values, **{key: self.in_own_unit(key, value) for key, value in new.items()}}
        given = {key: value for key, value in merged.items() if value is not None}
        return build(self.structure, given, spare=self.values.keys() - changes.keys())

    def at(self, year: float) -> "Model":
        """The constant model with the values in force in a year of the run, as if they had always been.

        It has no dated changes, timelines or campaigns, and the season is at its mean. Routine doses stay. A
        projected population becomes stable, with that year's births, mortality and fertility, and no migration.

        Args:
            year: In years from the start of the run. A change counts from its own year on.

        Example:
            >>> epigui.analyze(model.at(10)).thresholds
        """
        with naming("year"):
            year = as_number(year)
            if year < 0:
                raise InputError(f"it counts from the start of the run, so it cannot be negative ({year:g}).")
        with naming(f"In {self.clock.moment(year)}"):
            # What only the campaigns named goes with them.
            values = dict(self.frozen_at(year).values)
            if self.is_projected and self.country:
                held_from = max(self.births_over_years.years[-1], 0.0)
                values[COUNTRY] = self.country.later_by(min(year, held_from))
            return build(self.structure, values, spare=values.keys())


def require_model(given: object) -> Model:
    """For the public functions, whose callers may mistake a file or a name for a model."""
    if isinstance(given, Model):
        return given
    if isinstance(given, str | PathLike):
        advice = "Open it first, with epigui.load or epigui.example."
        raise InputError(f"A model is needed, and {quoted(given)} is a path or a name. {advice}")
    raise InputError(f"A model is needed, not a {type(given).__name__}. Make one with epigui.load or from_dict.")


def build(structure: Structure, given: Mapping[str, object], spare: Collection[str] = ()) -> Model:
    """Checks the given values and fills in the defaults.

    A `spare` curve or parameter is dropped if no formula names it any more. Any other would be a slip, and is refused.
    """
    model = Model.assembled(*read_values(structure, given, spare))
    if structure.has_ages:
        check(model)
    elif not any(model.number(f"initial.{name}") for name in structure.names):
        raise InputError(f"initial: nobody is alive. Give a count for at least one of {', '.join(structure.names)}.")
    return model
