import os

import pytest
from django.core.exceptions import ImproperlyConfigured

from govprint.documents.errors import Unprintable
from govprint.jobs.cancellation import cancel
from govprint.jobs.models import Job, StoredFile
from govprint.jobs.storage import store
from tests.support.service import hold, stored_files, submit


def test_a_document_is_encrypted_under_its_own_key(owner):
    first, second = (submit(owner, b"classified " * 9000).documents.get() for _ in range(2))
    on_disk = [path.read_bytes() for path in stored_files()]
    assert all(data.startswith(store.HEADER) and b"classified" not in data for data in on_disk)
    assert first.file.sealed_key != second.file.sealed_key
    assert b"".join(store.read(first)) == b"classified " * 9000


def test_a_truncated_file_does_not_read_as_a_shorter_document(owner):
    document = submit(owner, bytes(100_000)).documents.get()
    os.truncate(stored_files()[0], 50_000)
    with pytest.raises(Unprintable, match="damaged"):
        b"".join(store.read(document))


def test_the_wrong_service_key_is_named_as_the_cause(owner, settings):
    document = submit(owner).documents.get()
    settings.SERVICE_KEY, settings.SERVICE_KEY_FILE = "another key", None
    with pytest.raises(ImproperlyConfigured, match="needs the same GOVPRINT_SERVICE_KEY"):
        store.read(document)


def test_an_upload_over_the_limit_leaves_nothing_behind(owner, settings):
    settings.MAX_DOCUMENT_BYTES = 10
    with pytest.raises(store.TooLarge):
        submit(owner)
    assert (stored_files(), Job.objects.count()) == ([], 0)


def test_a_job_that_ends_takes_its_file_and_key_with_it(owner):
    job = hold(owner)
    assert len(stored_files()) == 1
    cancel(job)
    assert (stored_files(), StoredFile.objects.count()) == ([], 0)


def test_only_old_files_without_a_row_are_swept(owner):
    submit(owner)
    (kept,) = stored_files()
    orphan, arriving, foreign = (store.folder() / name for name in ("a" * 32, "b" * 32, "notes"))
    for path in (orphan, arriving, foreign):
        path.touch()
    for path in (kept, orphan, foreign):
        os.utime(path, (0, 0))
    store.erase_orphans()
    assert set(stored_files()) == {kept, arriving, foreign}
