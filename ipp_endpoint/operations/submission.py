"""Operations that bring jobs and documents in."""

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from govprint.home.joining import join_when_checked
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.message import Attributes
from govprint.jobs import intake, states
from govprint.jobs.models import Job
from govprint.jobs.store import NewFile
from govprint.jobs.tasks.arriving import LONGEST_UPLOAD, abandon_open_job
from ipp_endpoint.callers import SENDERS
from ipp_endpoint.calls import Call, Reply, required
from ipp_endpoint.describing.job import DOCUMENT_RECEIPT, RECEIPT, document_group, job_group
from ipp_endpoint.job_requests import (
    JobRequest,
    read_document_request,
    read_document_ticket,
    read_job_request,
    release_to_join,
)
from ipp_endpoint.lookups import named_job
from ipp_endpoint.registry import Receiver, handles
from ipp_endpoint.subscribing import subscribe


@handles(Operation.PRINT_JOB, SENDERS)
def print_job(call: Call) -> Receiver:
    document, asked = read_document_request(call), read_job_request(call)

    @transaction.atomic
    def receive(file: NewFile) -> Reply:
        job = _open(call, asked)
        intake.add_document(job, file, document.name, document.format, document.password)
        intake.close_job(job)
        return _receipt(call, job, asked.ignored)

    return Receiver(receive, document.compression)


@handles(Operation.VALIDATE_JOB, SENDERS)
def validate_job(call: Call) -> Reply:
    read_document_request(call)
    return Reply(unsupported=read_job_request(call).ignored)


@handles(Operation.CREATE_JOB, SENDERS)
def create_job(call: Call) -> Reply:
    asked = read_job_request(call)
    with transaction.atomic():
        job = _open(call, asked)
        _await_document(job)
        return _receipt(call, job, asked.ignored)


@handles(Operation.SEND_DOCUMENT, SENDERS)
def send_document(call: Call) -> Receiver:
    is_last = required("last-document", call.attributes.boolean("last-document"))
    job, document = named_job(call), read_document_request(call)
    intake.check_open(job)
    ticket, ignored = read_document_ticket(call, job)
    joining = release_to_join(call, job.owner)
    abandon_open_job.schedule(job.pk, at=timezone.now() + LONGEST_UPLOAD)

    @transaction.atomic
    def receive(file: NewFile) -> Reply:
        groups = []
        if file.size or not is_last:  # An empty last document only closes the job.
            added = intake.add_document(
                job, file, document.name, document.format, document.password
            )
            groups.append(document_group(added, call.uri, DOCUMENT_RECEIPT))
        if ticket != job.ticket:
            states.amend(job, "job-config-changed", ticket_json=ticket.to_json())
        if joining:
            join_when_checked(job, joining)
        if is_last:
            _close(job)
        else:
            _await_document(job)
        return Reply([job_group(job, call.uri, RECEIPT), *groups], unsupported=ignored)

    return Receiver(receive, document.compression)


@handles(Operation.VALIDATE_DOCUMENT, SENDERS)
def validate_document(call: Call) -> Reply:
    read_document_request(call)
    job = named_job(call) if "job-id" in call.attributes else None
    return Reply(unsupported=read_document_ticket(call, job)[1])


@handles(Operation.CLOSE_JOB, SENDERS)
def close_job(call: Call) -> Reply:
    job = named_job(call)
    _close(job)
    return Reply([job_group(job, call.uri, RECEIPT)])


def _open(call: Call, asked: JobRequest) -> Job:
    job = intake.open_job(
        call.queue,
        asked.owner,
        asked.name,
        asked.ticket,
        hold_requested=asked.hold,
        queue_url=call.caller.queue_url,
        print_server=call.caller.print_server,
    )
    if asked.joining:
        join_when_checked(job, asked.joining)
    return job


def _await_document(job: Job) -> None:
    abandon_open_job.schedule(job.pk, at=timezone.now() + settings.OPEN_JOB_LIFETIME)


@transaction.atomic
def _close(job: Job) -> None:
    intake.close_job(job)
    abandon_open_job.cancel(job.pk)


def _receipt(call: Call, job: Job, ignored: Attributes) -> Reply:
    """With the subscriptions that were asked for along with the job (RFC 3995 section 11.1.3)."""
    answers = [] if call.caller.queue_url else subscribe(call, job, from_its_start=True)
    made = sum("notify-subscription-id" in answer.attributes for answer in answers)
    all_made = made == len(call.request.every(GroupTag.SUBSCRIPTION))
    status = Status.OK if all_made else Status.OK_IGNORED_SUBSCRIPTIONS
    return Reply([job_group(job, call.uri, RECEIPT), *answers], status, unsupported=ignored)
