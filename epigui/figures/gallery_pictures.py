"""The gallery's small pictures. packaging/draw_gallery.py works them out, so that the gallery opens at once."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.parts.scene import Scene, solved
from epigui.model.file.model_file import to_text
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.resources import resource

FILE = "gallery.npz"
_TIMES, _AGES = 120, 32


@dataclass(frozen=True, eq=False)
class Picture:
    """Each value is from 0 to 255."""

    prevalence: Array
    heat: Array
    """The infected, by time and age; empty for a model without ages."""
    fingerprint: Array
    """Of the model, to notice a picture that is out of date."""


def fingerprint(model: Model) -> int:
    return zlib.crc32(to_text(model.replace({"title": "", "notes": ""})).encode())


def picture_of(model: Model) -> Picture:
    scenario, kind, times = solved(model), VIEWS["lexis"], np.linspace(0, model.years, _TIMES)
    assert scenario.run is not None
    prevalence, cells = np.interp(times, scenario.run.time, scenario.run.prevalence), np.empty((0, 0))
    if kind.applies(model) and (heat := (plot := kind.build(Scene(scenario), kind.options()).plots[0]).heat):
        rows = np.linspace(0, len(heat.x) - 1, _TIMES).round().astype(int)
        ages = np.linspace(*plot.limits()[1], _AGES)
        cells = np.array([np.interp(ages, heat.y, heat.values[row]) for row in rows]) / heat.levels[1]
    return Picture(_bytes(prevalence / (prevalence.max() or 1.0)), _bytes(cells), np.array(fingerprint(model)))


@cache
def pictures() -> dict[str, Picture]:
    with np.load(resource(FILE)) as stored:
        names = dict.fromkeys(key.partition(".")[0] for key in stored.files)
        return {name: Picture(*(stored[f"{name}.{part}"] for part in Picture.__annotations__)) for name in names}


def _bytes(shares: Array) -> Array:
    return np.rint(255 * np.clip(shares, 0, 1)).astype(np.uint8)
