"""Numbers as CSV and NPZ."""

import csv
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.results.run import Run
from epigui.figures.views.parts.view import Plot, Rule, Shape, Text, View
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.files import FilePath, format_of, replacing

Cell = str | float
_VIEW_COLUMNS = ("view", "series", "x_name", "x_unit", "x", "y_name", "y_unit", "y", "z_name", "z_unit", "z", "note")


def save_run(run: Run, path: FilePath, by_age: bool = False) -> None:
    """Writes a run's numbers.

    Args:
        run: What `simulate` returned.
        path: Ending in .npz for all of it, or in .csv for its time series.
        by_age: Writes the age profiles to the .csv in place of the time series.

    Example:
        >>> epigui.save_run(epigui.simulate(model), "run.csv")
    """
    series = {"time": run.time, "prevalence": run.prevalence, "population": run.population, "force": run.force}
    if format_of(path, ("csv", "npz")) == "npz":
        arrays = series | {"ages": run.ages, "profile_time": run.profile_time, "error": np.array(run.error)}
        arrays |= {} if run.trusted_until is None else {"trusted_until": np.array(run.trusted_until)}
        arrays |= {f"total_{name}": each for name, each in run.totals.items()}
        arrays |= {f"profile_{name}": each for name, each in run.profiles.items()}
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)
    elif by_age and not run.profiles:
        raise InputError("This model has no ages, so its run has no age profiles.")
    elif by_age:
        columns = [*np.meshgrid(run.profile_time, run.ages, indexing="ij"), *run.profiles.values()]
        header = ["time (years)", "age (years)", *(f"{name} (people per year of age)" for name in run.profiles)]
        _write_run(run, path, header, [each.ravel() for each in columns])
    else:
        _write_run(run, path, [*series, *run.totals], [*series.values(), *run.totals.values()])


def _write_run(run: Run, path: FilePath, header: list[str], columns: list[Array]) -> None:
    """The first column is time."""
    if run.trusted_until is not None:
        header, columns = [*header, "trusted"], [*columns, columns[0] <= run.trusted_until]
    _write_csv(path, header, np.stack(columns, axis=1).tolist())


def write_outcomes(model: Model, found: Outcomes, path: FilePath) -> None:
    """Tidy: one row for each count, period and band."""
    clock, baseline = model.clock, found.baseline.counts if found.baseline else {}
    header = ["count", f"from {clock.one}", f"to {clock.one}", "from age", "to age", "number"]
    header += ["per 100000" + " person-years" * (found.people is None), *["baseline", "averted"] * bool(baseline)]
    times, ages = clock.shown(found.times), np.append(found.ages, model.max_age)

    def rows() -> Iterator[list[Cell]]:
        for name, counts in found.counts.items():
            rates = per_100k(counts, found.person_years if found.people is None else found.people)
            for (k, j), count in np.ndenumerate(counts):
                theirs = [baseline[name][k, j], baseline[name][k, j] - count] if name in baseline else []
                yield [name, *map(float, (*times[k : k + 2], *ages[j : j + 2], count, rates[k, j], *theirs))]

    _write_csv(path, header, rows())


def write_views(views: Sequence[View], path: FilePath) -> None:
    """Tidy: one row for each point, naming its quantities and their units."""

    def rows() -> Iterator[list[Cell]]:
        for view in views:
            for words in filter(None, (*view.equations, view.remark, view.message)):
                yield [view.title, *[""] * 10, words]
            for plot in view.plots:
                yield from ([view.title, *cells, view.caution] for cells in _points(plot))

    # The byte-order mark is what tells Excel that the Greek letters are UTF-8.
    _write_csv(path, _VIEW_COLUMNS, rows(), "utf-8-sig")


def _points(plot: Plot) -> Iterator[list[Cell]]:
    def cells(series: str, x: Cell, y: Cell) -> list[Cell]:
        return [series, plot.x.label, plot.x.unit, x, plot.y.label or plot.title, plot.y.unit, y]

    for mark in plot.marks:
        if isinstance(mark, Rule):
            pairs: Iterable[tuple[Cell, Cell]] = [(mark.at, "") if mark.axis == "x" else ("", mark.at)]
        elif isinstance(mark, Text):
            pairs = [(mark.x, mark.y)]
        else:
            x, y = (mark.measured or (np.empty(0), np.empty(0))) if isinstance(mark, Shape) else (mark.x, mark.y)
            drawn = np.isfinite(x + y)
            pairs = zip(x[drawn].tolist(), y[drawn].tolist(), strict=True)
        yield from ([*cells(mark.label, *pair), "", "", ""] for pair in pairs if mark.label)
    if heat := plot.heat:
        for x_value, column in zip(heat.x.tolist(), heat.values.tolist(), strict=True):
            for y_value, value in zip(heat.y.tolist(), column, strict=True):
                yield [*cells(heat.scale.label, x_value, y_value), heat.scale.label, heat.scale.unit, value]


def _write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[Cell]], encoding: str = "utf-8") -> None:
    with replacing(path) as scratch, scratch.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        for index, row in enumerate(rows):
            if index % 2000 == 0:
                checkpoint()
            writer.writerow(map(_cell, row))


def _cell(value: Cell) -> str:
    if not isinstance(value, str):
        return f"{value:.10g}"
    # A leading apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
