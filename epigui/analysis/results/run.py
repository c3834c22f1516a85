"""The result of a simulation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from epigui.analysis.results.census import Census
from epigui.analysis.results.served_range import ServedRange
from epigui.analysis.solve_request import Resolution
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular, beside, optional

if TYPE_CHECKING:
    import xarray

NO_ENDEMIC_START = "There is no endemic state in year 0, so the run starts with 1 in 10,000 infected."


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
    open_group: dict[str, Array] = field(default_factory=dict, repr=False, kw_only=True)
    """The people of an open last group, by compartment, at `profile_time`. They are not in `profiles`."""
    trusted_until: float | None = None
    """In a chaotic run, the year after which the tolerance is not met. Later epidemics are typical, not foretold."""
    lacks_endemic_start: bool = field(default=False, repr=False)
    """Whether it was to start from an endemic state, and the model has none."""
    censuses: tuple[Census, ...] = field(default=(), repr=False)
    """Of the last two passes, if they were asked for."""
    served: tuple[ServedRange, ...] = field(default=(), repr=False, kw_only=True)
    """The turns that its roll-outs began."""
    find_reproduction: "Callable[[Run], Array] | None" = field(default=None, repr=False)

    @property
    def reproduction(self) -> Array:
        """R(t) at each time, to 2%: the cases that one case would cause if the people and the rates stayed as they are.

        It is worked out when first asked for. It is nan while infection can go on for ever with no new contact.
        """
        # Not a cached_property, which in Python 3.11 would make the window wait for any other run's.
        known = vars(self)
        if "_reproduction" not in known:
            assert self.find_reproduction is not None
            known["_reproduction"] = self.find_reproduction(self)
        return known["_reproduction"]

    def work_out_reproduction(self) -> None:
        """On a worker, so that the window finds it ready."""
        _ = self.reproduction

    def __repr__(self) -> str:
        span = f"{len(self.time)} times from year {brief(self.time.min())} to {brief(self.time.max())}"
        chaotic = "" if self.trusted_until is None else "; chaotic"
        return f"<epigui run: {span}; error {brief(self.error, 1)}{chaotic}>"

    def _columns(self) -> Columns:
        series = {"time": self.time, "prevalence": self.prevalence, "population": self.population, "force": self.force}
        if self.trusted_until is not None:
            series["trusted"] = self.time <= self.trusted_until
        return beside(series, self.totals)

    def to_xarray(self) -> "xarray.Dataset":
        """Each compartment by time and age, in people per year of age, and the series by time. It needs xarray.

        The times are `profile_time`, and the series are interpolated to them where they differ from `time`. Give
        `simulate` up to 2,001 times of your own to have both exactly at those. The people of an open last group
        are in `open_group_S` and so on, by time.
        """
        times = self.profile_time if self.profiles else self.time
        series = self._series_at(times)
        variables: dict[str, object] = {"time": ("time", times, {"units": "years"})}
        if self.profiles:
            variables["age"] = ("age", self.ages, {"units": "years"})
            for total in list(series)[-len(self.totals) :]:  # the profiles take the compartments' names
                del series[total]
        variables |= {name: ("time", values) for name, values in series.items()}
        unit = {"units": "people per year of age"}
        by_age: dict[str, object] = {name: (("time", "age"), frames, unit) for name, frames in self.profiles.items()}
        of_group = {"units": "people"}
        by_age |= {f"open_group_{name}": ("time", people, of_group) for name, people in self.open_group.items()}
        return optional("xarray").Dataset(beside(variables, by_age), attrs={"error": self.error})

    def _series_at(self, times: Array) -> dict[str, Array]:
        series = dict(self._columns())
        del series["time"]
        if np.array_equal(times, self.time):
            return series
        order = np.argsort(self.time)
        series = {name: np.interp(times, self.time[order], values[order]) for name, values in series.items()}
        if self.trusted_until is not None:
            series["trusted"] = times <= self.trusted_until
        return series


@dataclass(frozen=True, eq=False)
class Progress:
    """A simulation under way: the best run so far, which may be partial or coarse."""

    model: Model
    run: Run
    fraction: float
    """Of the pass now being solved."""
    final: bool = False
    next_sketch: Resolution | None = None
    """If it is only a sketch: where the next should start."""

    @property
    def is_sketch(self) -> bool:
        return self.next_sketch is not None

    @property
    def is_trusted(self) -> bool:
        return self.final and self.run.trusted_until is None


def lost_timing(run: Run) -> str:
    if run.trusted_until is None:
        return ""
    return f"Chaotic: after year {brief(run.trusted_until)} the timing and size of each epidemic cannot be trusted"
