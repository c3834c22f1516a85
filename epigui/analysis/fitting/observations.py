"""What was observed, and how it is held against the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from epigui.analysis.engine.counting import MOST_BANDS, MOST_PERIODS
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.survey import Survey, survey_of
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.programme.doses import INFECTIONS
from epigui.model.structure.published import YEARS
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming, only_known
from epigui.tables.kinds.surveillance import MOST_NUMBERS
from epigui.tables.reading import Reading
from epigui.tables.request import OBSERVED

MOST_DATA_SETS = 12
POISSON, NEGATIVE_BINOMIAL = NOISES = ("poisson", "negative binomial")
NO_UPPER_AGE = 1000.0
COLUMNS = {
    "serology": ("age", "positive", "tested"),
    "cases": ("from", "to", "youngest", "oldest", "number"),
    "prevalence": ("time", "number"),
}
SETTINGS = {
    "serology": ("compartments", "sensitivity", "specificity", "youngest"),
    "cases": ("count", "reported", "noise"),
    "prevalence": ("compartments", "reported", "noise"),
}
_ANY_KIND = ("name", "start")


@dataclass(frozen=True)
class DataSet:
    kind: str
    rows: tuple[tuple[float, ...], ...]
    """As COLUMNS says. Times are years since the start of the run, and a period from 0 to 0 is the whole run."""
    name: str = ""
    compartments: tuple[str, ...] = ()
    """Those that test positive, or count as ill. Empty for all but the first, or for the infected."""
    sensitivity: float = 1.0
    specificity: float = 1.0
    youngest: float = 0.0
    count: str = INFECTIONS
    reported: float = 1.0
    noise: str = POISSON

    @cached_property
    def columns(self) -> Array:
        rows = np.array(self.rows)
        return (rows[rows[:, 0] >= self.youngest] if self.kind == "serology" else rows).T

    @property
    def observed(self) -> Array:
        return self.columns[1 if self.kind == "serology" else -1]

    @property
    def label(self) -> str:
        return self.name or self.kind.capitalize()

    @property
    def has_times(self) -> bool:
        return self.kind == "prevalence" or (self.kind == "cases" and bool(self.columns[1].any()))

    @property
    def start(self) -> float:
        return float(self.columns[0].min())

    def starting_at(self, start: float) -> "DataSet":
        if not self.has_times or start < 0:
            raise InputError("the data cannot start before the run." if self.has_times else "these data have no times.")
        shift, moved = start - self.start, 2 if self.kind == "cases" else 1
        return replace(
            self, rows=tuple((*(max(t + shift, 0.0) for t in row[:moved]), *row[moved:]) for row in self.rows)
        )

    def counted_in(self, model: Model) -> tuple[str, ...]:
        names = model.structure.names
        usual = names[1:] if self.kind == "serology" else [names[k] for k in model.structure.infected]
        return self.compartments or tuple(usual)

    def to_data(self) -> dict[str, Any]:
        """In the form that `data_sets` reads, without what is at its default."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}


def first_survey(data: Sequence[DataSet]) -> Survey:
    rows = next((each.rows for each in data if each.kind == "serology"), ())
    return tuple((age, positive, tested) for age, positive, tested in rows)


def data_sets(given: object, model: Model, settings: Mapping[str, object] | None = None) -> tuple[DataSet, ...]:
    """From a table, a dictionary or a list of those. `settings` go to each set that has a use for them."""
    listed = given if isinstance(given, list | tuple) else [given]
    if len(listed) > MOST_DATA_SETS:
        raise InputError(f"At most {MOST_DATA_SETS} data sets can be used at once.")
    found = tuple(_data_set(each, model, settings or {}) for each in listed)
    for name in settings or {}:
        if not any(name in (*SETTINGS[each.kind], *_ANY_KIND) for each in found):
            raise InputError(f"{name} does not apply to {' or '.join(sorted({each.kind for each in found}))}.")
    return found


def check(data: DataSet, model: Model) -> None:
    """Refuses data that this model cannot be held against. A model can change under data that once suited it."""
    with naming(data.label):
        only_known("the compartment", data.compartments, model.structure.names)
        if data.kind == "serology" and model.is_closed:
            raise InputError("a survey is held against the endemic state, and a single outbreak has none.")
        if data.kind != "prevalence" and not offers(model, Feature.AGE_PROFILES):
            raise InputError(f"the {model.kind} model has no ages, so it can be fitted only to numbers ill.")
        if data.kind == "cases":
            only_known("the count", [data.count], model.counts)
        oldest = 0.0 if data.kind == "prevalence" else data.columns[0 if data.kind == "serology" else 2].max()
        if oldest and oldest >= model.max_age:
            raise InputError(f"it has age {oldest:g}, but the model's oldest age is {model.max_age:g}.")


def _data_set(given: object, model: Model, shared: Mapping[str, object]) -> DataSet:
    if isinstance(given, DataSet):
        given = given.to_data()
    if isinstance(given, str | PathLike):
        raise InputError("Data are a table, and not a path. Read it with epigui.read_table(path, kind).")
    own = dict(given) if isinstance(given, Mapping) else {"table": given}
    if "table" in own:
        plain = _from_table(own.pop("table"), model)
    else:
        only_known("the kind", [kind := str(own.pop("kind", ""))], OBSERVED)
        with naming("rows"):
            plain = DataSet(kind, _rows(own.pop("rows", None), kind))
    known = (*SETTINGS[plain.kind], *_ANY_KIND)
    only_known(f"For {plain.kind}, the setting", own, known)
    return with_settings(plain, {name: value for name, value in shared.items() if name in known} | own)


def with_settings(data: DataSet, settings: Mapping[str, Any]) -> DataSet:
    for name, value in settings.items():
        with naming(name):
            data = (
                data.starting_at(as_number(value))
                if name == "start"
                else replace(data, **{name: _READERS[name](value)})
            )
    if data.sensitivity + data.specificity <= 1:
        raise InputError("A test whose sensitivity and specificity add up to 1 or less says nothing.")
    if not data.columns.size:
        raise InputError(f"youngest: nobody in the survey is as old as {data.youngest:g}.")
    return data


def _from_table(table: object, model: Model) -> DataSet:
    """Calendar times are placed by the model's calendar if it has one. Otherwise the run starts with the data."""
    if not isinstance(table, Reading) or table.kind not in OBSERVED:
        raise InputError("Data are a table read as serology, cases or prevalence.")
    if table.kind == "serology":
        return DataSet(table.kind, survey_of(table), table.series)
    assert table.age_ends is not None
    times = np.zeros((len(table.values), 2)) if table.times is None else table.times
    if table.is_calendar and (times := times - (model.clock.origin or times.min())).min() < -1e-9:
        raise InputError(f"The data start before the run does, in {model.clock.origin:g}. Start the run earlier.")
    ages = [table.ages, np.minimum(table.age_ends, NO_UPPER_AGE)]
    columns = [*times.T, *ages, table.values] if table.kind == "cases" else [times[:, 0], table.values]
    return DataSet(table.kind, _rows(np.maximum(np.transpose(columns), 0).round(12).tolist(), table.kind), table.series)


def _rows(given: Any, kind: str) -> tuple[tuple[float, ...], ...]:
    names = COLUMNS[kind]
    if not isinstance(given, list | tuple | np.ndarray) or not 1 <= len(given) <= MOST_NUMBERS:
        raise InputError(f"give 1 to {MOST_NUMBERS} rows, each of: {', '.join(names)}.")
    rows = []
    for place, each in enumerate(given, 1):
        row = tuple(map(as_number, each)) if isinstance(each, list | tuple | np.ndarray) else ()
        if len(row) != len(names) or min(row) < 0 or not _is_possible(row, kind):
            raise InputError(f"row {place} is not possible as: {', '.join(names)}.")
        rows.append(row)
    if kind == "cases":
        edges = np.array(rows).T.round(9)
        if len(np.unique(edges[:2])) > MOST_PERIODS + 1 or len(np.unique(edges[2:4])) > MOST_BANDS:
            raise InputError(f"cases can have at most {MOST_PERIODS} periods and {MOST_BANDS} age bands.")
        if 0 < np.count_nonzero(edges[1]) < len(rows):
            raise InputError("either every row has a period, or none has.")
    return tuple(rows)


def _is_possible(row: tuple[float, ...], kind: str) -> bool:
    if kind == "serology":
        return row[1] <= row[2] > 0
    if kind == "cases":
        return (row[0] < row[1] <= YEARS.highest or row[:2] == (0, 0)) and row[2] < row[3]
    return row[0] <= YEARS.highest


def _share(value: object) -> float:
    if not 0 < (share := as_number(value)) <= 1:
        raise InputError(f"it must be above 0 and at most 1, not {share:g}.")
    return share


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text is needed.")
    return value


def _names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_text, value))) if isinstance(value, list | tuple) else (_text(value),)


def _noise(value: object) -> str:
    only_known("the noise", [name := _text(value).lower().replace("-", " ").replace("_", " ")], NOISES)
    return name


_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("sensitivity", "specificity", "reported"), _share),
    "name": _text,
    "count": _text,
    "compartments": _names,
    "youngest": as_number,
    "noise": _noise,
}
