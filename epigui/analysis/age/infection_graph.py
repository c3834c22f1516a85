"""Which flows are infections, read from how the states are joined.

An infection is a move by a force into a state from which one can become infectious with no further force, or a
move into such a state from an outside source. If the person could already become infectious with no force, the move
counts only if it enters an infected or infectious state. So relapse and boosting are not infections.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from epigui.support.graphs import reachable

Link = tuple[int, int]
States = frozenset[int]


class StateRoles(NamedTuple):
    imports: frozenset[Link]
    """The flows without a force that infect the disease-free: an outside source."""
    forced_infections: frozenset[Link]
    imported_infections: frozenset[Link]
    """The imports, but for those that lead only where boosting does, as a vaccine may."""
    carriers: States
    """The infected, the infectious and all that lead to them with no force. Without the disease they are empty."""
    healthy: States
    """Those that people can be in when there is no disease."""


@lru_cache(maxsize=64)
def roles(
    unforced: tuple[Link, ...],
    forced: tuple[Link, ...],
    births: tuple[Link, ...],
    naive: States,
    infected: States,
    infectious: States,
) -> StateRoles:
    """`births` lead from mothers to their children, and people are in `naive` before they ever meet the disease."""
    diseased = infected | infectious
    caught = frozenset(target for _, target in forced)
    never_exposed = reachable(naive, unforced + births, avoiding=diseased | caught)
    # A latent state need not count as infected. But one that only leads back to the susceptibles is not latent.
    ill = diseased | (caught & reachable(infectious, _reversed(unforced), avoiding=never_exposed))
    healthy = reachable(never_exposed, unforced + births, avoiding=ill)
    imports = frozenset((source, target) for source, target in unforced if source in healthy and target in ill)
    backward = _reversed(link for link in unforced if link not in imports)
    infective = reachable(infectious, backward)
    infections = frozenset(
        (source, target)
        for source, target in forced
        if target in infective and (source not in infective or target in diseased)
    )
    entered = diseased | {target for _, target in infections}
    return StateRoles(
        imports=imports,
        forced_infections=infections,
        imported_infections=frozenset((source, target) for source, target in imports if target in entered),
        carriers=reachable(diseased, backward),
        healthy=healthy,
    )


def _reversed(links: Iterable[Link]) -> list[Link]:
    return [(target, source) for source, target in links]
