"""Results as pandas tables. pandas and xarray are optional, so they are imported only when asked for."""

import importlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

Columns = Mapping[str, Any]


def optional(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(f"to_{name}() needs {name}, which is not installed. Run: pip install {name}") from None


class Tabular:
    def _columns(self) -> Columns:
        raise NotImplementedError

    def to_pandas(self) -> "pandas.DataFrame":
        """The result as a table, with one observation to a row. Times are in years. It needs pandas."""
        return optional("pandas").DataFrame(self._columns())


def columns_of(rows: list[dict[str, Any]]) -> Columns:
    """With None where a row has no such entry."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def beside(fixed: Columns, named: Columns) -> Columns:
    """Columns that the user has named, after the fixed ones. A name that is taken gets an underscore."""
    columns = dict(fixed)
    for name, column in named.items():
        heading = f"{name}_" if name in fixed else name
        columns[heading] = column
    return columns


def estimate_columns(estimates: Mapping[str, Any], intervals: Mapping[str, Any]) -> Columns:
    ends = [intervals.get(name, (None, None)) for name in estimates]
    return {
        "name": list(estimates),
        "estimate": list(estimates.values()),
        "low": [low for low, _ in ends],
        "high": [high for _, high in ends],
    }
