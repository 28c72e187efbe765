"""Takes in a job and its documents, whether they come by IPP, by upload or from another home.

A job of one document is taken whole, by `submit`. Any other is made in three steps: `open_job`,
`add_document` for each document, and `close_job`. Either way, each file is already encrypted and
on the disk before this module sees it, and the job leaves here at the stage CHECKING.
"""

from datetime import timedelta
from http import HTTPStatus
from typing import Any, NamedTuple

from django.db import transaction

from govprint.documents.ticket import Ticket
from govprint.i18n import say
from govprint.ipp.text import clean_text
from govprint.jobs import states, tickets
from govprint.jobs.models import Document, Job, Stage
from govprint.jobs.storage.limits import check_storage_limits
from govprint.jobs.storage.store import NewFile
from govprint.people.models import Person
from govprint.printers.models import Queue
from govprint.refusals import Refusal
from govprint.work.durable import durable

MAX_DOCUMENTS = 100
LONGEST_UPLOAD = timedelta(hours=1)
"""How long an open job waits for a document that has started to arrive."""
UNTITLED = "Untitled"
UNKNOWN_FORMAT = "application/octet-stream"


class Arrival(NamedTuple):
    """A file that has been written in full to the store, and what its sender said of it."""

    file: NewFile
    name: str = ""
    format: str = UNKNOWN_FORMAT
    password: str = ""


@transaction.atomic
def submit(
    queue: Queue, owner: Person, name: str, ticket: Ticket, arrival: Arrival, **fields: Any
) -> Job:
    """Takes a whole job of one document, or refuses it and keeps nothing."""
    check_accepting(queue)
    job = _new_job(queue, owner, name, ticket, {"size": arrival.file.size, **fields})
    _check_not_empty(arrival)
    _check_owner_has_space(job, arrival)
    document = _keep_as_document(arrival, number=1)
    # At this stage, `govprint/workflow/owed_work.py` has a worker convert and count it.
    return states.begin(job, Stage.CHECKING, [document])


def check_accepting(queue: Queue) -> None:
    if not queue.is_accepting:
        problem = say("{queue} is not taking new jobs at the moment. Try again later.", queue=queue)
        raise Refusal("not_accepting_jobs", problem, HTTPStatus.CONFLICT)


def open_job(queue: Queue, owner: Person | None, name: str, ticket: Ticket, **fields: Any) -> Job:
    """Saves and returns a job that awaits its documents. A visitor's job has no `owner`."""
    return states.begin(_new_job(queue, owner, name, ticket, fields), Stage.INCOMING)


def check_open(job: Job) -> None:
    """Raises Refusal unless the job still takes documents."""
    if job.stage != Stage.INCOMING:
        raise Refusal("job_closed", f"{job} takes no more documents.", HTTPStatus.CONFLICT)


@transaction.atomic
def add_document(job: Job, arrival: Arrival, ticket: Ticket | None = None) -> Document:
    """Adds a document to an open job. Without a `ticket` of its own, it has the job's."""
    states.lock(job)
    check_open(job)
    number = job.documents.count() + 1
    if number > MAX_DOCUMENTS:
        problem = say("A job has at most {max_documents} documents.", max_documents=MAX_DOCUMENTS)
        raise Refusal("too_many_documents", problem)
    _check_not_empty(arrival)
    _check_owner_has_space(job, arrival)
    document = _keep_as_document(arrival, number)
    document.ticket_json = tickets.own_ticket(ticket, job.ticket)
    states.begin_document(job, document)
    Job.objects.filter(pk=job.pk).update(size=job.size + document.size)
    return document


@transaction.atomic
def close_job(job: Job) -> None:
    """Sends an open job to be checked, or aborts it if it has no document."""
    states.lock(job)
    check_open(job)
    if documents := job.printable_documents:
        states.move(job, Stage.CHECKING, **tickets.store(documents, tickets.as_they_are(job)))
    else:
        states.move(job, Stage.ABORTED, message=say("The job has no document."))


@durable("abandon-open-job")
def abandon_open_job(job_id: int) -> None:
    """Aborts a job that is still open when the deadline for its next document has passed."""
    states.move(
        Job.objects.get(pk=job_id),
        Stage.ABORTED,
        reason="submission-interrupted",
        message=say("Your computer stopped before it had sent the whole job. Print it again."),
        only_from=[Stage.INCOMING],
    )


def _new_job(
    queue: Queue, owner: Person | None, name: str, ticket: Ticket, fields: dict[str, Any]
) -> Job:
    """Returns an unsaved job. Any protection in `fields` is saved, so the job can refer to it."""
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


def _check_not_empty(arrival: Arrival) -> None:
    if arrival.file.size == 0:
        problem = say("The document is empty. Check the file and send it again.")
        raise Refusal("empty_document", problem)


def _check_owner_has_space(job: Job, arrival: Arrival) -> None:
    """Applies the owner's storage limits. A visitor's job has no owner here, and so no limits."""
    if job.owner_id:
        check_storage_limits(
            job.owner_id,
            saved=job.saved_until is not None,
            more_jobs=int(job.pk is None),
            more_bytes=arrival.file.size,
        )


def _keep_as_document(arrival: Arrival, number: int) -> Document:
    """Records the file in the store, and returns an unsaved document that uses it."""
    document = Document(
        number=number,
        name=clean_text(arrival.name),
        format=arrival.format,
        size=arrival.file.size,
        file=arrival.file.keep(),
    )
    document.password = arrival.password
    return document
