"""How an exported figure looks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from epigui.model.curves.curve import as_number
from epigui.support.errors import InputError, naming, only_known
from epigui.support.text import clean

MM_PER_INCH = 25.4
# Width and height in mm (None: to suit the views), and font size in points.
PRESETS: dict[str, tuple[float, float | None, float]] = {
    "one-column": (85, None, 7.5),
    "two-column": (178, None, 8.5),
    "slide": (254, 143, 14),
}
MOST_PIXELS = 100e6
_RANGES = {"width": (30, 1200), "height": (20, 1200), "font_size": (4, 40), "dpi": (30, 2400)}


@dataclass(frozen=True)
class Style:
    width: float = 178
    height: float | None = None
    font_size: float = 8.5
    dpi: float = 300
    greyscale: bool = False
    title: str | None = None
    """None for the view's own."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Replacements for captions and legend entries."""

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if name == "height" and value is None:
                continue
            with naming(name.replace("_", " ")):
                if not low <= as_number(value) <= high:
                    unit = " mm" if name in ("width", "height") else ""
                    raise InputError(f"it must be from {low} to {high}{unit}, not {value:g}.")

    def text(self, original: str) -> str:
        return clean(self.labels.get(original, original))


def preset(name: str) -> tuple[float, float | None, float]:
    only_known("The size", [name], PRESETS)
    return PRESETS[name]
