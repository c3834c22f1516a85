"""Numbers as CSV and NPZ."""

import csv
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.results.run import Run
from epigui.figures.export.view_numbers import Cell, cell_text
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.files import FilePath, format_of, replacing
from epigui.support.tabular import Tabular


def save_run(run: Run, path: FilePath, by_age: bool = False) -> None:
    """Writes a run's numbers.

    Args:
        run: What `simulate` returned.
        path: Ending in .npz for all of it, or in .csv for its time series.
        by_age: Writes the age profiles to the .csv in place of the time series.

    Example:
        >>> epigui.save_run(epigui.simulate(model), "run.csv")
    """
    if format_of(path, ("csv", "npz")) == "npz":
        _write_arrays(run, path)
    elif by_age:
        _write_profiles(run, path)
    else:
        series = _series(run)
        _write_run(run, path, header=[*series, *run.totals], columns=[*series.values(), *run.totals.values()])


def _series(run: Run) -> dict[str, Array]:
    return {"time": run.time, "prevalence": run.prevalence, "population": run.population, "force": run.force}


def _write_arrays(run: Run, path: FilePath) -> None:
    arrays = _series(run) | {"ages": run.ages, "profile_time": run.profile_time, "error": np.array(run.error)}
    if run.trusted_until is not None:
        arrays["trusted_until"] = np.array(run.trusted_until)
    arrays |= {f"total_{name}": total for name, total in run.totals.items()}
    arrays |= {f"profile_{name}": frames for name, frames in run.profiles.items()}
    arrays |= {f"open_group_{name}": people for name, people in run.open_group.items()}
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def _write_profiles(run: Run, path: FilePath) -> None:
    if not run.profiles:
        raise InputError("This model has no ages, so its run has no age profiles.")
    header = ["time (years)", "age (years)", *(f"{name} (people per year of age)" for name in run.profiles)]
    grids = [*np.meshgrid(run.profile_time, run.ages, indexing="ij"), *run.profiles.values()]
    for name, people in run.open_group.items():  # on the oldest age's row alone, so that a column adds up
        header.append(f"{name} (people aged {run.ages[-1]:g}+)")
        grids.append(np.where(run.ages == run.ages[-1], people[:, None], 0.0))
    _write_run(run, path, header, [grid.ravel() for grid in grids])


def _write_run(run: Run, path: FilePath, header: list[str], columns: list[Array]) -> None:
    """The first column is time."""
    if run.trusted_until is not None:
        header = [*header, "trusted"]
        columns = [*columns, columns[0] <= run.trusted_until]
    _write_csv(path, header, np.stack(columns, axis=1).tolist())


def write_outcomes(model: Model, outcomes: Outcomes, path: FilePath) -> None:
    """Tidy: one row for each count, period and band."""
    unit = model.clock.one
    rate = "per 100000 person-years" if outcomes.people is None else "per 100000"
    band = ["from age", "to age"] if outcomes.born is None else ["born from", "born before"]
    header = ["count", f"from {unit}", f"to {unit}", *band, "number", rate]
    if outcomes.baseline and outcomes.baseline.counts:
        header += ["baseline", "averted"]
    _write_csv(path, header, _outcome_rows(model, outcomes))


def _outcome_rows(model: Model, outcomes: Outcomes) -> Iterator[list[Cell]]:
    times = model.clock.shown(outcomes.times)
    edges: list[Cell] = [*outcomes.ages.tolist(), "" if model.is_open_ended else model.max_age]
    if outcomes.born is not None:
        edges = [*(model.start_year + outcomes.born).tolist(), ""]
    among = outcomes.person_years if outcomes.people is None else outcomes.people
    baseline = outcomes.baseline.counts if outcomes.baseline else {}
    for name, counts in outcomes.counts.items():
        rates = per_100k(counts, among)
        for (period, band), count in np.ndenumerate(counts):
            numbers = [count, rates[period, band]]
            if name in baseline:
                in_baseline = baseline[name][period, band]
                numbers += [in_baseline, in_baseline - count]
            yield [name, *times[period : period + 2].tolist(), *edges[band : band + 2], *map(float, numbers)]


def write_table(table: Tabular, path: FilePath) -> None:
    """The table that `to_pandas` gives."""
    columns = table._columns()
    rows = [["" if _is_missing(cell) else cell for cell in row] for row in zip(*columns.values(), strict=True)]
    _write_csv(path, list(columns), rows)


def _is_missing(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, float) and np.isnan(cell))


def _write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    write_texts(path, list(map(cell_text, header)), (list(map(cell_text, row)) for row in rows))


def write_texts(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[str]], encoding: str = "utf-8") -> None:
    """As CSV. Users' text must have been through `cell_text`."""
    with replacing(path) as scratch, scratch.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for index, row in enumerate(rows):
            if index % 2000 == 0:
                checkpoint()
            writer.writerow(row)
