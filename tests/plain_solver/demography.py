"""The people at the start, and the newborns."""

import numpy as np
from scipy.optimize import brentq

from tests.plain_solver.formulas import curve_at
from tests.plain_solver.moment import Moment


class Demography:
    """The `[population]` of a model, on cells of age that are `width` wide and have their middles at `ages`."""

    def __init__(self, model, structure, ages, width):
        self.structure = structure
        self.population = model["population"]
        self.initial = model.get("initial", {})
        self.mode = self.population.get("mode", "free" if model["model"] == "si" else "stationary")
        self.ages = ages
        self.width = width
        self.drawn = Moment(model, ages, year=None)

        hazard = width * self.drawn.value("mortality")
        survival = np.exp(hazard / 2 - np.cumsum(hazard))
        if self.population.get("open_ended"):
            survival[-1] = np.exp(-hazard[:-1].sum())
        self.growth_rate = self._lotka_rate(survival) if self.mode == "stable" else 0
        self.years = self._years(self.growth_rate)
        births = self._stated_births(0) or self.population.get("size", 1) / (self.years @ survival)
        self.usual_people = self.years * births * survival * np.exp(-self.growth_rate * ages)

    def _years(self, growth_rate):
        """What turns a density into the people of each cell. An open one has all who reached it and are still alive."""
        years = np.full_like(self.ages, self.width)
        if self.population.get("open_ended"):
            years[-1] = 1 / (self.drawn.value("mortality")[-1] + growth_rate)
        return years

    def _lotka_rate(self, survival):
        """The r at which ∫ β·π·exp(−ra) da = 1."""
        children = self.drawn.value("fertility") * survival
        lowest = -0.999 * self.drawn.value("mortality")[-1] if self.population.get("open_ended") else -1
        return brentq(lambda r: (self._years(r) * children) @ np.exp(-r * self.ages) - 1, lowest, 1, xtol=1e-14)

    def starting_people(self):
        everyone = self.usual_people
        if "start" in self.population:
            everyone = self.years * curve_at(self.population["start"], self.ages, self.drawn.parameters)

        shares = {name: curve_at(curve, self.ages, self.drawn.parameters) for name, curve in self.initial.items()}
        shares[self.structure.compartments[0]] = 1 - sum(shares.values())

        people = np.zeros((self.structure.row_count, len(self.ages)))
        for compartment, share in shares.items():
            stages = self.structure.rows[compartment]
            people[stages] = everyone * share / len(stages)
        return people

    def mortality(self, now):
        """Less any net migration, which brings people like those of their age."""
        if self.mode == "closed":
            return 0
        return now.value("mortality") - (now.value("migration") if self.mode == "projected" else 0)

    def _stated_births(self, year):
        births = self.population.get("births", 0)
        return np.interp(year, births["years"], births["values"]) if isinstance(births, dict) else births

    def given_births(self, now):
        """Newborns a year in any population but a free one, whatever the disease does."""
        if self.mode == "projected":
            return self._stated_births(now.year)
        rise = now.value("fertility") @ self.usual_people / (self.drawn.value("fertility") @ self.usual_people)
        return self._stated_births(0) * np.exp(self.growth_rate * now.year) * rise

    def births(self, people, now):
        """Newborns a year, in each row. Unless the population is free, the mothers only decide their shares."""
        births = np.zeros(self.structure.row_count)
        for mother in self.structure.mothers:
            children = now.value("fertility") @ self.structure.within(mother, people)
            for compartment, share in self._children_of(mother).items():
                first_stage = self.structure.rows[compartment][0]
                births[first_stage] += children * now.value(share)
        if self.mode == "free":
            return births
        return births / births.sum() * self.given_births(now)

    def _children_of(self, mother):
        """The share of her children in each compartment, as formulas."""
        first = self.structure.compartments[0]
        table = self.structure.births
        if table is not None:
            return table.get(mother, table.get("others", {first: 1}))
        if mother in self.structure.infected:
            return {first: "1 - vertical_transmission", self.structure.infected[0]: "vertical_transmission"}
        return {first: 1}
