"""TeX as outlines, which the window can fill in any colour at any scale."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.figures.render.page import exclusive_matplotlib
from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Outline:
    """In units of the font size, with y upward from the baseline."""

    polygons: list[Array]
    width: float
    top: float
    bottom: float


@lru_cache(maxsize=64)
def outline(tex: str) -> Outline:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    size = 100.0  # large, so that curves are cut into many segments
    with exclusive_matplotlib():
        path = TextPath((0, 0), f"${tex}$", size, FontProperties(math_fontfamily="stix"))
        polygons = [np.asarray(polygon) / size for polygon in path.to_polygons()]
        box = path.get_extents()
    return Outline(polygons, box.x1 / size, box.y1 / size, box.y0 / size)
