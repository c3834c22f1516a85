"""Walks along directed links."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def reachable(
    starts: Iterable[_Node], links: Sequence[tuple[_Node, _Node]], avoiding: Collection[_Node] = ()
) -> frozenset[_Node]:
    """The starts, and wherever any number of links leads from them."""
    reached = set(starts)
    while True:
        further = {target for source, target in links if source in reached}.difference(reached, avoiding)
        if not further:
            return frozenset(reached)
        reached |= further
