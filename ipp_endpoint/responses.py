"""Turns a reply, or a refusal of any kind, into an IPP response and then into an HTTP one.

`reply_for` makes a `Reply` of an exception, `response_to` makes an IPP message of a `Reply`, and
`http_response` encodes that. IPP carries its own status, so nearly every refusal is HTTP 200. The
two that are not come from `http_refusal`: 401 asks for credentials, and 426 for TLS.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterable
from http import HTTPStatus
from typing import Any

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

from govprint.backends.outages import explain_outage
from govprint.documents.errors import Unprintable
from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.encoder import encode
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes, Group, Message, operation_group
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.refusals import Refusal
from ipp_endpoint.callers import Challenge, NeedsTls
from ipp_endpoint.calls import Reply, Unsupported
from ipp_endpoint.dispatch import MAJOR_VERSIONS
from ipp_endpoint.request import MEDIA_TYPE

logger = logging.getLogger("govprint.ipp")

# A Refusal's IPP status is looked up by its code, or failing that by its HTTP status.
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


def http_response(request: Message | None, reply: Reply) -> HttpResponseBase:
    """Returns HTTP 200, whatever the IPP status. A document follows the attributes as a stream."""
    head = encode(response_to(request, reply))
    if reply.payload is None:
        return HttpResponse(head, MEDIA_TYPE)
    length = {"Content-Length": len(head) + reply.payload.size}
    return StreamingHttpResponse(_stream(head, reply.payload.chunks), MEDIA_TYPE, headers=length)


def http_refusal(request: Message | None, error: Exception) -> HttpResponse | None:
    """Returns the response for the two refusals that clients expect from HTTP, and else None."""
    if not isinstance(error, Challenge | NeedsTls):
        return None
    body = encode(response_to(request, reply_for(error)))
    if isinstance(error, Challenge):
        return _Unauthorized(body, has_bad_token=error.bad_token)
    upgrade = {"Upgrade": "TLS/1.2, HTTP/1.1", "Connection": "Upgrade"}
    return HttpResponse(body, MEDIA_TYPE, HTTPStatus.UPGRADE_REQUIRED, headers=upgrade)


class _Unauthorized(HttpResponse):
    """A 401 with one WWW-Authenticate header for each scheme, which Django's own cannot hold."""

    def __init__(self, body: bytes, *, has_bad_token: bool) -> None:
        super().__init__(body, MEDIA_TYPE, HTTPStatus.UNAUTHORIZED)
        basic, bearer = 'Basic realm="govprint", charset="UTF-8"', 'Bearer realm="govprint"'
        # The order matters, because clients take the first scheme that they know.
        self._offers = (
            [f'{bearer}, error="invalid_token"', basic] if has_bad_token else [basic, bearer]
        )

    def items(self) -> Any:
        return [*super().items(), *(("WWW-Authenticate", offer) for offer in self._offers)]


async def _stream(head: bytes, document: Iterable[bytes]) -> AsyncIterator[bytes]:
    """Yields the attributes and then the document, which is read and decrypted on a thread."""
    chunks = iter(document)
    chunk: bytes | None = head
    while chunk is not None:
        yield chunk
        chunk = await asyncio.to_thread(next, chunks, None)


def response_to(request: Message | None, reply: Reply) -> Message:
    """Builds the IPP response for a reply. `request` is None when not even its header arrived."""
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
    """Returns the reply that reports an exception. An unexpected one is logged, and not shown."""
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
