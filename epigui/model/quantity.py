"""What is known of each curve and number that the user sets: its name, unit, limits and help."""

from dataclasses import dataclass

from epigui.support.units import PER_YEAR

LARGEST_VALUE = 1e12


@dataclass(frozen=True)
class Quantity:
    """A curve or a number that the user sets."""

    key: str
    """Its place in a model file, such as "curves.mortality"."""
    label: str
    symbol: str
    unit: str
    help: str
    default: float | None = None
    """None if a file must give it."""
    lowest: float = 0.0
    highest: float = LARGEST_VALUE
    exclusive: bool = False
    """Whether the two limits themselves are refused."""
    usual: tuple[float, float] = (0.0, 1.0)
    """The span of its slider, which is logarithmic unless it starts at 0; for a curve, of its empty axis."""
    is_curve: bool = False
    is_own: bool = False
    """The user named it in a formula, and it exists for as long as one does."""

    @property
    def takes_percent(self) -> bool:
        """Whether 60% can mean anything for it, which it cannot for a time or a number of people."""
        counts_people = self.key.startswith(("population.", "initial.")) and self.highest != 1
        return not counts_people and self.unit not in PER_YEAR

    @property
    def is_share(self) -> bool:
        """It is limited to 1, or it is a parameter that the user's formulas use as a share."""
        if self.is_curve:
            return self.highest == 1
        is_own_share = self.is_own and not self.unit and self.usual[0] == 0 and self.usual[1] <= 1
        return self.key.startswith("parameters.") and (self.highest == 1 or is_own_share)

    @property
    def is_signed(self) -> bool:
        return self.lowest < 0

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]
