"""Which queue a request is for, and by which of its addresses."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from govprint.addresses import ipps_uri, mtls_url, public_url
from govprint.ipp.client import HTTP_SCHEMES
from govprint.ipp.codes import Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes
from govprint.people.keys import QUEUE_URL_PREFIX, live_key
from govprint.people.models import Key
from govprint.printers.models import Queue
from govprint.printers.queues import pull_queue, queue_at
from ipp_endpoint.callers import Role, roles_at


@dataclass(frozen=True)
class Envelope:
    """What HTTP and TLS say of a request."""

    path: str
    authorization: str
    fingerprint: str
    address: str
    is_secure: bool


@dataclass(frozen=True)
class Target:
    queue: Queue
    uri: str
    """The queue's public address, in the form that this caller can use."""
    queue_url: Key | None = None

    @property
    def roles(self) -> Role:
        return roles_at(self.queue, by_queue_url=self.queue_url is not None)


def find_target(attributes: Attributes, envelope: Envelope) -> Target:
    """The HTTP path decides if it can. Clients and proxies put all manner of hosts in URIs."""
    named = _named_path(attributes)
    path = (envelope.path if envelope.path.startswith("/ipp/") else named).rstrip("/")
    of_job, _, job_id = path.rpartition("/")
    target = _at(path, envelope) or (_at(of_job, envelope) if job_id.isdigit() else None)
    if target is None:
        raise IppError(Status.NOT_FOUND, "There is no queue at this address.")
    return target


def _named_path(attributes: Attributes) -> str:
    uri = attributes.string("printer-uri") or attributes.string("job-uri")
    if not uri:
        raise BadRequest("The request needs printer-uri or job-uri.")
    try:
        parts = urlsplit(uri)
    except ValueError as error:
        raise BadRequest("The target is not a valid URI.") from error
    if parts.scheme not in HTTP_SCHEMES:
        raise BadRequest("The target must be an ipps, ipp, https or http URI.")
    return parts.path


def _at(path: str, envelope: Envelope) -> Target | None:
    uri = ipps_uri((envelope.fingerprint and mtls_url(path)) or public_url(path))
    if path.startswith(QUEUE_URL_PREFIX):
        key = live_key(path.removeprefix(QUEUE_URL_PREFIX), Key.Kind.QUEUE_URL)
        return Target(pull_queue(), uri, key) if key else None
    queue = queue_at(path)
    return Target(queue, uri) if queue else None
