"""What it would take of one part of a programme to bring Rv to 1."""

from dataclasses import dataclass

from epigui.model.programme.doses import Dose


@dataclass(frozen=True)
class Critical:
    """With all else as it is."""

    parameter: str
    """Empty for a dose whose coverage is a plain number."""
    doses: tuple[Dose, ...]
    """Those whose coverage it is part of."""
    is_share: bool
    at: float
    """Where Rv is 1, or else where it comes nearest."""
    rv: float
    """There. It is exactly 1 if it reaches that."""
    is_rising: bool = False
    """Whether Rv rises through 1, as it does with a share that drops out."""

    @property
    def value(self) -> float | None:
        return self.at if self.rv == 1 else None
