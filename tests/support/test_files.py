import errno

import pytest

from epigui import InputError
from epigui.support.files import replacing, write_text


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    target = tmp_path / "model.toml"
    target.write_text("old")
    with pytest.raises(InputError, match="no space left"), replacing(target) as scratch:
        scratch.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.toml", "old")]


@pytest.mark.parametrize(("name", "complaint"), [("absent/file", "no such file"), (".", "a folder")])
def test_impossible_places(tmp_path, name, complaint):
    with pytest.raises(InputError, match=complaint):
        write_text(tmp_path / name, "text")


def test_writing_through_a_link_keeps_the_link(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "link").symlink_to("real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"
