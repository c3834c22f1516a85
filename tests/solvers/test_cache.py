import pytest

from epigui.solvers.compiler import kernel


def double(value):
    return 2 * value


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch, pattern):
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path))
    assert kernel(double)(2) == 4
    (cached,) = tmp_path.rglob(pattern)
    whole = cached.read_bytes()
    cached.write_bytes(whole[: len(whole) // 2])
    assert kernel(double)(3) == 6
    assert cached.stat().st_size > 0.9 * len(whole)


def test_an_unusable_cache_folder_is_survived(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path / "file" / "cache"))
    assert kernel(double)(4) == 8
