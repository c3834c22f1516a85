"""How prevalence answers a nudge: its Laplace transform T(z), whose poles are the characteristic roots."""

import warnings

import numpy as np

from epigui.analysis.age.linearisation import Linearisation, linearised, steady_course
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
        self._problem = best_reduction(observed, system.conserves_people)(observed)
        self._longest = system.model.max_age

    def __call__(self, z: Array) -> Array:
        """T = K_oo + K_oc·(I − K_cc)⁻¹·K_co, where c stands for the channels and o for the nudge and prevalence."""
        feedback = self._problem.feedback(z)
        inner = np.eye(feedback.shape[1] - 1) - feedback[:, :-1, :-1]
        return feedback[:, -1, -1] + (feedback[:, -1:, :-1] @ np.linalg.solve(inner, feedback[:, :-1, -1:]))[:, 0, 0]

    def poles(self, fastest: float) -> tuple[Array, Array]:
        """Those that show, with their residues, from a rational fit (Nakatsukasa, Sète and Trefethen 2018).

        However far left a root is, it is found if it shows. Where a row of faint roots adds up to one wave, as
        happens when that wave fades faster than the echo of the oldest age, the fit gives one pole for the row.
        """
        from scipy.interpolate import AAA

        z = _SLANT * np.geomspace(0.5 / self._longest, max(fastest, 100 / self._longest), _SAMPLES)
        values = z * self(z)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # about a fit a little looser than was asked for
            both = np.append(z, z.conj()), np.append(values, values.conj())
            fit = AAA(*both, rtol=_FIT / np.abs(values).max(), max_terms=_MOST_POLES, clean_up=False)
            poles = fit.poles()
            return poles, fit.residues() / poles


def _with_nudge_and_prevalence(system: AgeSystem, state: SteadyState) -> Linearisation:
    """With one more channel. Its input cures enough of the infected to move its output, prevalence, by 1."""
    matrix, course = steady_course(system, state)
    full, infected = linearised(system, matrix, course), system.lowered.infected
    cured = course * infected
    for source, target in system.lowered.cures.items():
        cured[..., target] -= course[..., source]
    counted = infected - (0.0 if system.conserves_people else state.prevalence or 0.0)
    readout = system.people[..., None, None] * counted
    cured /= np.sum(readout[:, :, 0] * cured)
    if grouping := full.grouping:
        coupling = np.pad(grouping.coupling, ((0, 0), (0, 1), (0, 1)))
        coupling[:, -1, -1] = 1.0
        rows = np.pad(grouping.rows, ((0, 0), (0, 1)), constant_values=full.start.shape[1])
        grouping = grouping._replace(coupling=coupling, rows=rows)
    return Linearisation(
        full.widths,
        matrix,
        np.pad(full.start, ((0, 0), (0, 1))),
        np.concatenate([full.source, cured[..., None]], axis=3),
        np.concatenate([full.readout, readout], axis=2),
        grouping,
    )
