"""How a job and its documents come in."""

from http import HTTPStatus
from typing import Any, NamedTuple

from django.db import transaction

from govprint.documents.ticket import Ticket
from govprint.ipp.text import clean_text
from govprint.jobs import states
from govprint.jobs.models import Document, Job, Stage
from govprint.jobs.room import check_room
from govprint.jobs.store import NewFile
from govprint.people.models import Person
from govprint.printers.models import Queue
from govprint.refusals import Refusal
from govprint.wording import say

MAX_DOCUMENTS = 100
UNTITLED = "Untitled"
UNKNOWN_FORMAT = "application/octet-stream"


class Arrival(NamedTuple):
    """A file that has been finished, and what its sender said of it."""

    file: NewFile
    name: str = ""
    format: str = UNKNOWN_FORMAT
    password: str = ""


def check_accepting(queue: Queue) -> None:
    if not queue.is_accepting:
        problem = say("{queue} is not taking new jobs at the moment. Try again later.", queue=queue)
        raise Refusal("not_accepting_jobs", problem, HTTPStatus.CONFLICT)


def open_job(queue: Queue, owner: Person | None, name: str, ticket: Ticket, **fields: Any) -> Job:
    """A job that awaits its documents."""
    return states.begin(_new_job(queue, owner, name, ticket, fields), Stage.INCOMING)


def check_open(job: Job) -> None:
    if job.stage != Stage.INCOMING:
        raise Refusal("job_closed", f"{job} takes no more documents.", HTTPStatus.CONFLICT)


@transaction.atomic
def add_document(job: Job, arrival: Arrival) -> Document:
    states.lock(job)
    check_open(job)
    number = job.documents.count() + 1
    if number > MAX_DOCUMENTS:
        problem = say("A job has at most {max_documents} documents.", max_documents=MAX_DOCUMENTS)
        raise Refusal("too_many_documents", problem)
    document = _new_document(job, number, arrival)
    states.begin_document(job, document)
    Job.objects.filter(pk=job.pk).update(size=job.size + document.size)
    return document


@transaction.atomic
def close_job(job: Job) -> None:
    states.lock(job)
    check_open(job)
    if job.printable_documents:
        states.move(job, Stage.CHECKING)
    else:
        states.move(job, Stage.ABORTED, message=say("The job has no document."))


@transaction.atomic
def submit(
    queue: Queue, owner: Person, name: str, ticket: Ticket, arrival: Arrival, **fields: Any
) -> Job:
    """A whole job of one document."""
    check_accepting(queue)
    job = _new_job(queue, owner, name, ticket, {"size": arrival.file.size, **fields})
    return states.begin(job, Stage.CHECKING, [_new_document(job, 1, arrival)])


def _new_job(
    queue: Queue, owner: Person | None, name: str, ticket: Ticket, fields: dict[str, Any]
) -> Job:
    if protection := fields.get("protection"):
        protection.save()
    job = Job(
        queue=queue,
        owner=owner,
        name=clean_text(name) or UNTITLED,
        ticket_json=ticket.to_json(),
        **fields,
    )
    job.user_name = owner.upn if owner else clean_text(job.user_name)
    return job


def _new_document(job: Job, number: int, arrival: Arrival) -> Document:
    size = arrival.file.size
    if size == 0:
        raise Refusal(
            "empty_document", say("The document is empty. Check the file and send it again.")
        )
    if job.owner_id:
        is_saved = job.saved_until is not None
        check_room(job.owner_id, saved=is_saved, more_jobs=int(job.pk is None), more_bytes=size)
    document = Document(
        number=number,
        name=clean_text(arrival.name),
        format=arrival.format,
        size=size,
        file=arrival.file.keep(),
    )
    document.password = arrival.password
    return document
