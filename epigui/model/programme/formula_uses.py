"""The formulas in a programme, so that the names in them are known and checked."""

from collections.abc import Iterator, Mapping, Sequence

from epigui.model.programme.counts import Outcome
from epigui.model.programme.doses import Dose
from epigui.model.structure.own import Use


def programme_uses(routine: Sequence[Dose], outcomes: Mapping[str, Outcome]) -> Iterator[Use]:
    for dose in routine:
        yield Use(f"The share of the dose at {dose.when}", dose.share, by_age=False, is_share=True)
    for name, outcome in outcomes.items():
        yield Use(f"The weight of {name}", outcome.weight, by_age=True, is_outcome=True)
