"""What is known of each curve and number that the user sets: its name, unit, limits and help."""

from dataclasses import dataclass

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
    def name(self) -> str:
        return self.key.partition(".")[2]
