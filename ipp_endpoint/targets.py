"""Works out which queue a request is for, and by which of its addresses it came.

The addresses are the routes in `urls.py`. The address matters as well as the queue, because a
person's secret queue URL leads to the pull queue but serves different callers.
"""

from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlsplit

from django.urls import Resolver404, ResolverMatch, resolve, reverse

from govprint.http.public_urls import ipps_uri, mtls_url, public_url
from govprint.ipp.client import HTTP_SCHEMES
from govprint.ipp.codes import Status
from govprint.ipp.errors import BadRequest, IppError
from govprint.ipp.message import Attributes
from govprint.people.keys import live_key
from govprint.people.models import Key
from govprint.printers.models import Printer, Queue
from govprint.printers.queues import direct_queue, infrastructure_queue, pull_queue
from ipp_endpoint.callers import Role, roles_at


@dataclass(frozen=True)
class Envelope:
    """What HTTP and TLS say of a request, apart from its IPP message."""

    path: str
    authorization: str
    """The Authorization header, or empty."""
    fingerprint: str
    """The fingerprint of the TLS client certificate, or empty."""
    address: str
    """The client's IP address."""
    is_secure: bool
    user_agent: str = ""


@dataclass(frozen=True)
class Target:
    """The queue that a request is for, as it was addressed."""

    queue: Queue
    uri: str
    """The queue's public address, in the form that this caller can use."""
    queue_url: Key | None = None
    """The key in the address, if the request came by a person's secret queue URL."""

    @property
    def roles(self) -> Role:
        """The kinds of caller that are served at this address."""
        return roles_at(self.queue, by_queue_url=self.queue_url is not None)


def find_target(attributes: Attributes, envelope: Envelope) -> Target:
    """Finds the queue by the HTTP path, or by the path of printer-uri if that is no IPP route.

    The host in printer-uri is never read, because clients and proxies put anything there.
    """
    named = _named_path(attributes)
    route = route_of(envelope.path) or route_of(named)
    target = _target_at(route, envelope) if route else None
    if target is None:
        raise IppError(Status.NOT_FOUND, "There is no queue at this address.")
    return target


@lru_cache(maxsize=256)
def route_of(path: str) -> ResolverMatch | None:
    """Returns the route of `urls.py` that a path matches. It is cached, since clients poll."""
    try:
        route = resolve(path)
    except Resolver404:
        return None
    return route if (route.url_name or "").partition("-")[0] == "ipp" else None


def queue_on(route: ResolverMatch) -> Queue | None:
    """Returns the queue that a route stands for, unless it is a person's secret address."""
    match route.url_name:
        case "ipp-pull":
            return pull_queue()
        case "ipp-infrastructure":
            return infrastructure_queue()
        case "ipp-direct":
            printer = Printer.objects.filter(slug=route.kwargs["slug"], is_active=True).first()
            return direct_queue(printer) if printer else None
    return None


def _target_at(route: ResolverMatch, envelope: Envelope) -> Target | None:
    if route.url_name == "ipp-personal":
        secret = route.kwargs["secret"]
        if key := live_key(secret, Key.Kind.QUEUE_URL):
            return Target(pull_queue(), _uri(reverse("ipp-personal", args=[secret]), envelope), key)
    elif queue := queue_on(route):
        return Target(queue, _uri(queue.path, envelope))
    return None


def _uri(path: str, envelope: Envelope) -> str:
    """Returns a path's public address, on the mutual TLS port if the caller has a certificate."""
    return ipps_uri((envelope.fingerprint and mtls_url(path)) or public_url(path))


def _named_path(attributes: Attributes) -> str:
    """Returns the path of printer-uri or job-uri, one of which every request must have."""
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
