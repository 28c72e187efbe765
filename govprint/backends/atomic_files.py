"""Writes files that are whole, private and on the disk before anyone sees them."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path


def write_file(path: Path, chunks: Iterable[bytes], mode: int = 0o600) -> None:
    """Writes the file under a temporary name, syncs it, and renames it into place.

    A reader, even after a crash, sees the old file or the new one, and never a part of either.
    """
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    partial = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Flushes the folder's list of names to disk, so that a rename in it survives a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
