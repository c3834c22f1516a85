"""Which flows are infections, read from how the states are joined.

An infection is a move by a force into a state from which one can become infectious with no further force, or a
move into such a state from an outside source. Relapse and boosting are neither.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

Link = tuple[int, int]
States = frozenset[int]


class Roles(NamedTuple):
    imports: frozenset[Link]
    """The flows without a force that infect the disease-free: an outside source."""
    infective: States
    """Those from which one can become infectious with no further force."""
    carriers: States
    """Those, the infected, and all that lead to the infected. They are empty in the disease-free state."""
    healthy: States
    """Those that people can be in when there is no disease."""


@lru_cache(maxsize=64)
def roles(
    unforced: tuple[Link, ...],
    forced: tuple[Link, ...],
    births: tuple[Link, ...],
    newborn: int,
    infected: States,
    infectious: States,
) -> Roles:
    """`births` lead from mothers to their children, and `newborn` is a child of a disease-free mother."""
    ill = infected | infectious
    caught = frozenset(target for _, target in forced)
    never_exposed = reachable(frozenset({newborn}), unforced + births, avoiding=ill | caught)
    # A latent state need not count as infected. But one that only leads back to the susceptibles is not latent.
    ill |= caught & reachable(infectious, _reversed(unforced), avoiding=never_exposed)
    healthy = reachable(never_exposed, unforced + births, avoiding=ill)
    imports = frozenset((source, target) for source, target in unforced if source in healthy and target in ill)
    backward = _reversed(link for link in unforced if link not in imports)
    return Roles(
        imports=imports,
        infective=reachable(infectious, backward),
        carriers=reachable(infected | infectious, backward),
        healthy=healthy,
    )


def reachable(starts: States, links: Sequence[Link], avoiding: States = frozenset()) -> States:
    reached = set(starts)
    while True:
        further = {target for source, target in links if source in reached} - reached - avoiding
        if not further:
            return frozenset(reached)
        reached |= further


def _reversed(links: Iterable[Link]) -> list[Link]:
    return [(target, source) for source, target in links]
