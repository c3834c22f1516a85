"""How prevalence answers a nudge: its Laplace transform T(z), whose poles are the characteristic roots."""

import warnings

import numpy as np

from epigui.analysis.age.linearisation import Grouping, Linearisation, linearised, steady_course
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.analysis.stability.reduction import best_reduction
from epigui.support.arrays import Array

_SLANT = 0.25 + 1j
"""T is sampled along this ray. Its real part hides the faint echoes of long delays, and spares a finer mesh."""
_SAMPLES = 48
_FIT = 3e-4
"""Of z·T(z), which tends to 1: well below a visible wave."""
_MOST_POLES = 24


class Response:
    def __init__(self, system: AgeSystem, state: SteadyState) -> None:
        observed = _with_nudge_and_prevalence(system, state)
        reduce = best_reduction(observed, system.conserves_people)
        self._problem = reduce(observed)
        self._max_age = system.model.max_age

    def __call__(self, z: Array) -> Array:
        """T = K_oo + K_oc·(I − K_cc)⁻¹·K_co, where c stands for the channels and o for the nudge and prevalence."""
        feedback = self._problem.feedback(z)
        inner = np.eye(feedback.shape[1] - 1) - feedback[:, :-1, :-1]
        through_channels = feedback[:, -1:, :-1] @ np.linalg.solve(inner, feedback[:, :-1, -1:])
        return feedback[:, -1, -1] + through_channels[:, 0, 0]

    def poles(self, fastest: float) -> tuple[Array, Array]:
        """Those that show, with their residues, from a rational fit (Nakatsukasa, Sète and Trefethen 2018).

        However far left a root is, it is found if it shows. Where a row of faint roots adds up to one wave, as
        happens when that wave fades faster than the echo of the oldest age, the fit gives one pole for the row.
        """
        from scipy.interpolate import AAA

        z = _SLANT * np.geomspace(0.5 / self._max_age, max(fastest, 100 / self._max_age), _SAMPLES)
        values = z * self(z)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # about a fit a little looser than was asked for
            fit = AAA(
                np.append(z, z.conj()),
                np.append(values, values.conj()),
                rtol=_FIT / np.abs(values).max(),
                max_terms=_MOST_POLES,
                clean_up=False,
            )
            poles = fit.poles()
            return poles, fit.residues() / poles


def _with_nudge_and_prevalence(system: AgeSystem, state: SteadyState) -> Linearisation:
    """With one more channel. Its input cures enough of the infected to move its output, prevalence, by 1."""
    matrix, course = steady_course(system, state)
    full = linearised(system, matrix, course)
    infected = system.lowered.infected
    cured = course * infected
    for source, target in system.lowered.cures.items():
        cured[..., target] -= course[..., source]
    # If the number of people can change, each one more also dilutes the infected.
    dilution = 0.0 if system.conserves_people else state.prevalence or 0.0
    readout = system.people[..., None, None] * (infected - dilution)
    cured /= np.sum(readout[:, :, 0] * cured)
    grouping = None
    if full.grouping is not None:
        grouping = _with_one_more_channel(full.grouping, channel=full.start.shape[1])
    return Linearisation(
        widths=full.widths,
        matrix=matrix,
        start=np.pad(full.start, ((0, 0), (0, 1))),
        source=np.concatenate([full.source, cured[..., None]], axis=3),
        readout=np.concatenate([full.readout, readout], axis=2),
        grouping=grouping,
    )


def _with_one_more_channel(grouping: Grouping, channel: int) -> Grouping:
    """Every span feels it, and adds to it."""
    coupling = np.pad(grouping.coupling, ((0, 0), (0, 1), (0, 1)))
    coupling[:, -1, -1] = 1.0
    rows = np.pad(grouping.rows, ((0, 0), (0, 1)), constant_values=channel)
    return grouping._replace(coupling=coupling, rows=rows)
