"""Takes in an uploaded file without ever writing it in clear."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from govprint.documents.scratch import CHUNK_BYTES, Scratch
from govprint.documents.ticket import Ticket
from govprint.jobs import intake, store
from govprint.jobs.models import Job
from govprint.people.models import Person
from govprint.printers.queues import pull_queue


class ScratchUploadHandler(FileUploadHandler):
    chunk_size = CHUNK_BYTES

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self._scratch = Scratch.create()

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self._scratch.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile[Any]:
        scratch: Any = self._scratch
        scratch.seek(0)
        return UploadedFile(scratch, self.file_name, self.content_type, file_size)


def submit_upload(
    person: Person, upload: UploadedFile[Any], ticket: Ticket, name: str = "", password: str = ""
) -> Job:
    with store.new_upload() as file:
        file.fill(upload.chunks(CHUNK_BYTES))
        return intake.submit(
            pull_queue(), person, name or upload.name or "", ticket, file, password
        )
