"""The value of every curve and parameter at one time."""

from functools import cached_property

import numpy as np

from tests.plain_solver.formulas import CONSTANTS, curve_at, evaluate, interpolate

DEFAULT_PARAMETERS = {"vertical_transmission": 0, "immune_susceptibility": 0}
DEFAULT_CURVES = dict.fromkeys(
    ["recovery", "vaccination", "waning", "disease_mortality", "external_force", "migration"], 0
)


class Moment:
    """A model at the given ages in one `year` of its run, or as drawn if that is None.

    The curves and parameters in `without` are set to zero.
    """

    def __init__(self, model, ages, year, without=()):
        self.model = model
        self.ages = ages
        self.year = year
        self.without = without
        self._known = {"a": ages}

    @cached_property
    def parameters(self):
        drawn = DEFAULT_PARAMETERS | self.model.get("parameters", {})
        return {name: self.factor(name) * value for name, value in drawn.items()}

    def value(self, formula, **further_values):
        return evaluate(formula, lambda name: further_values[name] if name in further_values else self._named(name))

    def _named(self, name):
        """Each is worked out when it is first asked for, since most moments need only a few."""
        if name not in self._known:
            if name in self.model["curves"]:
                curve = self.model["curves"][name]
                value = self.factor(name) * curve_at(curve, self.ages, self.parameters, self.year or 0)
            else:
                value = (CONSTANTS | DEFAULT_CURVES | self.parameters)[name]
            self._known[name] = value
        return self._known[name]

    def factor(self, name):
        """What multiplies a curve, a parameter or a layer of contacts."""
        if name in self.without:
            return 0
        if self.year is None:
            return 1
        return self._timeline(name) * self._dated_change(name)

    def season(self):
        """What multiplies every force."""
        season = self.model.get("season", {})
        return 1 + season.get("amplitude", 0) * np.cos(2 * np.pi * (self.year - season.get("peak", 0)))

    def _timeline(self, name):
        timeline = self.model.get("timelines", {}).get(name)
        if timeline is None:
            return 1
        year = self.year % timeline["repeat"] if "repeat" in timeline else self.year
        return interpolate(timeline["years"], timeline["values"], timeline.get("interpolation"), year)

    def _dated_change(self, name):
        """Each change replaces the one before it."""
        factor = 1
        since = -np.inf
        for change in self.model.get("changes", []):
            if change["vary"] == name and since <= change["year"] <= self.year:
                factor = change["factor"]
                since = change["year"]
        return factor


def held_at_the_start(model):
    """The model with the values of year 0 for ever, from its starting shares and its usual population."""
    start = Moment(model, np.zeros(1), year=0)
    names = {*model.get("timelines", {}), *(change["vary"] for change in model.get("changes", []))}
    held = {key: value for key, value in model.items() if key not in ("season", "campaigns", "timelines")}
    held["changes"] = [{"year": 0, "vary": name, "factor": start.factor(name)} for name in names]
    held["population"] = {key: value for key, value in model["population"].items() if key != "start"}
    held["run"] = {}
    return held
