"""The document store. Each file has its own key, which the service key seals.

A file is HEADER and then a Cobblestone-256 stream, whose context is HEADER and the file's name. It
is encrypted as it is written, and is never changed afterwards. Its sealed key is in a `StoredFile`
row, which the documents of several jobs may share.

A file is made durable before its row is saved, and is removed only after its row's deletion has
committed. A crash can therefore leave a file with no key, which `erase_orphans` removes, but not a
row with no file. `backends.py` says where the files lie.
"""

import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from http import HTTPStatus
from pathlib import Path
from types import TracebackType
from typing import Self

from cryptography.cobblestone import Cobblestone256Decryptor, Cobblestone256Encryptor
from cryptography.exceptions import InvalidTag
from django.conf import settings
from django.db import DatabaseError, transaction
from django.utils import timezone

from govprint.crypto.sealing import seal, unseal
from govprint.documents.errors import Unprintable
from govprint.documents.scratch import CHUNK_BYTES
from govprint.i18n import say
from govprint.jobs.models import Document, ErasureHold, StoredFile
from govprint.jobs.storage.backends import storage_backend
from govprint.refusals import Refusal

HEADER = b"govprint document 1\n"
ORPHAN_AGE = timedelta(hours=1)
"""How old a file with no row must be to be removed. A younger one may still be arriving."""
LONGEST_BACKUP = timedelta(hours=12)
_NAME = re.compile("[0-9a-f]{32}")


class TooLarge(Refusal):
    def __init__(self) -> None:
        limit = f"{settings.MAX_DOCUMENT_BYTES / 1024**2:,.0f} MB"
        super().__init__(
            "document_too_large",
            say("The document is over the limit of {limit}. Print it in parts.", limit=limit),
            HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        )


class NewFile:
    """A file being encrypted into the store, for use in a `with` block.

    Call `write` and then `finish`, or `fill` for both, and then `keep` in the transaction that
    gives the file to a document. Leaving the block removes the file, unless `keep` was called. So
    does leaving it by any error but a database's.
    """

    def __init__(self, max_bytes: int | None = None) -> None:
        self.size = 0
        self._max_bytes = max_bytes
        self._name = secrets.token_hex(16)
        self._key = Cobblestone256Encryptor.generate_key()
        self._encryptor = Cobblestone256Encryptor(self._key, HEADER + self._name.encode())
        self._kept = False
        self._file = (folder() / self._name).open("xb")
        self._file.write(HEADER)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        with suppress(OSError):  # A full disk fails again here.
            self._file.close()
        # After a database error, its row may have been committed for all we know.
        if not self._kept or (error and not isinstance(error, DatabaseError)):
            _remove(self._name)

    def write(self, chunk: bytes) -> None:
        self.size += len(chunk)
        if self._max_bytes is not None and self.size > self._max_bytes:
            raise TooLarge
        self._file.write(self._encryptor.update(chunk))

    def write_all(self, chunks: Iterable[bytes]) -> None:
        for chunk in chunks:
            self.write(chunk)

    def fill(self, chunks: Iterable[bytes]) -> None:
        """Writes all the chunks, and finishes the file."""
        self.write_all(chunks)
        self.finish()

    def finish(self) -> None:
        """Ends the file and makes it durable.

        Call it before any transaction, which it would slow.
        """
        self._file.write(self._encryptor.finalize())
        self._file.flush()
        os.fsync(self._file.fileno())
        storage_backend().put(self._name)

    def keep(self) -> StoredFile:
        """Saves and returns the row that holds the file's sealed key."""
        self._kept = True
        sealed_key = seal(self._key.hex(), key_purpose(self._name))
        return StoredFile.objects.create(name=self._name, sealed_key=sealed_key, size=self.size)


def new_upload() -> NewFile:
    """Returns a new file that raises TooLarge if it grows past the limit for a document."""
    return NewFile(settings.MAX_DOCUMENT_BYTES)


def folder() -> Path:
    return storage_backend().folder


def read(document: Document) -> Iterator[bytes]:
    if document.file is None:
        raise _lost()
    return read_file(document.file)


def read_file(file: StoredFile) -> Iterator[bytes]:
    """Returns the file's decrypted chunks. A missing or damaged file raises Unprintable.

    The file is opened at once, so an erasure cannot cut the reading short.
    """
    chunks = _decrypted(file.name, Cobblestone256Decryptor(_key(file), HEADER + file.name.encode()))
    # Run the generator as far as its first, empty chunk, by which time it has opened the file.
    next(chunks)
    return chunks


def encrypt_beside(file: StoredFile, label: str, data: bytes) -> bytes:
    """Encrypts something made from a file, such as a preview, under that file's key.

    It therefore becomes unreadable when the file does. `decrypt_beside` needs the same label.
    """
    encryptor = Cobblestone256Encryptor(_key(file), f"{label} of {file.name}".encode())
    return encryptor.update(data) + encryptor.finalize()


def decrypt_beside(file: StoredFile, label: str, data: bytes) -> bytes:
    decryptor = Cobblestone256Decryptor(_key(file), f"{label} of {file.name}".encode())
    return decryptor.update(data) + decryptor.finalize()


def erase_unused(file_ids: Iterable[int | None]) -> None:
    """Erases those of the files that no document uses: the key at once, and the file on commit."""
    unused = dict(
        StoredFile.objects.filter(pk__in=list(file_ids), documents=None).values_list("pk", "name")
    )
    if unused:
        StoredFile.objects.filter(pk__in=unused).delete()
        transaction.on_commit(lambda: _remove_unless_held(unused.values()), robust=True)


def erase_orphans() -> None:
    """Removes the unused rows, and the files with no row, that a crash or a backup left behind."""
    with transaction.atomic():
        erase_unused(StoredFile.objects.filter(documents=None).values_list("pk", flat=True))
    cutoff = time.time() - ORPHAN_AGE.total_seconds()
    old = {
        name
        for name, written in storage_backend().listing()
        if written < cutoff and _NAME.fullmatch(name)
    }
    _remove_unless_held(old - set(StoredFile.objects.values_list("name", flat=True)))


@contextmanager
def erasure_held() -> Iterator[None]:
    """Keeps erased files in the store during the block, so that a backup can still copy them."""
    hold = ErasureHold.objects.create(until=timezone.now() + LONGEST_BACKUP)
    try:
        yield
    finally:
        hold.delete()


def _remove_unless_held(names: Iterable[str]) -> None:
    if not ErasureHold.objects.filter(until__gt=timezone.now()).exists():
        for name in names:
            _remove(name)


def _remove(name: str) -> None:
    with suppress(OSError):  # It has no key, and `erase_orphans` will try again.
        storage_backend().remove(name)


def _key(file: StoredFile) -> bytes:
    return bytes.fromhex(unseal(file.sealed_key, key_purpose(file.name)))


def _decrypted(name: str, decryptor: Cobblestone256Decryptor) -> Iterator[bytes]:
    try:
        with closing(storage_backend().open(name)) as file:
            if file.read(len(HEADER)) != HEADER:
                raise _lost()
            yield b""
            while chunk := file.read(CHUNK_BYTES):
                yield decryptor.update(chunk)
        yield decryptor.finalize()
    except (FileNotFoundError, InvalidTag) as error:
        raise _lost() from error


def _lost() -> Unprintable:
    """Returns the error for a missing or damaged file.

    It ends the job, which would otherwise be retried for ever and block those behind it.
    """
    problem = say("Our copy of the document is missing or damaged. Send it again.")
    return Unprintable("document-access-error", problem)


def key_purpose(name: str) -> str:
    """Returns the purpose under which a file's key is sealed, which ties the key to that file."""
    return f"document key {name}"
