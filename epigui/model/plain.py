"""A model's values as plain Python data, in the shapes that they have in the file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epigui.model.curves.curve import Constant, Curve, Formula, OverYears, as_number
from epigui.model.structure import published
from epigui.support.errors import InputError, naming

_DEEPEST = 8


def plain(value: Any, depth: int = 0) -> Any:
    """Numbers, text, lists and dictionaries, in place of our own values and of NumPy's and pandas'."""
    if depth > _DEEPEST:
        raise InputError("its lists or dictionaries are nested too deeply.")
    if isinstance(value, Curve):
        return _plain_curve(value)
    if hasattr(value, "to_data"):
        return plain(value.to_data())
    if isinstance(value, Mapping):
        return {str(key): plain(entry, depth + 1) for key, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(entry, depth + 1) for entry in value]
    return np.asarray(value).tolist() if _is_array(value) else value


def without_arrays(given: Mapping[str, object], max_age: object) -> dict[str, object]:
    """With each array in the form that the file has. Values that a model already holds pass as they are."""
    converted = dict(given)
    for key, value in given.items():
        if not isinstance(key, str):
            raise InputError(f'Keys are text, such as "curves.recovery", and {key!r} is not.')
        with naming(key):
            if key.startswith(published.CURVE_KEYS) and _has_rows(value):
                converted[key] = _points(value, given.get(published.MAX_AGE.key, max_age))
            elif isinstance(value, dict | list) or _is_array(value):
                converted[key] = plain(value)
    return converted


def _plain_curve(curve: Curve) -> object:
    if isinstance(curve, Constant):
        return curve.value
    if isinstance(curve, Formula):
        return curve.text
    table: dict[str, object]
    if isinstance(curve, OverYears):
        table = {"years": list(curve.years), "ages": list(curve.ages), "values": [list(row) for row in curve.rows]}
    else:
        table = {"ages": list(curve.ages), "values": list(curve.values)}
    if curve.interpolation != "linear":
        table["interpolation"] = curve.interpolation
    if curve.scale != 1:
        table["scale"] = curve.scale
    return table


def _is_array(value: object) -> bool:
    """NumPy's single numbers count too."""
    return hasattr(value, "__array__")


def _has_rows(value: Any) -> bool:
    return isinstance(value, list | tuple) or (_is_array(value) and np.ndim(value) > 0)


def _points(value: Any, max_age: object) -> dict[str, object]:
    rows = plain(value)
    if _is_array(getattr(value, "index", None)) and np.ndim(value) == 1:  # a pandas Series
        return {"ages": plain(value.index), "values": rows}
    if not any(isinstance(row, list) for row in rows):
        return {"ages": np.linspace(0, as_number(max_age), len(rows)).tolist(), "values": rows}
    if len(rows) == 2 and not hasattr(value, "columns"):
        return {"ages": rows[0], "values": rows[1]}
    if all(isinstance(row, list) and len(row) == 2 for row in rows):
        return {"ages": [age for age, _ in rows], "values": [height for _, height in rows]}
    raise InputError("give (ages, values), two columns, or values at even ages from 0 to the oldest.")
