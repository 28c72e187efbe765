"""Private folders in memory, for programs that need a document as a real file."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path("/dev/shm")
_PREFIX = "govprint-converting"
_GRACE_SECONDS = 60


def is_available() -> bool:
    return os.access(ROOT, os.W_OK | os.X_OK)


@contextmanager
def reserved(seconds: int) -> Iterator[Path]:
    """A name for the subprocess to create if it needs to. Whatever is there is then removed."""
    _remove_expired()
    expiry = int(time.time()) + seconds + _GRACE_SECONDS
    folder = ROOT / f"{_PREFIX}.{os.urandom(16).hex()}.{expiry}"
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _remove_expired() -> None:
    """A service that was killed outright had no chance to remove its own."""
    for folder in ROOT.glob(f"{_PREFIX}.*"):
        expiry = folder.suffix.removeprefix(".")
        if expiry.isdecimal() and int(expiry) < time.time():
            shutil.rmtree(folder, ignore_errors=True)
