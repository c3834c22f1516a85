"""The result of a simulation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular, beside, optional

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, eq=False)
class Run(Tabular):
    """Series at `time`, in years. `force` is λ without the seasonal factor; in the two-sex model, that on women."""

    time: Array
    prevalence: Array
    population: Array
    force: Array
    totals: dict[str, Array] = field(repr=False)
    """People in each compartment."""
    error: float
    """The estimated error of prevalence, population and force, each relative to its peak."""
    ages: Array = field(repr=False)
    profile_time: Array = field(repr=False)
    profiles: dict[str, Array] = field(repr=False)
    """People per year of age, by compartment, as [profile_time, ages]. Empty in the two-sex model."""
    forces: dict[str, Array] = field(repr=False)
    """By name. With ages, `force` is their sum."""
    trusted_until: float | None = None
    """In a chaotic run, the year after which the tolerance is not met. Later epidemics are typical, not foretold."""

    def __repr__(self) -> str:
        span = f"{len(self.time)} times from year {brief(self.time.min())} to {brief(self.time.max())}"
        return f"<epigui run: {span}; error {brief(self.error, 1)}{'; chaotic' * (self.trusted_until is not None)}>"

    def _columns(self) -> Columns:
        series = {name: getattr(self, name) for name in ("time", "prevalence", "population", "force")}
        trust = {} if self.trusted_until is None else {"trusted": self.time <= self.trusted_until}
        return beside(series | trust, self.totals)

    def to_xarray(self) -> "xarray.Dataset":
        """Each compartment by time and age, in people per year of age, and the series by time. It needs xarray.

        The times are `profile_time`, and the series are interpolated to them where they differ from `time`. Give
        `simulate` up to 2,001 times of your own to have both exactly at those.
        """
        series, order = dict(self._columns()), np.argsort(self.time)
        times = self.profile_time if self.profiles else self.time
        if not np.array_equal(times, series.pop("time")):
            series = {name: np.interp(times, self.time[order], each[order]) for name, each in series.items()}
            series |= {} if self.trusted_until is None else {"trusted": times <= self.trusted_until}
        coordinates = {"time": ("time", times, {"units": "years"})}
        coordinates |= {"age": ("age", self.ages, {"units": "years"})} if self.profiles else {}
        totals = list(series)[-len(self.totals) :] if self.profiles else []
        by_time = {name: ("time", each) for name, each in series.items() if name not in totals}
        by_age = {
            name: (("time", "age"), each, {"units": "people per year of age"}) for name, each in self.profiles.items()
        }
        variables = beside(coordinates | by_time, by_age)
        return optional("xarray").Dataset(variables, attrs={"error": self.error})


@dataclass(frozen=True, eq=False)
class Progress:
    """A simulation under way: the best run so far, which may be partial or coarse."""

    model: Model
    run: Run
    fraction: float
    """Of the pass now being solved."""
    final: bool = False
    fineness: int | None = None
    """If it is only a sketch: how finely the next should start."""

    @property
    def is_trusted(self) -> bool:
        return self.final and self.run.trusted_until is None


def lost_timing(run: Run) -> str:
    if run.trusted_until is None:
        return ""
    return f"Chaotic: after year {brief(run.trusted_until)} the timing and size of each epidemic cannot be trusted"
