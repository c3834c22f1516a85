"""Each dose, campaign and outcome as one line of a table, for a reader who has no window."""

from collections.abc import Iterator

from epigui.analysis.edits.programmes import names_in
from epigui.analysis.edits.roll_out_edits import shown_pace
from epigui.analysis.text.outcome_definitions import outcome_facts
from epigui.analysis.text.roll_out_sentences import order_text
from epigui.model.model import Model
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose
from epigui.model.programme.vaccines import PERFECT
from epigui.support.numbers import brief, percent


def programme_facts(model: Model) -> Iterator[tuple[str, str]]:
    for dose in model.routine:
        follows = "; only for those who had the dose before" if dose.follows else ""
        yield f"Dose at {dose.when}", _vaccine(model, dose) + follows
    for campaign in model.campaigns:
        kind = "Roll-out" if campaign.pace else "Campaign"
        yield f"{kind} {model.clock.when(campaign.year)}", "; ".join(_campaign_parts(model, campaign))
    yield from outcome_facts(model)


def _campaign_parts(model: Model, campaign: Campaign) -> Iterator[str]:
    clock = model.clock
    yield _vaccine(model, campaign)
    yield f"ages {order_text(model, campaign.ranges, ', then ')}"
    if campaign.pace:
        pace = shown_pace(model, campaign)
        yield f"{pace.text} doses a {pace.unit.name}"
    if campaign.repeat:
        interval = brief(clock.per_year * campaign.repeat)
        every = f"every {clock.one}" if interval == "1" else f"every {interval} {clock.unit}"
        yield every if campaign.is_endless else f"{every} until {clock.moment(campaign.until)}"


def _vaccine(model: Model, given: Dose | Campaign) -> str:
    words = f"{given.source} → {given.target}, coverage {_share(model, given.coverage)}"
    return words if given.efficacy == PERFECT else f"{words}, efficacy {_share(model, given.efficacy)}"


def _share(model: Model, text: str) -> str:
    """A formula stays one, since its parameters are listed and may change in time."""
    return f"= {text}" if names_in(model, text) else percent(model.share(text))
