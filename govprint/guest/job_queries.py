"""Asks a home about one job and its documents. The paper requires none of these operations.

Each function returns nothing if the home cannot answer.
"""

from govprint.guest.conversation import Conversation, Form, Request
from govprint.ipp.codes import GroupTag, Operation
from govprint.ipp.message import Attributes

_OF_PROGRESS = [
    *("job-state", "job-state-reasons", "number-of-documents"),
    *("output-device-uuid-assigned", "output-device-uuid"),
]


def progress_of(conversation: Conversation, job_id: int) -> Attributes:
    """Returns a job's state, its number of documents and the printer that has it."""
    form = Form(attributes={"requested-attributes": _OF_PROGRESS})
    request = Request(Operation.GET_JOB_ATTRIBUTES, {"job-id": job_id}, [form])
    answer = conversation.ask_if_supported(request)
    return answer.group(GroupTag.JOB) if answer else Attributes()


def documents_of(conversation: Conversation, job_id: int) -> dict[int, Attributes]:
    """Returns all that the home says of each of a job's documents, by its number."""
    form = Form(attributes={"requested-attributes": "all"})
    request = Request(Operation.GET_DOCUMENTS, {"job-id": job_id}, [form])
    answer = conversation.ask_if_supported(request)
    return by_number(answer.every(GroupTag.DOCUMENT)) if answer else {}


def document_of(conversation: Conversation, job_id: int, number: int) -> Attributes:
    about = {"job-id": job_id, "document-number": number}
    if answer := conversation.ask_if_supported(Request(Operation.GET_DOCUMENT_ATTRIBUTES, about)):
        return answer.group(GroupTag.DOCUMENT)
    return documents_of(conversation, job_id).get(number, Attributes())


def by_number(documents: list[Attributes]) -> dict[int, Attributes]:
    return {
        next(iter(document.lenient("document-number", int)), at): document
        for at, document in enumerate(documents, start=1)
    }
