"""Turns a reply, or a refusal of any kind, into an IPP response."""

import logging
from http import HTTPStatus

from govprint.documents.errors import Unprintable
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Group, Message, operation_group
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.outages import explain_outage
from govprint.refusals import Refusal
from ipp_endpoint.calls import Reply, Unsupported
from ipp_endpoint.dispatch import MAJOR_VERSIONS

logger = logging.getLogger("govprint.ipp")

_STATUS_OF_CODE = {
    "too_many_documents": Status.TOO_MANY_DOCUMENTS,
    "authorization_needed": Status.ACCOUNT_INFO_NEEDED,
    "authorization_failed": Status.ACCOUNT_AUTHORIZATION_FAILED,
    "password_required": Status.NOT_AUTHORIZED,
    "wrong_password": Status.NOT_AUTHORIZED,
    "too_many_attempts": Status.NOT_AUTHORIZED,
    "not_accepting_jobs": Status.NOT_ACCEPTING_JOBS,
}
_STATUS_OF_HTTP: dict[int, Status] = {
    HTTPStatus.BAD_REQUEST: Status.BAD_REQUEST,
    HTTPStatus.UNAUTHORIZED: Status.NOT_AUTHORIZED,
    HTTPStatus.FORBIDDEN: Status.FORBIDDEN,
    HTTPStatus.NOT_FOUND: Status.NOT_FOUND,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: Status.REQUEST_ENTITY_TOO_LARGE,
}


def response_to(request: Message | None, reply: Reply) -> Message:
    """`request` is None when not even its header arrived."""
    status = reply.status
    if reply.unsupported and status == Status.OK:
        status = Status.OK_IGNORED_OR_SUBSTITUTED_ATTRIBUTES
    message = reply.message
    if reply.unsupported and not message:
        message = f"These were ignored or changed: {', '.join(reply.unsupported)}."
    short, whole = clean_text(message), clean_text(message, MAX_TEXT_OCTETS)
    said = {
        "status-message": short or None,
        "detailed-status-message": whole if whole != short else None,
        **reply.operation_attributes,
    }
    groups = [operation_group(said)]
    if reply.unsupported:
        groups.append(Group(GroupTag.UNSUPPORTED, reply.unsupported))
    response = Message(status, request.request_id if request else 0, groups=groups + reply.groups)
    if request and request.version[0] in MAJOR_VERSIONS:
        response.version = request.version
    return response


def reply_for(error: Exception) -> Reply:
    if isinstance(error, IppError):
        unsupported = error.attributes if isinstance(error, Unsupported) else Attributes()
        return Reply(status=error.status, message=error.message, unsupported=unsupported)
    if isinstance(error, Refusal):
        status = _STATUS_OF_HTTP.get(error.status, Status.NOT_POSSIBLE)
        return Reply(status=_STATUS_OF_CODE.get(error.code, status), message=error.message)
    if isinstance(error, Unprintable):
        return Reply(status=Status.NOT_FETCHABLE, message=error.message)
    if problem := explain_outage(error):  # CUPS tries again on this, but stops on an error.
        return Reply(status=Status.SERVICE_UNAVAILABLE, message=problem)
    logger.error("An IPP request failed", exc_info=error)
    return Reply(status=Status.INTERNAL_ERROR, message="The service failed. Its log says why.")
