"""Everything that a verdict or a caveat can say."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from epigui.analysis.steady.start_balance import Cause
from epigui.model.changing.stated_year import StatedYear
from epigui.model.model import Model


class Grounds(Enum):
    """How a claim is known."""

    PROVED = auto()
    """It follows from the model's form."""
    COMPUTED = auto()
    """From thresholds, steady states, roots or rates of growth, so it does not depend on the start."""
    SEEN = auto()
    """In a run that was followed, so it holds for that start alone."""


@dataclass(frozen=True)
class Claim:
    model: Model
    """The one that it holds for."""
    grounds: Grounds


@dataclass(frozen=True)
class ConstantClaim(Claim):
    """It rests on thresholds or steady states, which prove nothing of a model that changes or repeats."""

    def __post_init__(self) -> None:
        if self.model.varies_in_time:
            raise ValueError(f"{type(self).__name__} cannot be claimed of a model that changes in time.")


@dataclass(frozen=True)
class Continuum(ConstantClaim):
    index: str
    """What tells its steady states apart."""


@dataclass(frozen=True)
class EndemicState(ConstantClaim):
    prevalence: float
    stable: bool | None
    stability: str
    """In a word, or the reason why it cannot be called."""


@dataclass(frozen=True)
class Prospect(ConstantClaim):
    """What the steady states leave open to the disease."""

    kind: Literal["can persist", "invades", "cannot persist"]


@dataclass(frozen=True)
class KeptOut(ConstantClaim):
    """Rv < 1 < R0."""

    by_vaccination: bool


@dataclass(frozen=True)
class AtThreshold(ConstantClaim):
    stability: str
    """Why that of the disease-free state cannot be called."""


@dataclass(frozen=True)
class Invaders(ConstantClaim):
    """Strains that are absent from the steady state that was reached, and would spread in it."""

    strains: tuple[str, ...]


@dataclass(frozen=True)
class RareInfection(Claim):
    grows: bool


@dataclass(frozen=True)
class LargeStart(Claim):
    """What became of the disease in runs that began with many people infected."""

    persists: bool


@dataclass(frozen=True)
class PopulationFate(Claim):
    """Of a free population that reaches no steady size."""

    kind: Literal["grows", "drifts", "dies out", "is killed off"]
    rate: float | None = None
    """Per year. If it is negative, the population shrinks so even without the disease."""


@dataclass(frozen=True)
class NeverInfected(Claim):
    rare: RareInfection | None


@dataclass(frozen=True)
class DiesOut(Claim):
    has_outbreak: bool
    """Whether prevalence first rises well above its start."""
    otherwise: EndemicState | LargeStart | RareInfection | KeptOut | None
    """The most telling thing that is known of other starts."""


@dataclass(frozen=True)
class Settles(Claim):
    prevalence: float
    state: EndemicState | None = None
    """If the analysis lists it."""
    is_flat: bool = False
    """Whether the run was there from the start."""
    wave_period: float | None = None
    """Only if the run that is plotted has waves about so far apart."""


@dataclass(frozen=True)
class Cycles(Claim):
    period: float
    lowest: float
    highest: float
    is_driven: bool
    """Whether something in the model repeats."""


@dataclass(frozen=True)
class Irregular(Claim):
    pass


@dataclass(frozen=True)
class Persists(Claim):
    manner: Settles | Cycles | Irregular
    otherwise: RareInfection | EndemicState | None
    """Another end that another start leads to: a rare infection that shrinks, or a second stable state."""
    years: float
    """How far the run was followed."""
    effect: Literal["infects everyone", "checks the population"] | None = None
    strains: tuple[str, ...] = ()
    """Those that persist, if the model has several."""
    lost_strains: tuple[str, ...] = ()
    invaders: Invaders | None = None


@dataclass(frozen=True)
class Unsettled(Claim):
    """The run was followed for `years`, and its end was not yet clear."""

    years: float
    rare: RareInfection | None
    must_persist: bool
    state: EndemicState | None
    """The only stable one, if there is just one."""


@dataclass(frozen=True)
class SingleOutbreak(Claim):
    shape: Literal["fades", "falls", "highest at the start", "peaks", "still rising"]
    growth_rate: float | None
    """Per year, and only if the run does double at about that rate."""
    peak: float
    peak_time: float
    final_size: float
    is_over: bool


@dataclass(frozen=True)
class Reached:
    year: float
    level: float


@dataclass(frozen=True)
class Trend:
    """A series from the start of the run to its end."""

    first: float
    last: float
    turn: Reached | None
    """Its peak or else its trough, if that is clearly beyond both."""


@dataclass(frozen=True)
class Lull:
    """Years in which the disease has all but vanished."""

    start: float
    until: float | None
    """None if it lasts to the end of the run."""
    peak: Reached | None = None
    """If it lasts, and prevalence first rises."""
    is_growing_again: bool = False
    stays_low: bool = False
    """Whether the disease comes back too faintly to show well in a plot."""


@dataclass(frozen=True)
class Waves:
    spacing: float | None
    """In years, if they are about evenly spaced."""
    is_chaotic: bool
    die_down: bool
    early: float
    late: float
    """The mean prevalence over about the first and the last fifth of the run."""


@dataclass(frozen=True)
class InTheRun(Claim):
    """Of a projection. It says nothing of the years after the run."""

    disease: Lull | Waves | Trend | None
    """None if nobody is infected."""
    people: Trend


@dataclass(frozen=True)
class BeyondAnalysis(Claim):
    """What is left after the last dated change has no thresholds or steady states that can be found."""


Fate = (
    Continuum
    | Prospect
    | AtThreshold
    | PopulationFate
    | NeverInfected
    | DiesOut
    | Persists
    | Unsettled
    | SingleOutbreak
    | InTheRun
    | BeyondAnalysis
)


@dataclass(frozen=True)
class Verdict:
    model: Model
    """The one that runs."""
    fate: Fate | None
    """None if nothing is known yet."""
    after: float | None = None
    """The year of the last dated change, or of a campaign beyond the plot, if the fate holds from then on."""
    is_final: bool = True
    ends_after_the_plot: bool = False
    """Whether the run that is plotted stops far from the fate."""
    is_due_to_repeats: bool = False
    """Whether the model without what repeats for ever would give the other answer."""

    @property
    def starts_after_the_plot(self) -> bool:
        return self.after is not None and self.after >= self.model.years

    def __post_init__(self) -> None:
        if self.fate is None:
            return
        judged = self.fate.model
        drops_what_repeats = judged.periods != self.model.periods
        drops_a_change = self.after is None and judged.lasting_course != self.model.lasting_course
        if drops_what_repeats or drops_a_change:
            raise ValueError(f"{type(self.fate).__name__} is about another model than the one that runs.")


@dataclass(frozen=True)
class FadeOut(Claim):
    """A trough leaves fewer than one person infected, and yet the disease comes back."""

    year: float
    fewest: float


@dataclass(frozen=True)
class GrowthOverPeriod(Claim):
    """Of a rare infection, with all that repeats."""

    rate: float
    """Per year."""
    period: float
    """Infinite if the things that repeat do not come back into step."""


@dataclass(frozen=True)
class LeftOut(Claim):
    """The model changes in time, and the steady states that are shown are the constant model's."""

    stated: StatedYear | None = None


@dataclass(frozen=True)
class RatesHeld(Claim):
    """A projection runs on past the last year for which its demography is given."""

    year: float


@dataclass(frozen=True)
class MissingState(Claim):
    """The search for steady states stopped before its check was met."""


@dataclass(frozen=True)
class NoEndemicStart(Claim):
    """The run was to start at an endemic state, and the model of year 0 has none."""


@dataclass(frozen=True)
class UnstableStart(ConstantClaim):
    """The run starts at an endemic state that only rounding will make it leave."""


@dataclass(frozen=True)
class MoreAtRisk(Claim):
    """The people at the start of an outbreak spread it faster than the naive, whom R0 is for."""

    reproduction: float
    """R(t) at the start."""
    compartments: tuple[str, ...]
    """Those at risk that have people at the start, and are not naive."""


@dataclass(frozen=True)
class RisesBelowThreshold(Claim):
    """An outbreak grows although R0 is not above 1."""

    rates_change: bool


@dataclass(frozen=True)
class UnbalancedStart(Claim):
    """The run starts with an endemic state's shares, on people who are clearly not that state's."""

    factor: float
    """R(t) at the start over the state's own."""
    cause: Cause


Caveat = (
    MoreAtRisk
    | RisesBelowThreshold
    | NoEndemicStart
    | UnbalancedStart
    | UnstableStart
    | FadeOut
    | GrowthOverPeriod
    | LeftOut
    | RatesHeld
    | MissingState
)
