"""What is worked out at each draw. There are four parts, so that only what is wanted costs anything."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epigui.analysis.engine.counting import fine_grid, own_baseline
from epigui.analysis.engine.solving import engine_of, solved
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.request import NO_TIMES, QUICK, Grid, Keep, KeptRun, Resolution
from epigui.analysis.studies.ranges import drawn
from epigui.model.model import Model
from epigui.model.structure.published import TOLERANCE
from epigui.support.arrays import Array
from epigui.support.errors import InputError

DrawnPart = Literal["thresholds", "fit", "counts", "run"]
DRAWN_PARTS: tuple[DrawnPart, ...] = ("thresholds", "fit", "counts", "run")
Draw = dict[str, Array] | str
"""Arrays by name, or else why the draw failed."""
TOLERANCE_OF_DRAWS = 0.01
"""Unless the model's own is looser. A band is far wider than this."""
DRAWS_WITH_PROFILES = 256
_SERIES_TIMES, _MOST_FRAMES, _NUMBERS_PER_PROFILE = 801, 251, 90_000
_AGES_KEPT = np.r_[0:48, 48:120:3, 120:401:7]
"""Of a run's 401, with the young ones closest."""


@dataclass(frozen=True, eq=False)
class Task:
    model: Model
    keys: tuple[str, ...]
    pins: tuple[tuple[str, Model], ...] = ()
    data: tuple[DataSet, ...] = ()

    @property
    def times(self) -> Array:
        return np.linspace(0, self.model.years, _SERIES_TIMES)

    @property
    def frames(self) -> Array:
        count = min(_NUMBERS_PER_PROFILE // len(_AGES_KEPT) // len(self.model.structure.names), _MOST_FRAMES)
        return np.linspace(0, self.model.years, max(count, 21))

    @property
    def ages(self) -> Array:
        return _AGES_KEPT / _AGES_KEPT[-1] * self.model.max_age

    def solve(self, part: DrawnPart, draw: tuple[int, list[float]]) -> Draw:
        index, values = draw
        try:
            model = drawn(self.model, self.keys, values)
            if part == "thresholds":
                found = engine_of(model).thresholds(model)
                return {name: np.array(np.nan if each.value is None else each.value) for name, each in found.items()}
            if part == "fit":
                curves = (
                    each.curve if len(each.x) else each.at_rows
                    for each in predicted(model, self.data, Resolution.fixed()).each
                )
                return {str(place): curve for place, curve in enumerate(curves)}
            model = _loosened(model)
            return self._counts(model, values) if part == "counts" else self._run(model, index < DRAWS_WITH_PROFILES)
        except InputError as error:
            return str(error)

    def _run(self, model: Model, with_profiles: bool) -> Draw:
        run = solved(model, Keep(KeptRun(self.times, self.frames if with_profiles else NO_TIMES)), QUICK).run
        if run.trusted_until is not None:
            return "The run is chaotic, so its later course cannot be trusted. Shorten run.years."
        found = {name: getattr(run, name) for name in ("prevalence", "population", "force")}
        found |= {f"force {name}": each for name, each in run.forces.items() if len(run.forces) > 1}
        found |= {f"total {name}": each for name, each in run.totals.items() if not model.structure.has_ages}
        if with_profiles and run.profiles:
            profiles = np.stack([each[:, _AGES_KEPT] for each in run.profiles.values()], axis=1)
            found["profiles"] = np.minimum(profiles, np.finfo(np.float32).max).astype(np.float32)
        return found

    def _counts(self, model: Model, values: list[float]) -> Draw:
        """Ours by period and by band, and each baseline's by band. Both sides have the same draw."""
        ages, times = fine_grid(self.model)
        ours, found = solved(model, Keep(counts=Grid(ages, times)), QUICK).outcomes, dict[str, Array]()
        for name, counts in (*ours.counts.items(), ("person years", ours.person_years)):
            found |= {f"periods/{name}": counts.sum(axis=1), f"bands/{name}/": counts.sum(axis=0)}
        found["among/"] = ours.denominators
        pins = [(name, _loosened(drawn(pin, self.keys, values, like=self.model))) for name, pin in self.pins]
        for baseline, other in (*own_baseline(model), *pins):
            theirs = solved(other, Keep(counts=Grid(ages, (times[0], times[-1]))), QUICK).outcomes
            found |= {f"bands/{name}/{baseline}": totals for name, totals in theirs.totals.items()}
            found[f"among/{baseline}"] = theirs.denominators
        return found


def _loosened(model: Model) -> Model:
    return model.replace({TOLERANCE.key: max(model.tolerance, TOLERANCE_OF_DRAWS)})
