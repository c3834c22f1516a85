"""Where a run starts, in words."""

from epigui.analysis.conclusions.claims import UnbalancedStart
from epigui.analysis.steady.start_balance import Cause
from epigui.model.model import Model
from epigui.model.values import BALANCED
from epigui.support.numbers import brief

_MENDS: dict[Cause, tuple[str, str]] = {
    "ages": (
        "Start from the stable age shape",
        "With the same number of people. Births and infectiousness are rescaled, so the thresholds stay as they are.",
    ),
    "free population": ("Start from the state’s own people", "Draws them as the starting population."),
}
"""The words of a link, and its tip."""
_CAUSES: dict[Cause, str] = {
    "ages": "The starting population differs from the stable one",
    "free population": "The starting population differs from the state’s own",
    "deaths": "The disease has not yet thinned out the people as it has in the state",
}
_ADVICE: dict[Cause, str] = {
    "ages": "To start from the stable age shape, remove population.start.",
    "free population": "To start in balance, give population.start the state’s own people.",
    "deaths": "Let the run settle before anything changes.",
}
_MEND_OF_A_PROJECTION = (
    "Balance it on the real ages",
    "Keeps the people, and starts from the shares that would hold still among them.",
)


def mend_of(claim: UnbalancedStart) -> tuple[str, str] | None:
    """A projection keeps its people, since others would no longer be those that it projects."""
    if not claim.model.is_projected:
        return _MENDS.get(claim.cause)
    return _MEND_OF_A_PROJECTION if claim.cause == "ages" and BALANCED not in claim.model.values else None


def imbalance_in_brief(claim: UnbalancedStart) -> str:
    if claim.cause == "deaths":
        return "It is out of balance, since the disease kills."
    return "It is out of balance with this starting population."


def imbalance_beside_its_mend(claim: UnbalancedStart) -> str:
    return _imbalance(claim) if mend_of(claim) else imbalance_with_advice(claim)


def imbalance_with_advice(claim: UnbalancedStart) -> str:
    advice = _ADVICE[claim.cause]
    if claim.model.is_projected:
        advice = f"To start in balance, set {BALANCED} = true." if mend_of(claim) else _ADVICE["deaths"]
    return f"{_imbalance(claim)} {advice}"


def _imbalance(claim: UnbalancedStart) -> str:
    """It gives a share and not R(t) itself, which a season or a campaign on the first day moves too."""
    cause = _CAUSES[claim.cause]
    if claim.cause == "ages" and (
        claim.model.is_stable or claim.model.is_frequency_dependent
    ):  # the number of people has no effect
        cause = "The real ages differ from those of the stable population"
    change = f"{'raises' if claim.factor > 1 else 'lowers'} R(t) by {brief(round(100 * abs(claim.factor - 1)))}%"
    return (
        f"The run starts out of balance. {cause}, which {change}. The first wave and the counts are partly its result."
    )


def first_years_start(model: Model) -> tuple[str, str, str]:
    """For the card of another year's highest endemic state: a link, its tip, and the tip of the nudge."""
    moment = model.clock.moment(0.0)
    short = moment.removeprefix("year ") if model.start_year else moment
    state = f"the endemic state of {moment}, when the run begins"
    return f"Start at {short}’s state", f"Start at {state}", f"Start just beside {state}"
