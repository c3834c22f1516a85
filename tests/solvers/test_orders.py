import numpy as np
import pytest
from scipy.linalg import expm

from epigui.analysis.simulation.cohort_cells import Cells
from epigui.analysis.simulation.cohort_pass import NO_PROFILES, Pass
from epigui.analysis.simulation.cohort_rates import CohortRates
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.solvers import collocation, radau
from epigui.solvers.cohorts import kernel_data as solver
from epigui.solvers.cohorts.march import advance
from epigui.solvers.local_part import local_part
from tests.cases import case, plain


def slope(widths, errors):
    return np.polyfit(np.log(widths), np.log(errors), 1)[0]


def test_radau_has_its_declared_order():
    errors, widths = [], []
    for cells in (8, 16, 32, 64):
        edges = np.linspace(0, 2, cells + 1)
        ages = edges[:-1, None] + np.diff(edges)[:, None] * collocation.NODES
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

    readout = everywhere(weights) * (collocation.WEIGHTS / cells)[:, None, None]
    widths = np.full(cells, 1 / cells)
    got = radau.responses(
        widths, everywhere(matrix), everywhere(-np.eye(3))[None], shifts, start, everywhere(source), readout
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
        one = Pass(setup, width, 40.0, 1e-10)
        list(one.solve())
        forces.append(one.readings(times)[-1])
    changes = np.abs(np.diff(forces, axis=0)).max(axis=1)
    assert slope(widths[1:], changes) == pytest.approx(solver.AGE_ORDER, abs=0.15)


@pytest.mark.parametrize("seed", range(6))
def test_sparse_flows_match_the_matrix_exponential(seed):
    rng, size, cells = np.random.default_rng(seed), 2 + seed, 100
    flows = rng.uniform(0, 2, (size, size)) * (rng.uniform(size=(size, size)) < 0.3)
    matrix, start = flows - np.diag(flows.sum(axis=0)), rng.uniform(size=(size, 2))
    got = radau.profiles(np.full(cells, 1 / cells), np.broadcast_to(matrix, (cells, 3, size, size)), start)
    assert got[-1, -1] == pytest.approx(expm(matrix) @ start, rel=1e-9)


@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_local_part_is_within_its_bound_which_falls_like_the_frequency_squared(size):
    rng, cells, frequencies = np.random.default_rng(size), 4000, np.geomspace(10, 300, 11)
    widths, z = np.full(cells, 2 / cells), -0.2 + 1j * frequencies
    ages = ((np.arange(cells)[:, None] + collocation.NODES) * widths[0])[..., None, None]
    matrix = rng.uniform(0, 0.5, (size, size)) * (1 + ages) - 2 * np.eye(size)
    source = rng.uniform(size=(size, 2)) * np.where(ages < 0.5, 1, np.cos(ages))
    readout = rng.uniform(size=(2, size)) * (widths[0] * collocation.WEIGHTS)[:, None, None] * (ages > [[0], [1]])
    start, slope_of_z = np.zeros((size, 2)), np.broadcast_to(-np.eye(size), (1, *matrix.shape))
    local, bound = local_part(widths, matrix, matrix + 0.2 * np.eye(size), z, start, source, readout)
    expected = (readout @ np.linalg.inv(z[3] * np.eye(size) - matrix) @ source).sum(axis=(0, 1))
    assert local[3] == pytest.approx(expected, rel=1e-10)
    assert np.all(np.abs(radau.responses(widths, matrix, slope_of_z, z, start, source, readout) - local) <= bound)
    assert slope(frequencies, bound[:, 0, 0]) == pytest.approx(-2, abs=0.15)


def stepped(cells, steps, is_implicit):
    """The state after one cohort width, in this many equal steps with no control of their error."""
    inputs, groups, *_ = CohortRates(cells, []).starting(0.0, 1.0)
    room = solver.workspace(cells.initial, 1, len(inputs.newborns))
    size, clock = len(room.state), np.zeros(solver.CLOCK_SIZE)
    matrix = np.empty((size, *room.state.shape)) if is_implicit else None
    no_frames = solver.blank_frames(*NO_PROFILES, 0.0, np.arange(size), np.empty(0))
    for _ in range(steps):
        clock[solver.STEP] = cells.width / steps
        log = solver.blank_log(1, size + 1, solver.NO_BANDS, size)
        advance(inputs, groups, None, room, matrix, clock, cells.width, 1e300, inputs.rates.max(axis=1), log, no_frames)
    assert (clock[solver.INTERVAL], clock[solver.PHASE]) == (1, 0)
    return room.state


@pytest.mark.parametrize(
    ("is_implicit", "order", "counts"),
    [(False, solver.EXPLICIT_ORDER, [16, 32, 64]), (True, solver.IMPLICIT_ORDER, [32, 64, 128])],
)
def test_each_time_stepper_has_its_declared_order(is_implicit, order, counts):
    model = plain("sirs", recovery="0.5 + a/100", waning=0.2, vertical_transmission=0.5, infectiousness=0.03, I=0.1)
    cells = Cells(Setup(model), 2.0)
    exact = stepped(cells, 1024, is_implicit=False)
    errors = [np.abs(stepped(cells, count, is_implicit) - exact).max() for count in counts]
    assert slope(1 / np.array(counts), errors) == pytest.approx(order, abs=0.15)


def test_hardly_a_step_is_rejected_where_each_shift_sets_off_a_fast_transient():
    one = Pass(Setup(case("sirs-measles")), 0.125, 30.0, 1e-4)
    list(one.solve())
    assert 30 / 0.125 < one.steps < 1.02 * len(one.history.ends)
