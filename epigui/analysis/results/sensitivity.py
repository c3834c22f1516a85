"""How the reproduction number answers to each curve and parameter."""

from dataclasses import dataclass, field

from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular


@dataclass(frozen=True, eq=False)
class Sensitivity(Tabular):
    threshold: ThresholdName
    value: float
    elasticities: dict[str, float]
    """By key in the model file, largest first: the percent change for a 1% rise in the curve or number."""
    ages: Array = field(repr=False)
    by_age: dict[str, Array] = field(repr=False)
    """For each curve, the change for a unit rise over one year of age, at `ages`."""
    exposure: Array = field(repr=False)
    """[age, state]: the change if a unit share of one year of age were added to that state."""

    def __repr__(self) -> str:
        first_three = list(self.elasticities.items())[:3]
        strongest = ", ".join(f"{key} {elasticity:+.2g}" for key, elasticity in first_three)
        return f"<epigui sensitivity of {self.threshold} = {brief(self.value)}: {strongest}>"

    def _columns(self) -> Columns:
        return {"key": list(self.elasticities), "elasticity": list(self.elasticities.values())}


def largest_first(elasticities: dict[str, float]) -> dict[str, float]:
    """Those that agree to three decimals keep their order."""
    return dict(sorted(elasticities.items(), key=lambda item: -round(abs(item[1]), 3)))
