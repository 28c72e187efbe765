"""Checks, once, what every request must get right, and then calls its handler."""

from dataclasses import dataclass
from urllib.parse import urlsplit

import ipp_endpoint.operations  # noqa: F401  It fills the registry.
from govprint.ipp.client import HTTP_SCHEMES
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes, Message
from govprint.printers.models import Queue
from govprint.printers.queues import queue_at
from ipp_endpoint.callers import Caller, Role, authenticate, roles_at, with_carried_token
from ipp_endpoint.calls import Call, Reply, unsupported_value
from ipp_endpoint.registry import OPERATIONS, Receiver, operations_at

MAJOR_VERSIONS = (1, 2)
_PREAMBLE = ["attributes-charset", "attributes-natural-language"]
_REPEATABLE = (GroupTag.SUBSCRIPTION,)


@dataclass(frozen=True)
class Envelope:
    """What HTTP says of a request."""

    path: str
    authorization: str


def dispatch(request: Message, envelope: Envelope) -> Reply | Receiver:
    _check_header(request)
    _check_groups(request)
    _check_preamble(request.operation_attributes)
    queue = _target(request.operation_attributes, envelope.path)
    operation = Operation.find(request.code)
    if operation is None or operation not in operations_at(queue):
        name = operation.label if operation else f"Operation {request.code:#06x}"
        raise IppError(Status.OPERATION_NOT_SUPPORTED, f"{name} is not supported at this queue.")
    entry = OPERATIONS[operation]
    if Role.ANYONE in entry.roles:
        return entry.handler(Call(request, queue, Caller()))
    caller = authenticate(envelope.authorization)
    allowed = entry.roles & roles_at(queue)
    if not caller.roles & allowed and Role.TOKEN in allowed and caller.partner:
        caller = with_carried_token(caller, request.operation_attributes)
    if not caller.roles & allowed:
        raise _refusal(operation, caller, allowed)
    return entry.handler(Call(request, queue, caller))


def _check_header(request: Message) -> None:
    if request.version[0] not in MAJOR_VERSIONS:
        raise IppError(Status.VERSION_NOT_SUPPORTED, "Use a version of IPP from 1.0 to 2.x.")
    if request.request_id < 1:
        raise BadRequest("request-id must be 1 or more.")


def _check_groups(request: Message) -> None:
    tags = [group.tag for group in request.groups if group.tag not in _REPEATABLE]
    if not request.groups or request.groups[0].tag != GroupTag.OPERATION:
        raise BadRequest("The first group must be the operation attributes.")
    if len(set(tags)) < len(tags):
        raise BadRequest("An attribute group appears twice.")


def _check_preamble(attributes: Attributes) -> None:
    if list(attributes)[:2] != _PREAMBLE or not all(map(attributes.string, _PREAMBLE)):
        raise BadRequest(f"The first two attributes must be {' and '.join(_PREAMBLE)}.")
    if (attributes.string("attributes-charset") or "").lower() not in ("utf-8", "us-ascii"):
        status = Status.CHARSET_NOT_SUPPORTED
        raise unsupported_value(attributes, "attributes-charset", "must be utf-8", status)


def _target(attributes: Attributes, path: str) -> Queue:
    """The HTTP path decides. Clients and proxies put all manner of hosts in printer-uri."""
    uri = attributes.string("printer-uri") or attributes.string("job-uri")
    if not uri:
        raise BadRequest("The request needs printer-uri or job-uri.")
    try:
        scheme = urlsplit(uri).scheme
    except ValueError:
        scheme = ""
    if scheme not in HTTP_SCHEMES:
        raise BadRequest("The target must be an ipps, ipp, https or http URI.")
    path = path.rstrip("/")
    of_job, _, job_id = path.rpartition("/")
    queue = queue_at(path) or (queue_at(of_job) if job_id.isdigit() else None)
    if queue is None:
        raise IppError(Status.NOT_FOUND, "There is no queue at this address.")
    return queue


def _refusal(operation: Operation, caller: Caller, allowed: Role) -> IppError:
    if caller.partner and Role.TOKEN in allowed:
        return IppError(Status.NOT_AUTHORIZED, f"{operation.label} needs a visitor's access token.")
    return IppError(Status.FORBIDDEN, f"These credentials cannot use {operation.label} here.")
