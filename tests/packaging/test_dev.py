import runpy
from pathlib import Path

import pytest


@pytest.fixture
def dev():
    return runpy.run_path(str(Path(__file__).parents[2] / "packaging" / "dev.py"))["main"].__globals__


def test_a_user_who_is_not_root_is_given_the_exact_command(dev, monkeypatch, capsys):
    libraries = ["libEGL.so.1", "libX11-xcb.so.1", "libdbus-1.so.3", "libglib-2.0.so.0", "libxcb-icccm.so.4"]
    monkeypatch.setitem(dev, "missing_libraries", lambda *_: libraries)
    monkeypatch.setattr("os.geteuid", lambda *_: 1000, raising=False)
    monkeypatch.setattr("shutil.which", lambda name: name == "apt-get")
    assert not dev["install_system_libraries"](Path(), needs_display=False)
    expected = "sudo apt-get install -y -qq libdbus-1-3 libegl1 libglib2.0-0 libx11-xcb1 libxcb-icccm4"
    assert expected in capsys.readouterr().err


def test_tests_need_no_display_libraries(dev, monkeypatch):
    monkeypatch.setitem(dev, "missing_libraries", lambda *_: ["libxcb-cursor.so.0"])
    monkeypatch.setattr("os.geteuid", lambda *_: 1000, raising=False)
    assert dev["install_system_libraries"](Path(), needs_display=False)
    assert not dev["install_system_libraries"](Path(), needs_display=True)
