"""The formulas in a programme, so that the names in them are known and checked."""

from collections.abc import Iterator, Mapping, Sequence

from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.clock import Clock
from epigui.model.programme.counts import Outcome
from epigui.model.programme.doses import Dose
from epigui.model.structure.own import Use


def dose_uses(routine: Sequence[Dose]) -> Iterator[Use]:
    for dose in routine:
        yield from _vaccine_uses(dose, dose.name)


def campaign_uses(campaigns: Sequence[Campaign], clock: Clock) -> Iterator[Use]:
    for campaign in campaigns:
        yield from _vaccine_uses(campaign, campaign.name(clock))
        if campaign.pace:
            yield Use(f"The pace of {campaign.name(clock)}", campaign.pace, by_age=False)


def outcome_uses(outcomes: Mapping[str, Outcome]) -> Iterator[Use]:
    for name, outcome in outcomes.items():
        for term in outcome.terms:
            yield Use(f"The weight of {name}", term.weight, by_age=True, is_outcome=True)
        if outcome.discount:
            yield Use(f"The discount of {name}", outcome.discount, by_age=False, is_share=True)


def _vaccine_uses(dose: Dose | Campaign, name: str) -> Iterator[Use]:
    yield Use(f"The coverage of {name}", dose.coverage, by_age=False, is_share=True)
    yield Use(f"The efficacy of {name}", dose.efficacy, by_age=False, is_share=True)
