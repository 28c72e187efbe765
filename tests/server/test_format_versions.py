"""Stored data names its format, and a format that we do not know is never misread."""

import pytest
from django.core.exceptions import ImproperlyConfigured

from govprint.documents.errors import Unprintable
from govprint.jobs.storage import store
from govprint.server import data_folder
from tests.support.service import stored_files, submit


def test_the_data_folder(tmp_path):
    data_folder.prepare(tmp_path)
    assert (tmp_path / "VERSION").read_text() == "1\n"
    (tmp_path / "VERSION").write_text("2\n")
    with pytest.raises(ImproperlyConfigured, match="has format 2"):
        data_folder.prepare(tmp_path)


def test_a_stored_document(owner):
    document = submit(owner).documents.get()
    (path,) = stored_files()
    header, _, rest = path.read_bytes().partition(b"\n")
    assert header == b"govprint document 1"
    path.write_bytes(b"govprint document 2\n" + rest)
    with pytest.raises(Unprintable):
        b"".join(store.read(document))
