"""Pictures of a waiting job's pages. A worker draws each when it is first asked for.

A request adds an undrawn `Preview` row, schedules `draw_previews`, and polls the row until the
picture is there. The picture is encrypted under its document's key, and is deleted with the
document's file. A protected job has no previews, since they would show its pages without its
password.
"""

import time
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from django.db import IntegrityError, transaction

from govprint.documents import sandbox
from govprint.documents.errors import Unprintable
from govprint.jobs.checking import limits
from govprint.jobs.models import Job, Preview, StoredFile
from govprint.jobs.protection import PasswordRequired
from govprint.jobs.storage import store
from govprint.refusals import Refusal
from govprint.work.durable import durable

MEDIA_TYPE = "image/webp"
PIXELS = {"thumbnail": 160, "page": 1000}
WAIT_SECONDS = 10
DRAWING_SECONDS = 20


def picture_of(job: Job, page: int, size: str) -> bytes:
    """Returns a picture of one page, waiting for it to be drawn, or raises Refusal.

    `page` counts from 1 through all the job's documents. `size` is a key of `PIXELS`.
    """
    file, page = _locate(job, page)
    wanted: dict[str, Any] = {"file": file, "page": page, "pixels": PIXELS[size]}
    row = Preview.objects.filter(**wanted).values_list("encrypted", flat=True)
    if not row.exists():
        try:
            with transaction.atomic():
                Preview.objects.get_or_create(**wanted)
                draw_previews.schedule(job.owner_id or 0)
        except IntegrityError:
            raise _none() from None  # The job ended just now.
    deadline = time.monotonic() + WAIT_SECONDS
    while (encrypted := row.first()) is None and time.monotonic() < deadline:
        time.sleep(0.04)
    if not encrypted:
        raise _none()
    return store.decrypt_beside(file, _label(page, PIXELS[size]), bytes(encrypted))


@durable("draw-previews")
def draw_previews(person_id: int) -> None:
    """Draws the pictures that are wanted of a person's jobs, newest request first.

    They are drawn one at a time, so that nobody's previews can take every worker.
    """
    wanted = Preview.objects.filter(encrypted=None, file__documents__job__owner=person_id)
    while preview := wanted.select_related("file").order_by("-pk").first():
        file, allowed = preview.file, replace(limits(), seconds=DRAWING_SECONDS)
        try:
            picture = sandbox.draw_page(
                store.read_file(file), preview.page, preview.pixels, allowed
            )
            encrypted = store.encrypt_beside(file, _label(preview.page, preview.pixels), picture)
        except Unprintable:
            encrypted = b""
        Preview.objects.filter(pk=preview.pk).update(encrypted=encrypted)


def _locate(job: Job, page: int) -> tuple[StoredFile, int]:
    """Returns the file that holds a page of the job, and the page's number within that file."""
    if job.protection_id:
        raise PasswordRequired(job)
    for document in job.printable_documents if job.pages else ():
        if document.file and 1 <= page <= document.contents.pages:
            return document.file, page
        page -= document.contents.pages
    raise _none()


def _label(page: int, pixels: int) -> str:
    return f"page {page} at {pixels}"


def _none() -> Refusal:
    return Refusal("no_preview", "There is no picture of that page.", HTTPStatus.NOT_FOUND)
