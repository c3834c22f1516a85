"""Results as CSV."""

import csv
from collections.abc import Iterable, Sequence

from epigui.analysis.run import Run
from epigui.support.files import FilePath, replacing


def write_run(run: Run, path: FilePath) -> None:
    columns = {"time": run.time, "prevalence": run.prevalence, "population": run.population, "force": run.force}
    rows = zip(*(column.tolist() for column in (*columns.values(), *run.totals.values())), strict=True)
    _write_csv(path, [*columns, *run.totals], rows)


def _write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[float]]) -> None:
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([f"{cell:.10g}" for cell in row] for row in rows)
