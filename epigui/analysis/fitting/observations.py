"""What was observed, and how it is held against the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from epigui.analysis.age.mesh import MOST_BANDS
from epigui.analysis.engine.counting import MOST_PERIODS
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.spans import check_span
from epigui.analysis.fitting.survey import Survey, survey_of
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.programme.counts import INFECTIONS
from epigui.model.structure.published import YEARS
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming, only_known
from epigui.tables.case_series.judging import MOST_NUMBERS
from epigui.tables.reading import Reading
from epigui.tables.request import OBSERVED

MOST_DATA_SETS = 12
POISSON = "poisson"
NEGATIVE_BINOMIAL = "negative binomial"
NOISES = (POISSON, NEGATIVE_BINOMIAL)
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
    """Those that test positive, or count as ill. Empty for all but the naive, or for the infected."""
    sensitivity: float = 1.0
    specificity: float = 1.0
    youngest: float = 0.0
    count: str = INFECTIONS
    reported: float = 1.0
    noise: str = POISSON

    @cached_property
    def columns(self) -> Array:
        """[column, row], without the rows of a survey that are too young."""
        rows = np.array(self.rows)
        if self.kind == "serology":
            rows = rows[rows[:, 0] >= self.youngest]
        return rows.T

    def column(self, name: str) -> Array:
        return self.columns[COLUMNS[self.kind].index(name)]

    @property
    def observed(self) -> Array:
        return self.column("positive" if self.kind == "serology" else "number")

    @property
    def label(self) -> str:
        return self.name or self.kind.capitalize()

    @property
    def has_times(self) -> bool:
        if self.kind == "cases":
            return bool(self.column("to").any())
        return self.kind == "prevalence"

    @property
    def start(self) -> float:
        return float(self.columns[0].min())

    @property
    def end(self) -> float:
        return float(self.column("to" if self.kind == "cases" else "time").max())

    def starting_at(self, start: float) -> "DataSet":
        if not self.has_times:
            raise InputError("these data have no times.")
        if start < 0:
            raise InputError("the data cannot start before the run.")
        shift = start - self.start
        time_columns = 2 if self.kind == "cases" else 1
        rows = []
        for row in self.rows:
            times = [max(time + shift, 0.0) for time in row[:time_columns]]
            rows.append((*times, *row[time_columns:]))
        return replace(self, rows=tuple(rows))

    def counted_in(self, model: Model) -> tuple[str, ...]:
        if self.compartments:
            return self.compartments
        names = model.structure.names
        if self.kind == "serology":
            return tuple(name for name in names if name not in model.naive)
        return tuple(names[index] for index in model.structure.infected)

    def to_data(self) -> dict[str, Any]:
        """In the form that `data_sets` reads, without what is at its default."""
        data = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                data[field.name] = value
        return data


def first_survey(data: Sequence[DataSet]) -> Survey:
    rows = next((data_set.rows for data_set in data if data_set.kind == "serology"), ())
    return tuple((age, positive, tested) for age, positive, tested in rows)


def data_sets(given: object, model: Model, settings: Mapping[str, object] | None = None) -> tuple[DataSet, ...]:
    """From a table, a dictionary or a list of those. `settings` go to each set that has a use for them."""
    settings = settings or {}
    sources = given if isinstance(given, list | tuple) else [given]
    if len(sources) > MOST_DATA_SETS:
        raise InputError(f"At most {MOST_DATA_SETS} data sets can be used at once.")
    data = tuple(_data_set(source, model, settings) for source in sources)
    kinds = sorted({data_set.kind for data_set in data})
    for name in settings:
        if not any(name in _settings_of(kind) for kind in kinds):
            raise InputError(f"{name} does not apply to {' or '.join(kinds)}.")
    return data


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
        oldest = _oldest_age(data)
        if oldest and not model.has_people_from(oldest):
            raise InputError(f"it has age {oldest:g}, but the model's oldest age is {model.max_age:g}.")


def _oldest_age(data: DataSet) -> float:
    """That the model must reach. The last band of cases need only start within its life."""
    if data.kind == "prevalence":
        return 0.0
    return data.column("age" if data.kind == "serology" else "youngest").max()


def _settings_of(kind: str) -> tuple[str, ...]:
    return (*SETTINGS[kind], *_ANY_KIND)


def _data_set(given: object, model: Model, shared: Mapping[str, object]) -> DataSet:
    if isinstance(given, DataSet):
        given = given.to_data()
    if isinstance(given, str | PathLike):
        raise InputError("Data are a table, and not a path. Read it with epigui.read_table(path, kind).")
    own = dict(given) if isinstance(given, Mapping) else {"table": given}
    if "table" in own:
        plain = _from_table(own.pop("table"), model, has_own_start="start" in own or "start" in shared)
    else:
        kind = str(own.pop("kind", ""))
        only_known("the kind", [kind], OBSERVED)
        with naming("rows"):
            plain = DataSet(kind, _rows(own.pop("rows", None), kind))
    known = _settings_of(plain.kind)
    only_known(f"For {plain.kind}, the setting", own, known)
    inherited = {name: value for name, value in shared.items() if name in known}
    return with_settings(plain, inherited | own)


def with_settings(data: DataSet, settings: Mapping[str, Any]) -> DataSet:
    for name, value in settings.items():
        with naming(name):
            if name == "start":
                data = data.starting_at(as_number(value))
            else:
                data = replace(data, **{name: _READERS[name](value)})
    if data.sensitivity + data.specificity <= 1:
        raise InputError("A test whose sensitivity and specificity add up to 1 or less says nothing.")
    if not data.columns.size:
        raise InputError(f"youngest: nobody in the survey is as old as {data.youngest:g}.")
    return data


def _from_table(table: object, model: Model, has_own_start: bool) -> DataSet:
    if not isinstance(table, Reading) or table.kind not in OBSERVED:
        raise InputError("Data are a table read as serology, cases or prevalence.")
    if table.kind == "serology":
        return DataSet(table.kind, survey_of(table), name=table.series)
    assert table.age_ends is not None
    starts, ends = _periods_in_the_run(table, model, has_own_start).T
    if table.kind == "cases":
        columns = [starts, ends, table.ages, np.minimum(table.age_ends, NO_UPPER_AGE), table.values]
    else:
        columns = [starts, table.values]
    rows = np.maximum(np.transpose(columns), 0).round(12).tolist()
    return DataSet(table.kind, _rows(rows, table.kind), name=table.series)


def _periods_in_the_run(table: Reading, model: Model, has_own_start: bool) -> Array:
    """Calendar times are placed by the model's calendar if it has one. Otherwise the run starts with the data."""
    times = np.zeros((len(table.values), 2)) if table.times is None else table.times
    if has_own_start:
        times = times - times.min()
    elif table.is_calendar:
        times = times - (model.start_year or times.min())
    # Other data past the run's end are kept, since their start can still be changed.
    if (table.is_calendar and times.min() < 0) or times.max() > YEARS.highest:
        check_span(model, times.min(), times.max())
    return times


def _rows(given: Any, kind: str) -> tuple[tuple[float, ...], ...]:
    names = COLUMNS[kind]
    if not isinstance(given, list | tuple | np.ndarray) or not 1 <= len(given) <= MOST_NUMBERS:
        raise InputError(f"give 1 to {MOST_NUMBERS} rows, each of: {', '.join(names)}.")
    rows = []
    for place, cells in enumerate(given, 1):
        row = tuple(map(as_number, cells)) if isinstance(cells, list | tuple | np.ndarray) else ()
        if len(row) != len(names) or min(row) < 0 or not _is_possible(row, kind):
            raise InputError(f"row {place} is not possible as: {', '.join(names)}.")
        rows.append(row)
    if kind == "cases":
        _check_periods_and_bands(rows)
    return tuple(rows)


def _check_periods_and_bands(cases: Sequence[tuple[float, ...]]) -> None:
    starts, ends, youngest, oldest, _ = np.array(cases).T.round(9)
    if len(np.union1d(starts, ends)) > MOST_PERIODS + 1 or len(np.union1d(youngest, oldest)) > MOST_BANDS:
        raise InputError(f"cases can have at most {MOST_PERIODS} periods and {MOST_BANDS} age bands.")
    if ends.any() and not ends.all():
        raise InputError("either every row has a period, or none has.")


def _is_possible(row: tuple[float, ...], kind: str) -> bool:
    if kind == "serology":
        _, positive, tested = row
        return tested > 0 and positive <= tested
    if kind == "cases":
        start, end, youngest, oldest, _ = row
        is_whole_run = start == end == 0
        return (is_whole_run or start < end <= YEARS.highest) and youngest < oldest
    time, _ = row
    return time <= YEARS.highest


def _share(value: object) -> float:
    share = as_number(value)
    if not 0 < share <= 1:
        raise InputError(f"it must be above 0 and at most 1, not {share:g}.")
    return share


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("text is needed.")
    return value


def _names(value: object) -> tuple[str, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    return tuple(dict.fromkeys(map(_text, names)))


def _noise(value: object) -> str:
    name = _text(value).lower().replace("-", " ").replace("_", " ")
    only_known("the noise", [name], NOISES)
    return name


_READERS: dict[str, Callable[[Any], Any]] = {
    "sensitivity": _share,
    "specificity": _share,
    "reported": _share,
    "name": _text,
    "count": _text,
    "compartments": _names,
    "youngest": as_number,
    "noise": _noise,
}
