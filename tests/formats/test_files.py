import os
import stat

import pytest

from restoration.formats.files import check_writable, write_atomically

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX links, modes and pipes")


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "run.json"
    path.write_text("old")
    with pytest.raises(UnicodeEncodeError):
        write_atomically(path, "new \ud800")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"run.json": "old"}


@posix
def test_a_link_and_the_mode_are_kept(tmp_path):
    path, link = tmp_path / "run.json", tmp_path / "latest.json"
    path.touch(mode=0o600)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


@posix
def test_a_pipe_is_written_in_place(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(path)
        write_atomically(path, "new")
        assert reader.read() == b"new"
    assert path.is_fifo()
