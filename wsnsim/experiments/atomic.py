"""Write a file so that it is either complete or not there."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wsnsim.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write, which takes the place of `path` once it is complete."""
    partial = path.with_name(f".{os.getpid()}.partial.{path.name}")
    try:
        yield partial
        partial.replace(path)
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise InputError(
                f"Cannot write {path}: {error.strerror or error}.{_advice(error, partial)}"
            ) from None
        raise


def _advice(error: OSError, path: Path) -> str:
    """Windows names neither of these causes."""
    if sys.platform != "win32":
        return ""
    if isinstance(error, PermissionError):
        return " If another program has it open, close it there and try again."
    is_too_long = len(str(path.absolute())) > 259
    return " Windows allows 259 characters in a path: choose a shorter one." * is_too_long


def write_durably(path: Path, text: str) -> None:
    """For a file that must also outlast a power cut."""
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def remove_leftovers(folder: Path) -> None:
    """Delete what killed writers left. Only the holder of the folder's lock may."""
    for partial in folder.glob(".[0-9]*.partial.*"):
        with suppress(OSError):
            partial.unlink()
