"""Sorts the ways in which a request to a home can fail, and puts them into words for admin."""

import ssl
from http import HTTPStatus

from govprint.ipp.codes import Status
from govprint.ipp.errors import CredentialsRefused, IppError, NotIpp, TransportError, TurnedAway

DENIALS = (Status.NOT_AUTHENTICATED, Status.NOT_AUTHORIZED, Status.FORBIDDEN)
"""The statuses that refuse who is asking, and not what is asked."""
ABSENCES = (Status.NOT_FOUND, Status.NOT_POSSIBLE)
"""The statuses for a job, a document or a printer that the home does not have, or will not show."""

_LASTING_SERVER_ERRORS = (
    Status.OPERATION_NOT_SUPPORTED,
    Status.VERSION_NOT_SUPPORTED,
    Status.JOB_CANCELED,
)
_PASSING_HTTP = (
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.SERVICE_UNAVAILABLE,
)


def may_pass(error: IppError | TransportError) -> bool:
    """Says whether the same request could succeed later, without anybody changing a setting."""
    if isinstance(error, IppError):
        is_server_error = error.status >= Status.INTERNAL_ERROR
        is_lasting = error.status in _LASTING_SERVER_ERRORS
        return error.status == Status.TIMEOUT or (is_server_error and not is_lasting)
    if isinstance(error, TurnedAway):
        return error.http_status in _PASSING_HTTP
    is_untrusted = isinstance(root_cause(error), ssl.SSLCertVerificationError)
    return not (isinstance(error, NotIpp) or is_untrusted)


def in_words(error: IppError | TransportError) -> str:
    """Returns a home's own answer, with its status."""
    if isinstance(error, CredentialsRefused):
        return f"HTTP {error.http_status} {error.challenge}".strip()
    if isinstance(error, IppError):
        status = Status.find(error.status)
        return f"{error.message} ({status.keyword if status else f'{error.status:#06x}'})"
    return str(error)


def root_cause(error: BaseException) -> BaseException:
    """Returns the system's own error, if one lies under those that httpx has wrapped it in."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, OSError):
        cause = cause.__cause__ or cause.__context__
    return cause or error
