"""Which scenarios are worth their cost: the frontier, and what each step along it pays for each one averted."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Standing = Literal["on the frontier", "dominated", "extendedly dominated"]


class Effect(NamedTuple):
    """Of one scenario, against the baseline."""

    extra_cost: float
    averted: float
    error: float = 0.0
    """The solver's, in the number averted."""


class Step(NamedTuple):
    standing: Standing
    beside: str = ""
    """On the frontier, the next cheaper scenario there. Otherwise one that does better."""
    cost_per_averted: float | None = None
    """On the frontier: the incremental cost-effectiveness ratio, over the next cheaper."""


def frontier(effects: Mapping[str, Effect]) -> dict[str, Step]:
    """In the order of cost. A scenario is dominated if one that costs no more averts as many, within their errors.

    It is extendedly dominated if a dearer one averts each further case for less than it does.
    """
    by_cost = sorted(effects, key=lambda name: (effects[name].extra_cost, -effects[name].averted))

    def ratio(cheaper: str, dearer: str) -> float:
        extra_cost = effects[dearer].extra_cost - effects[cheaper].extra_cost
        return extra_cost / (effects[dearer].averted - effects[cheaper].averted)

    steps: dict[str, Step] = {}
    kept: list[str] = []
    for name in by_cost:
        if kept and _is_no_better(effects[name], effects[kept[-1]]):
            steps[name] = Step("dominated", beside=kept[-1])
            continue
        while len(kept) > 1 and ratio(kept[-1], name) < ratio(kept[-2], kept[-1]):
            steps[kept.pop()] = Step("extendedly dominated", beside=name)
        steps[name] = Step("on the frontier", kept[-1], ratio(kept[-1], name)) if kept else Step("on the frontier")
        kept.append(name)
    return {name: steps[name] for name in by_cost}


def _is_no_better(dearer: Effect, cheaper: Effect) -> bool:
    return dearer.averted - cheaper.averted <= dearer.error + cheaper.error
