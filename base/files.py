"""The first look at a file that a user names."""

import os
from pathlib import Path


def checked_path(path: object) -> Path:
    """`path` with a leading `~` expanded, which neither Python nor `--out=~/run.nc` does."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, got {type(path).__name__}")
    return Path(os.path.expanduser(path))


def first_bytes(path: str | os.PathLike[str], size: int) -> bytes:
    """Up to `size` bytes from the start of a file. Raises ValueError if there are none to read."""
    path = checked_path(path)
    try:
        if not path.is_file():
            cause = "it is not a regular file" if path.exists() else "there is no such file"
            raise ValueError(f"cannot read {path}: {cause}")
        with open(path, "rb") as file:
            start = file.read(size)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if not start:
        raise ValueError(f"{path} is empty")
    return start
