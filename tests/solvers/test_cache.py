import numba

import epigui
from epigui.analysis.simulation import cohort_pass
from epigui.solvers import cache_files
from epigui.solvers.compiler import kernel


def double(value):
    return 2 * value


def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path))
    assert kernel(double)(2) == 4
    (cached,) = tmp_path.rglob("*.nbc")
    whole = cached.read_bytes()
    cached.write_bytes(whole[: len(whole) // 2])
    assert kernel(double)(3) == 6
    assert cached.stat().st_size > 0.9 * len(whole)


def test_an_unusable_cache_folder_is_survived(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path / "file" / "cache"))
    assert kernel(double)(4) == 8


def test_kernels_that_ship_with_the_app_are_used_without_compiling(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache_files, "resource", lambda _: tmp_path)
    with monkeypatch.context() as building:
        building.setenv(cache_files.FOR_ANY_PROCESSOR, str(tmp_path))
        assert kernel(double)(2) == 4
    assert kernel(double)(3) == 6
    assert [path.suffix for path in tmp_path.iterdir()] == [".nbc"]


def test_the_long_run_needs_no_kernel_of_its_own(monkeypatch):
    kinds = set()
    advance = cohort_pass.advance

    def watched(*arguments):
        kinds.add(tuple(map(numba.typeof, arguments)))
        return advance(*arguments)

    monkeypatch.setattr(cohort_pass, "advance", watched)
    model = epigui.example("sirs").replace({"curves.waning": 0.021})
    epigui.simulate(model)
    epigui.long_run(model)
    assert len(kinds) == 1
