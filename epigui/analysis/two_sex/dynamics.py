"""The two-sex model's four equations (Hasan, Das and Ghosh 2014)."""

from dataclasses import dataclass

import numpy as np

from epigui.model.model import Model
from epigui.support.arrays import Array


@dataclass(frozen=True)
class TwoSex:
    female_fraction: float
    birth_rate: float
    infected_birth_rate: float
    vertical_transmission: float
    contacts: float
    unprotected_fraction: float
    mortality: float
    disease_mortality: float
    crowding: float

    @classmethod
    def of(cls, model: Model) -> "TwoSex":
        return cls(**{quantity.name: model.number(quantity.key) for quantity in model.structure.parameters})

    @property
    def risk_to_women(self) -> float:
        return self.contacts * self.female_fraction * self.unprotected_fraction

    @property
    def risk_to_men(self) -> float:
        return self.contacts * (1 - self.female_fraction) * self.unprotected_fraction

    def change_before_deaths(self, state: Array) -> Array:
        """The right-hand side less the death rate d that all classes share. It is homogeneous of degree one."""
        well_women, well_men, ill_women, ill_men = state
        women = well_women + ill_women
        men = well_men + ill_men
        born_ill = self.vertical_transmission * self.infected_birth_rate * ill_women
        spared = (1 - self.vertical_transmission) * self.infected_birth_rate * ill_women
        born_well = self.birth_rate * well_women + spared
        women_infected = self.risk_to_women * well_women * ill_men / men if men else 0.0
        men_infected = self.risk_to_men * well_men * ill_women / women if women else 0.0
        girls = self.female_fraction
        boys = 1 - girls
        return np.array(
            [
                girls * born_well - women_infected,
                boys * born_well - men_infected,
                girls * born_ill + women_infected - self.disease_mortality * ill_women,
                boys * born_ill + men_infected - self.disease_mortality * ill_men,
            ]
        )

    def change(self, state: Array) -> Array:
        return self.change_before_deaths(state) - (self.mortality + self.crowding * state.sum()) * state
