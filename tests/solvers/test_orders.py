import numpy as np
import pytest
from scipy.linalg import expm

from epigui.analysis.cohort_pass import Pass
from epigui.analysis.cohort_setup import Setup
from epigui.solvers import cohorts, radau
from tests.cases import case


def slope(widths, errors):
    return np.polyfit(np.log(widths), np.log(errors), 1)[0]


def test_radau_has_its_declared_order():
    errors, widths = [], []
    for cells in (8, 16, 32, 64):
        edges = np.linspace(0, 2, cells + 1)
        ages = edges[:-1, None] + np.diff(edges)[:, None] * radau.NODES
        solution = radau.profiles(np.diff(edges), -(1 + ages)[..., None, None], np.ones((1, 1)))
        errors.append(abs(solution[-1, -1, 0, 0] - np.exp(-4)))
        widths.append(2 / cells)
    assert slope(widths, errors) == pytest.approx(radau.ORDER, abs=0.15)


@pytest.mark.parametrize("shifts", [np.array([0.0, 0.7, 1e7]), np.array([0.3 + 2j, -0.1 + 0.5j])])
def test_responses_match_the_matrix_exponential(shifts):
    rng, cells = np.random.default_rng(1), 200
    matrix = rng.uniform(0, 1, (3, 3)) - 2 * np.eye(3)
    start, source, weights = rng.uniform(size=(3, 2)), rng.uniform(size=(3, 2)), rng.uniform(size=(2, 3))

    def everywhere(each):
        return np.broadcast_to(each, (cells, 3, *each.shape))

    readout = everywhere(weights) * (radau.WEIGHTS / cells)[:, None, None]
    widths = np.full(cells, 1 / cells)
    got = radau.responses(
        widths, everywhere(matrix), everywhere(-np.eye(3)), shifts, start, everywhere(source), readout
    )
    for shift, result in zip(shifts, got, strict=True):
        shifted = matrix - shift * np.eye(3)
        rest = -np.linalg.solve(shifted, source)
        integral = rest + np.linalg.solve(shifted, (expm(shifted) - np.eye(3)) @ (start - rest))
        assert result == pytest.approx(weights @ integral, rel=1e-4 if abs(shift) > 1e3 else 1e-10)


@pytest.mark.parametrize("name", ["sis-endemic", "sirs-vaccinated", "si-regulated", "sir-external"])
def test_cohorts_have_their_declared_order_even_with_step_curves(name):
    setup, times, widths = Setup(case(name)), np.arange(0.0, 41), [1 / 2, 1 / 4, 1 / 8, 1 / 16]
    forces = []
    for width in widths:
        one = Pass(setup, width, 40.0, 1e-10, np.empty(0), np.empty(0))
        list(one.solve())
        forces.append(one.readings(times)[-1])
    changes = np.abs(np.diff(forces, axis=0)).max(axis=1)
    assert slope(widths[1:], changes) == pytest.approx(cohorts.AGE_ORDER, abs=0.15)
