"""Checks, once, what every IPP request must get right, and then calls its handler.

The checks run in a fixed order: the header and the attribute groups, the queue (`targets.py`),
whether that queue supports the operation (`registry.py`), TLS, and the caller (`callers.py`). Each
operation lists the roles that may use it, and each queue the roles that it serves. The caller needs
a role that is in both lists. A handler in `operations/` therefore checks none of this again.

A refusal is raised as an exception, which `responses.py` turns into the answer.
"""

import ipp_endpoint.operations  # noqa: F401  It fills the registry.
from govprint.http.authorization import bearer_token
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes, Message
from ipp_endpoint.callers import (
    Caller,
    NeedsTls,
    Role,
    authenticate,
    stranger_at,
    with_carried_token,
    with_operator_role,
)
from ipp_endpoint.calls import Call, Reply, unsupported_value
from ipp_endpoint.parsing.saved_jobs import SECRET_BEARERS
from ipp_endpoint.registry import OPERATIONS, Receiver, operations_at
from ipp_endpoint.targets import Envelope, Target, find_target

MAJOR_VERSIONS = (1, 2)
_PREAMBLE = ["attributes-charset", "attributes-natural-language"]
# The groups that one request may hold more than once.
_REPEATABLE = (GroupTag.SUBSCRIPTION,)


def dispatch(request: Message, envelope: Envelope) -> Reply | Receiver:
    """Checks a request, authenticates its caller, and returns what its handler returns."""
    _check_header(request)
    _check_groups(request)
    _check_preamble(request.operation_attributes)
    target = find_target(request.operation_attributes, envelope)
    operation = Operation.find(request.code)
    if operation is None or operation not in operations_at(target):
        name = operation.label if operation else f"Operation {request.code:#06x}"
        raise IppError(Status.OPERATION_NOT_SUPPORTED, f"{name} is not supported at this queue.")
    entry = OPERATIONS[operation]
    allowed = entry.roles & target.roles
    if not envelope.is_secure:
        _check_may_be_plain(request, operation, allowed, target, envelope)
    caller = _identify(request, allowed, target, envelope)
    # An OAuth token is good only for the person's own jobs, so it never makes an operator.
    if (
        Role.OPERATOR in allowed
        and Role.PERSON in caller.roles
        and not bearer_token(envelope.authorization)
    ):
        caller = with_operator_role(caller)
    # A partner that gave its own credentials may carry the visitor's token in the attributes.
    if Role.TOKEN in allowed and caller.partner and not caller.authorization:
        caller = _with_token_if_needed(caller, allowed, request.operation_attributes)
    if not caller.roles & allowed:
        raise _refusal(operation, caller, allowed)
    return entry.handler(Call(request, target, caller, envelope))


def _check_may_be_plain(
    request: Message, operation: Operation, allowed: Role, target: Target, envelope: Envelope
) -> None:
    """Raises NeedsTls unless this request over plain HTTP holds no secret and needs none."""
    for group in request.groups:
        if secret := next((name for name in SECRET_BEARERS if name in group.attributes), None):
            raise NeedsTls(secret)
    if envelope.authorization or target.queue_url or not allowed & (Role.ANYONE | Role.STRANGER):
        raise NeedsTls(operation.label)


def _identify(request: Message, allowed: Role, target: Target, envelope: Envelope) -> Caller:
    """Returns the caller. Credentials are not even read for an operation that anyone may use."""
    if Role.ANYONE in allowed:
        return Caller()
    if Role.STRANGER in allowed and not envelope.authorization:
        return stranger_at(envelope.address, request.operation_attributes)
    if key := target.queue_url:
        return Caller(Role.QUEUE_URL, key.person.upn, person=key.person, queue_url=key)
    return authenticate(envelope.authorization, envelope.fingerprint, target.queue)


def _with_token_if_needed(caller: Caller, allowed: Role, attributes: Attributes) -> Caller:
    """Adds the access token that the attributes carry. A bad one is an error only if it is needed.

    A report may still carry a token that has since expired. The partner's own identity is enough to
    report with, so the report is accepted.
    """
    try:
        return with_carried_token(caller, attributes)
    except IppError:
        if caller.roles & allowed:
            return caller
        raise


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


def _refusal(operation: Operation, caller: Caller, allowed: Role) -> IppError:
    if caller.partner and Role.TOKEN in allowed:
        return IppError(Status.NOT_AUTHORIZED, f"{operation.label} needs a visitor's access token.")
    return IppError(Status.FORBIDDEN, f"These credentials cannot use {operation.label} here.")
