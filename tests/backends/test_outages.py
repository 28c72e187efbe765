"""An outage loses nothing, and is never blamed on the person or their document."""

import errno
import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from govprint.documents import sandbox
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket
from govprint.jobs.storage import store
from tests.support.pdfs import make_pdf
from tests.support.service import api_for, stored_files


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), OperationalError("gone")])
def test_an_outage_acknowledges_nothing_and_says_to_try_again(pull, owner, monkeypatch, error):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(store.NewFile, "finish", fail)
    answer = pull("Print-Job", data=make_pdf())
    response = api_for(owner).post(
        "/api/v1/jobs/", {"file": SimpleUploadedFile("a.pdf", make_pdf())}
    )

    assert (answer.status, response.status_code) == (0x502, 503)
    assert "Try again" in answer["status-message"]
    assert (owner.jobs.count(), stored_files()) == (0, [])


def test_a_full_disk_is_never_blamed_on_the_document():
    for act in (
        lambda full: sandbox.examine([make_pdf()], full, sandbox.Limits()),
        lambda full: sandbox.lay_out([[make_pdf()]], Ticket(), full, sandbox.Limits()),
    ):
        full = Scratch(os.open("/dev/full", os.O_RDWR), bytes(32))
        with full, pytest.raises(RuntimeError, match="No space"):
            act(full)
