"""The parameters of the ready-made outcomes, whose sliders and help are known from their names."""

from typing import NamedTuple


class KnownWeight(NamedTuple):
    meaning: str
    usual: tuple[float, float]


KNOWN_WEIGHTS = {
    "parameters.disability_weight": KnownWeight(
        "The share of a healthy year that a year with the disease takes away, from 0 to 1.", (1e-3, 1)
    ),
    "parameters.dose_cost": KnownWeight("The cost of buying and giving one dose, in any currency.", (0.01, 1e3)),
    "parameters.case_cost": KnownWeight("The mean cost of one infection, in the currency of the doses.", (0.1, 1e5)),
}
DISCOUNT_RATE = "parameters.discount_rate"
KNOWN_DISCOUNT = KnownWeight("How much less an event counts for each year that it lies ahead.", (0, 0.1))
