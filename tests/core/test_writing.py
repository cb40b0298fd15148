from pathlib import Path

import pytest

from focuss_core import InputError
from focuss_core.writing import write_whole


def test_a_write_that_fails_leaves_the_folder_as_it_was(tmp_path):
    (tmp_path / "old").write_bytes(b"kept")
    for name in ("old", "new"):
        with pytest.raises(TypeError):
            write_whole(tmp_path / name, "not bytes")
    with pytest.raises(InputError, match="exists"):
        write_whole(tmp_path / "old", b"other", overwrite=False)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old": b"kept"}


def test_a_file_that_is_replaced_stays_private_and_linked(tmp_path):
    (file := tmp_path / "file").touch(mode=0o600)
    (link := Path(tmp_path, "link")).symlink_to(file)
    write_whole(link, b"new")
    assert (file.read_bytes(), file.stat().st_mode & 0o777, link.is_symlink()) == (b"new", 0o600, True)
