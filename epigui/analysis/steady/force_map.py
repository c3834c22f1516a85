"""The map Φ from the forces assumed to the forces produced. Its fixed points are the steady states."""

from typing import NamedTuple

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.threshold import EQUALITY
from epigui.support.arrays import Array

NEVER_LOST = 1e-12
"""In a population that replaces itself exactly, 1 − V is a sum of positive terms, so only rounding is this small."""
_MOST_SQUARINGS = 60


class Settled(NamedTuple):
    """A population that has lived under fixed forces for ever. Each array starts with [case]."""

    forces: Array
    """Those that it produces, for each birth a year."""
    newborns: Array
    """The share of each kind."""
    children: Array
    """Of one newborn. A free population is steady only where this is 1."""
    any_share: Array
    """Where every infected share of newborns would persist."""


def settled(system: AgeSystem, forces: Array, fixed_births: bool, infected_share: float | None = None) -> Settled:
    """At each row of `forces`. `infected_share` picks one of a continuum."""
    emitted, children, lived = system.lifetimes(forces)
    if system.lowered.has_two_kinds_of_newborn and (system.births_replace_exactly or system.model.is_free):
        share, any_share = _infected_share(children, fixed_births)
        if infected_share is not None:
            share = np.full_like(share, infected_share)
        newborns = np.stack([1 - share, share], axis=1)
    else:
        newborns = leading_shares(children)
        any_share = np.zeros(len(forces), bool)

    def per_newborn(totals: Array) -> Array:
        return np.maximum((totals @ newborns[..., None])[..., 0], 0.0)

    produced = system.forces_from(per_newborn(emitted), system.model.births * per_newborn(lived))
    return Settled(forces=produced, newborns=newborns, children=per_newborn(children).sum(axis=1), any_share=any_share)


def leading_shares(children: Array) -> Array:
    """What the shares of newborns tend to, from the first kind alone: Mⁿ·e₀ scaled to add up to 1.

    Squaring needs no subtraction, so even a tiny share is right to rounding, and an impossible one is exactly 0.
    """
    kinds = children.shape[1]
    size = children.sum(axis=1).max(axis=1)[:, None, None] + 1e-300
    # Some of the identity, or two kinds that only bear each other would take turns for ever.
    power = np.maximum(children, 0.0) / size + 0.25 * np.eye(kinds)
    shares = np.full(children.shape[:2], np.nan)
    for squaring in range(_MOST_SQUARINGS):
        power = power @ power
        if 2**squaring >= kinds:
            # A kind that is still not reached never will be, and must not swamp the rest.
            is_reached = power[..., :1] > 0
            is_reached[:, 0] = True  # even once its own share has underflowed
            power *= is_reached & is_reached.swapaxes(1, 2)
        power /= power.max(axis=(1, 2), keepdims=True)
        before = shares
        shares = power[..., 0] / power[..., 0].sum(axis=1, keepdims=True)
        if np.all(np.abs(shares - before) <= 1e-9 * shares):
            break
    return shares


def _infected_share(children: Array, fixed_births: bool) -> tuple[Array, Array]:
    """Solves b = M₁₀·(1 − b) + M₁₁·b for the infected share b of newborns, and says where every b solves it."""
    gained = np.maximum(children[:, 1, 0], 0.0)
    if fixed_births:
        lost = np.maximum(children[:, 0, 1], 0.0)
        negligible = NEVER_LOST
    else:
        lost = 1 - children[:, 1, 1]
        negligible = EQUALITY
    lost = np.where(np.abs(lost) <= negligible, 0.0, lost)
    # Where infected births outgrow themselves no share fits; 1 keeps the function continuous, and is above balance.
    share = gained / np.where(gained > 0, gained + np.maximum(lost, 0.0), 1.0)
    any_share = (gained == 0) & (lost == 0)
    return share, any_share
