"""Writing a file whole or not at all."""

import os
import shutil
from pathlib import Path

from .errors import InputError


def write_whole(path: str | os.PathLike[str], data: bytes, *, overwrite: bool = True) -> None:
    """Write a file. If that fails or is interrupted, whatever had its name before is as it was."""
    try:
        if not os.path.exists(path) or not overwrite:
            _create(Path(path), data)
        elif os.path.isfile(path):
            _replace(Path(path).resolve(), data)
        else:
            # A device or a pipe is written to, and never replaced.
            Path(path).write_bytes(data)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {path}: {getattr(error, 'strerror', None) or error}.") from None


def _create(path: Path, data: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(data)
    except BaseException:
        path.unlink()
        raise


def _replace(path: Path, data: bytes) -> None:
    # Renaming would get past a file's being read-only.
    path.open("ab").close()
    draft = path.with_name(f".{os.urandom(8).hex()}.draft")
    _create(draft, data)
    try:
        shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
