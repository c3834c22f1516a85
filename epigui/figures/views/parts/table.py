"""A view's numbers as plain data. The table on screen, copying and the CSV all read these, and never the marks."""

from dataclasses import dataclass
from typing import Literal

from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.support.arrays import Array

DATA = "Data"
"""In place of a scenario, for what was observed."""
Bound = Literal["central", "low", "high"]
"""Low and high are the ends of a 95% interval, unless the quantity is itself a range."""


@dataclass(frozen=True)
class Measure:
    """What some numbers measure, as an axis would say it."""

    label: str
    unit: str = ""
    csv_label: str = ""
    """The name that programs know it by, if the label is another."""
    is_share: bool = False
    """It is shown in percent, but a CSV holds fractions."""
    is_time: bool = False
    """Builders give it in years from the start, and it is then put on the model's clock."""

    @property
    def caption(self) -> str:
        if self.label and self.unit:
            return f"{self.label} ({self.unit})"
        return self.label or self.unit


@dataclass(frozen=True, eq=False)
class Key:
    """What tells the values of a series apart: a place, a name, or both. With neither, they are only listed."""

    measure: Measure
    places: Array | None = None
    spans: tuple[Array, Array] | None = None
    """The starts and the ends, if each value is of a period or a band. An open end is nan."""
    names: tuple[str, ...] = ()
    names_are: Literal["band", "scenario", "quantity"] = "band"


@dataclass(frozen=True, eq=False)
class Series:
    """The values of one quantity. Each is one observation, and a nan is none."""

    quantity: str
    measure: Measure
    values: Array
    key: Key
    second_key: Key | None = None
    """Of a grid, whose values[i, j] goes with place i of the key and place j of this."""
    scenario: str = THIS_SCENARIO
    band: str = ""
    """Of age, if all its values are of one."""
    bound: Bound = "central"
    moment: float | None = None
    """The time, if all its values are of one."""
    subject: str = ""
    """The steady state, the data set or the result that it is about, if the view has several."""
    note: str = ""
    is_branch: bool = False
    """It covers one stretch of its key, so a table lines it up with the others."""
    csv_series: str = ""
    """What programs find in the column `series`, if that is not the quantity."""
    csv_x_sign: int = 0
    """1 or -1 if programs find the values under `x`, with that sign, and not under `y`."""


@dataclass(frozen=True)
class Meaning:
    """What a line or some dots stand for, where the label does not say it plainly."""

    quantity: str
    band: str = ""
    bound: Bound | Literal["both"] = "central"
    """With "both", it is a line of upright strokes: a low end, a high end and a gap for each."""
    scenario: str = THIS_SCENARIO
    csv_series: str = ""
    """If programs know it by another name than its label."""
