"""The gallery's small pictures. packaging/draw_gallery.py works them out, so that the gallery opens at once."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.parts.scene import Scenario, Scene, scenario_of
from epigui.model.file.model_file import to_text
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.resources import resource

FILE = "gallery.npz"
_TIMES = 120
_AGES = 32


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
    scenario = scenario_of(model)
    assert scenario.run is not None
    prevalence = np.interp(np.linspace(0, model.years, _TIMES), scenario.run.time, scenario.run.prevalence)
    return Picture(
        prevalence=_bytes(prevalence / (prevalence.max() or 1.0)),
        heat=_bytes(_heat_cells(scenario)),
        fingerprint=np.array(fingerprint(model)),
    )


def _heat_cells(scenario: Scenario) -> Array:
    """The heat map on a coarse grid, as shares of its darkest level."""
    kind = VIEWS["lexis"]
    if not kind.applies(scenario.model):
        return np.empty((0, 0))
    plot = kind.build(Scene(scenario), kind.options()).plots[0]
    heat = plot.heat
    assert heat is not None
    rows = np.linspace(0, len(heat.x) - 1, _TIMES).round().astype(int)
    youngest, oldest = plot.limits()[1]
    ages = np.linspace(youngest, oldest, _AGES)
    return np.array([np.interp(ages, heat.y, heat.values[row]) for row in rows]) / heat.levels[1]


@cache
def pictures() -> dict[str, Picture]:
    with np.load(resource(FILE)) as stored:
        names = dict.fromkeys(key.partition(".")[0] for key in stored.files)
        return {
            name: Picture(stored[f"{name}.prevalence"], stored[f"{name}.heat"], stored[f"{name}.fingerprint"])
            for name in names
        }


def _bytes(shares: Array) -> Array:
    return np.rint(255 * np.clip(shares, 0, 1)).astype(np.uint8)
