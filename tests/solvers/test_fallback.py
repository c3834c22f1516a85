"""The kernels use private parts of numba, and must stay correct if those change."""

import numpy as np
import pytest

from epigui.solvers.compiler import is_compiling, kernel
from tests.solvers import small_kernels
from tests.solvers.fresh_process import calculate_after

WARNING = "so slower ways are tried"


def has_kernels(cache):
    return any(cache.rglob("*.nbc"))


def test_the_installed_numba_needs_no_fallback(tmp_path):
    squares, errors = calculate_after("nothing", "toy_squares", tmp_path)
    assert squares == [0, 1, 4, 9]
    assert WARNING not in errors
    assert has_kernels(tmp_path)


@pytest.mark.parametrize("change", ["helpers_compile_but_kernels_do_not", "everything_is_gone"])
def test_a_real_kernel_gives_its_usual_result(change, tmp_path):
    profiles, errors = calculate_after(change, "radau_profiles", tmp_path)
    assert profiles == pytest.approx(small_kernels.radau_profiles(), rel=1e-13)
    assert WARNING in errors


@pytest.mark.parametrize(
    "change",
    [
        "library_class_is_gone",
        "library_method_is_renamed",
        "library_attribute_is_renamed",
        "library_method_takes_more",
        "library_forgets_its_module",
        "environments_are_renamed",
    ],
)
def test_the_cache_outlasts_a_change_to_the_pipeline(change, tmp_path):
    squares, errors = calculate_after(change, "toy_squares", tmp_path)
    assert squares == [0, 1, 4, 9]
    assert WARNING in errors
    assert has_kernels(tmp_path)


def test_a_kernel_of_stock_numba_is_loaded_by_the_next_process(tmp_path):
    _, errors = calculate_after("option_is_gone", "toy_squares", tmp_path)
    assert WARNING in errors
    squares, errors = calculate_after("option_is_gone", "toy_squares", tmp_path)
    assert squares == [0, 1, 4, 9]
    assert WARNING not in errors


@pytest.mark.parametrize(
    "change",
    [
        "cache_class_is_gone",
        "cache_attribute_is_renamed",
        "cache_method_takes_more",
        "cache_raises_as_it_loads",
        "results_are_saved_otherwise",
    ],
)
def test_kernels_do_without_a_cache_that_has_changed(change, tmp_path):
    squares, _ = calculate_after(change, "toy_squares", tmp_path)
    assert squares == [0, 1, 4, 9]
    assert not has_kernels(tmp_path)


def test_kernels_do_without_news_of_compilations(tmp_path):
    squares, _ = calculate_after("events_say_otherwise", "toy_squares", tmp_path)
    assert squares == [0, 1, 4, 9]


def count_then_fail(calls):
    calls[0] += 1
    raise ZeroDivisionError


def test_a_kernel_that_raises_is_not_run_again(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path))
    failing = kernel(count_then_fail)
    calls = np.zeros(1)
    for expected in (1, 2):
        with pytest.raises(ZeroDivisionError):
            failing(calls)
        assert calls[0] == expected


def misspelt(values):
    return values.shaep


def test_a_fault_in_a_kernel_is_still_raised(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path))
    with pytest.raises(Exception, match="shaep"):
        kernel(misspelt)(np.zeros(1))
    assert not is_compiling()
