"""Reading a file's bytes and decoding them."""

from os import PathLike
from pathlib import Path

from fsip.errors import InputError


def read_text(path: str | PathLike[str]) -> str:
    try:
        return Path(path).read_bytes().decode("utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
