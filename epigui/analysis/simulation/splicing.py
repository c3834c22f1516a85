"""A run whose early years need narrower cohorts than the rest, as a first great epidemic often does."""

from dataclasses import replace

import numpy as np

from epigui.analysis.results.census import Census
from epigui.analysis.results.run import Run
from epigui.analysis.solve_request import KeptRun
from epigui.support.arrays import Array


def early_part(kept: KeptRun, whole: Run, until: float) -> KeptRun:
    """What to keep of the years up to `until`, so that they fit into the whole run."""
    return replace(
        kept,
        times=np.append(whole.time[whole.time <= until], until),
        profile_times=whole.profile_time[whole.profile_time <= until],
        until=until,
    )


def spliced(early: Run, whole: Run) -> Run:
    """The whole run, with its early years from a solve of its `early_part`."""
    until = float(early.time[-1])
    is_early = whole.time <= until

    def series(first: Array, throughout: Array) -> Array:
        joined = throughout.copy()
        joined[is_early] = first[:-1]
        return joined

    def frames(first: dict[str, Array], throughout: dict[str, Array]) -> dict[str, Array]:
        if not len(early.profile_time):
            return throughout
        return {name: np.concatenate([first[name], throughout[name][len(early.profile_time) :]]) for name in throughout}

    return replace(
        whole,
        prevalence=series(early.prevalence, whole.prevalence),
        population=series(early.population, whole.population),
        force=series(early.force, whole.force),
        totals={name: series(early.totals[name], total) for name, total in whole.totals.items()},
        forces={name: series(early.forces[name], force) for name, force in whole.forces.items()},
        error=max(early.error, whole.error),
        profiles=frames(early.profiles, whole.profiles),
        open_group=frames(early.open_group, whole.open_group),
        censuses=tuple(_joined(*pair) for pair in zip(early.censuses, whole.censuses, strict=True)),
    )


def _joined(early: Census, whole: Census) -> Census:
    late = whole.only(whole.times > early.times[-1])
    return Census(
        edges=whole.edges,
        times=np.concatenate([early.times, late.times]),
        shares=np.concatenate([early.shares, late.shares]),
        sizes=np.concatenate([early.sizes, late.sizes]),
    )
