"""The kernel cache's files: safe for many processes without locks, and never needed.

A file is named after a digest of all that its code was made from, so racing writers offer the same thing.
It appears by a rename, and begins with a checksum: a damaged one reads as missing and is written again.
Its time of change is the day of its last use, by which those that nothing uses any more are deleted.
"""

import hashlib
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_DAY_SECONDS = 24 * 60 * 60
_DAYS_KEPT_UNUSED = 90


def read(name: str) -> bytes | None:
    if (folder := cache_folder()) is None:
        return None
    try:
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        if _days_unused(folder / name) > 1:
            os.utime(folder / name)
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(name, content) else None


def write(name: str, content: bytes) -> None:
    if (folder := cache_folder()) is None:
        return
    _prune(folder)
    draft = _draft_in(folder)
    try:
        with suppress(OSError):
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(folder / name)
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_in(folder: Path) -> Path:
    """Its name is as long as any, so where it fits within Windows's 259 characters, all do."""
    return folder / f"{os.urandom(16).hex()}.tmp"


@cache
def _prune(folder: Path) -> None:
    """Once in a process, and only in one that compiles. At worst, another has to compile a kernel again."""
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(OSError):
                if path.suffix in (".nbc", ".tmp") and _days_unused(path) > _DAYS_KEPT_UNUSED:
                    path.unlink()


def _days_unused(path: Path) -> float:
    return (time.time() - path.stat().st_mtime) / _DAY_SECONDS


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@cache
def cache_folder() -> Path | None:
    """The first that can be written of NUMBA_CACHE_DIR, the package's `__pycache__` and the user's cache."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    parents = [Path(__file__).parent / "__pycache__", Path(os.path.expanduser(home_cache))]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        parents.insert(0, Path(chosen))
    folders = [parent.absolute() / "wsnsim-kernels" for parent in parents]
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not by `tempfile`, which on Windows tries name after name in a folder that it may not write.
            (probe := _draft_in(folder)).touch()
            probe.unlink()
            return folder
    # One that is full or read-only may still hold code.
    return next((folder for folder in folders if os.path.isdir(folder)), None)
