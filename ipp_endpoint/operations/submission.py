"""Operations that bring jobs and documents in."""

from django.db import transaction

from govprint.ipp.codes import Operation
from govprint.jobs import intake
from govprint.jobs.store import NewFile
from ipp_endpoint.callers import Role
from ipp_endpoint.calls import Call, Reply
from ipp_endpoint.describing.job import RECEIPT, job_group
from ipp_endpoint.job_requests import read_document_request, read_job_request
from ipp_endpoint.registry import Receiver, handles


@handles(Operation.PRINT_JOB, Role.PERSON)
def print_job(call: Call) -> Receiver:
    document, asked = read_document_request(call), read_job_request(call)

    @transaction.atomic
    def receive(file: NewFile) -> Reply:
        job = intake.open_job(call.queue, call.person, asked.name, asked.ticket)
        intake.add_document(job, file, document.name, document.format)
        intake.close_job(job)
        return Reply([job_group(job, RECEIPT)], unsupported=asked.ignored)

    return receive


@handles(Operation.VALIDATE_JOB, Role.PERSON)
def validate_job(call: Call) -> Reply:
    read_document_request(call)
    return Reply(unsupported=read_job_request(call).ignored)
