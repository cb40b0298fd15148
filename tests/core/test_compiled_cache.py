"""Whatever happens to the files of Numba's cache, a kernel gives its result."""

import errno
import runpy

import numba
import pytest
from numba.core import caching

SOURCE = "from focuss_core.compiled import kernel\n\n@kernel\ndef add(x):\n    return x + {}\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that defines a kernel afresh, as a new process would, and says what a call of it did."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    source = tmp_path / "tiny.py"

    def start(step=1):
        if not source.exists() or source.read_text() != SOURCE.format(step):
            source.write_text(SOURCE.format(step))
        add = runpy.run_path(str(source), run_name=__name__)["add"]
        assert add(10) == 10 + step
        return "loaded" if add.stats.cache_hits else "compiled"

    return start


def _flip_a_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: data[::-1],
    "another pickle": lambda data: b"\x80\x04K\x07.",
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [(suffix, damage) for suffix in ("nbi", "nbc") for damage in DAMAGE.values()] + [("nbc", _flip_a_bit)],
)
def test_a_damaged_file_is_replaced(start, tmp_path, suffix, damage):
    start()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == ["compiled", "loaded"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced_is_passed_by(start, tmp_path, suffix):
    start()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert start() == "compiled"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_full_disk_neither_raises_nor_revives_older_code(start, tmp_path, monkeypatch, suffix):
    def full(path, mode):
        if "w" in mode and f".{suffix}" in path:
            raise OSError(errno.ENOSPC, "No space left on device")
        return open(path, mode)

    start(step=1)
    with monkeypatch.context() as patch:
        patch.setattr(caching, "open", full, raising=False)
        assert start(step=200) == "compiled"
    assert [start(step=200), start(step=200)] == ["compiled", "loaded"]
