"""Works out who is calling, and so which roles they have.

A caller proves who it is with HTTP Basic, a bearer token, a TLS client certificate or a secret
queue URL. `requesting-user-name` is never believed of a person.

A partner's Guest Service has two roles. Under its own identity it is PARTNER, which is enough to
subscribe to events, to take on a job that it has listed, and to report on jobs. To list jobs or to
fetch a document it must be TOKEN, by showing a visitor's access token in the Authorization header
or in the request's attributes. `govprint/home/tokens.py` says what that token opens.
"""

from dataclasses import dataclass, replace
from enum import Flag, auto

from django.conf import settings
from django.urls import reverse

from govprint.crypto.sealing import digest
from govprint.home import print_clients
from govprint.home.models import Authorization
from govprint.home.tokens import live_authorization
from govprint.http.authorization import basic_credentials, bearer_token
from govprint.ipp.codes import Status
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes
from govprint.partners.credentials import authenticate_partner, may_connect
from govprint.partners.models import Partner, PrintServer
from govprint.people.keys import holder_of
from govprint.people.models import Key, Person, normalize_upn
from govprint.printers.models import Queue


class Role(Flag):
    """A kind of caller. Roles combine as flags, to say whom an operation or a queue serves."""

    ANYONE = auto()
    PERSON = auto()
    OPERATOR = auto()
    """A person who may change printers in admin."""
    QUEUE_URL = auto()
    """Whoever has a person's secret queue URL."""
    STRANGER = auto()
    """Someone with no account, at a queue that an administrator has opened."""
    PRINT_SERVER = auto()
    """A registered server that submits jobs in people's names."""
    PARTNER = auto()
    """A Guest Service under its own identity."""
    TOKEN = auto()
    """A Guest Service with a visitor's access token."""
    OWN_PROXY = auto()
    """The IPP Proxy beside one of our printers."""


# The sets of roles that the handlers in `operations/` name.
OWNERS = Role.PERSON | Role.PRINT_SERVER
SENDERS = OWNERS | Role.QUEUE_URL | Role.STRANGER
FETCHERS = Role.TOKEN | Role.OWN_PROXY
PROXIES = Role.PARTNER | Role.OWN_PROXY
SUBSCRIBERS = OWNERS | PROXIES


def roles_at(queue: Queue, *, by_queue_url: bool = False) -> Role:
    """Returns the kinds of caller that a queue serves."""
    if by_queue_url:
        return Role.ANYONE | Role.QUEUE_URL
    roles = Role.ANYONE | Role.OPERATOR
    if queue.kind == Queue.Kind.INFRASTRUCTURE:
        return roles | Role.PARTNER | Role.TOKEN | Role.PRINT_SERVER
    if queue.printer and queue.printer.is_open:
        roles |= Role.STRANGER
    if queue.printer and queue.printer.has_proxy:
        roles |= Role.OWN_PROXY
    return roles | Role.PERSON


@dataclass(frozen=True)
class Caller:
    """Who is calling. Only the fields that go with its roles are set."""

    roles: Role = Role.ANYONE
    name: str = ""
    person: Person | None = None
    queue_url: Key | None = None
    print_server: PrintServer | None = None
    partner: Partner | None = None
    authorization: Authorization | None = None
    """The approved device grant whose access token the caller has shown."""
    stranger: str = ""
    """The digest that tells one caller with no account from another."""


class Challenge(IppError):
    """A demand for credentials, which is answered with HTTP 401."""

    def __init__(self, message: str, *, bad_token: bool = False) -> None:
        super().__init__(Status.NOT_AUTHENTICATED, message)
        self.bad_token = bad_token


class NeedsTls(IppError):
    """A demand for TLS, which is answered with HTTP 426."""

    def __init__(self, subject: str) -> None:
        super().__init__(Status.FORBIDDEN, f"{subject} needs TLS. Use an ipps:// address.")


def stranger_at(address: str, attributes: Attributes) -> Caller:
    """Returns a caller with no account. All such callers print as one shared Person.

    Their address and the name that they give are all that tells their jobs from others'.
    """
    person = Person.objects.without_account()
    if not person.is_active:
        raise Challenge("People with no account cannot print here at present.")
    mark = digest(f"{address} {attributes.string('requesting-user-name')}")
    return Caller(Role.STRANGER, person.upn, person=person, stranger=mark)


def authenticate(header: str, fingerprint: str, queue: Queue) -> Caller:
    """Returns the caller that an Authorization header or a certificate proves, or raises Challenge.

    `fingerprint` is that of the connection's client certificate, if it has one.
    """
    if token := bearer_token(header):
        return _token_holder(token, fingerprint)
    credentials = basic_credentials(header)
    name, password = credentials or ("", "")
    # Each look-up costs queries, so the likelier comes first.
    if queue.kind == Queue.Kind.INFRASTRUCTURE:
        caller = _partner(name, password, fingerprint) or _password_holder(credentials, queue)
    else:
        caller = _password_holder(credentials, queue) or _partner(name, password, fingerprint)
    if caller:
        return caller
    if credentials:
        raise Challenge("The user name or password is wrong. People need a print password.")
    raise Challenge(
        f"This needs an account at {settings.SERVICE_NAME}. Sign in with your user name and a "
        "print password."
    )


def with_operator_role(caller: Caller) -> Caller:
    """Adds OPERATOR to the caller's roles, if they are a person who may change printers."""
    if caller.person and caller.person.has_perm("printers.change_printer"):
        return replace(caller, roles=caller.roles | Role.OPERATOR)
    return caller


def carried_token(attributes: Attributes) -> Authorization | None:
    """Returns the authorization whose access token is in the attributes, or None if none is.

    The GovPrint paper lets a request carry the token, either loose or inside document-access. A
    token that is not live, or that names another issuer, raises IppError.
    """
    access = attributes.collection("document-access") or attributes
    token = access.octets("access-oauth-token").decode(errors="replace")
    if not token:
        return None
    issuer = (access.string("access-oauth-uri") or settings.SERVICE_URL).rstrip("/")
    if issuer != settings.SERVICE_URL and issuer not in _token_endpoints():
        problem = f"access-oauth-uri must be {settings.SERVICE_URL}, or its token endpoint."
        raise IppError(Status.NOT_AUTHORIZED, problem)
    if authorization := live_authorization(token):
        return authorization
    raise IppError(Status.NOT_AUTHORIZED, _DEAD_TOKEN)


def with_carried_token(caller: Caller, attributes: Attributes) -> Caller:
    """Adds TOKEN to a partner's roles, if the attributes carry a token that was issued to it."""
    authorization = carried_token(attributes)
    if authorization is None:
        return caller
    if authorization.partner != caller.partner:
        raise IppError(Status.NOT_AUTHORIZED, _DEAD_TOKEN)
    return replace(caller, roles=caller.roles | Role.TOKEN, authorization=authorization)


_DEAD_TOKEN = "The access token is not valid, or has expired."


def _token_endpoints() -> list[str]:
    """Returns our token endpoint, and its alias for mutual TLS, without their final slashes."""
    path = reverse("oauth-token").rstrip("/")
    return [f"{origin}{path}" for origin in (settings.SERVICE_URL, settings.MTLS_URL) if origin]


def _token_holder(token: str, fingerprint: str) -> Caller:
    """Returns the caller behind a bearer token: a partner, or a person's print client."""
    authorization = live_authorization(token)
    if authorization and may_connect(partner := authorization.partner, fingerprint):
        # A partner that also shows its certificate is here under its own identity too.
        roles = Role.TOKEN | Role.PARTNER if fingerprint else Role.TOKEN
        return Caller(roles, partner.slug, partner=partner, authorization=authorization)
    if person := print_clients.token_holder(token):
        return Caller(Role.PERSON, person.upn, person=person)
    raise Challenge(_DEAD_TOKEN, bad_token=True)


def _partner(name: str, password: str, fingerprint: str) -> Caller | None:
    partner = authenticate_partner(name, password, fingerprint)
    return Caller(Role.PARTNER, partner.slug, partner=partner) if partner else None


def _password_holder(credentials: tuple[str, str] | None, queue: Queue) -> Caller | None:
    """Returns the person, printer's proxy or print server whose Basic credentials these are."""
    if credentials is None:
        return None
    name, password = credentials
    person = holder_of(password, Key.Kind.PRINT_PASSWORD)
    if person and person.upn == normalize_upn(name):
        return Caller(Role.PERSON, person.upn, person=person)
    # Any name will do: ippproxy fetches under its system account's, whatever it was given.
    if queue.printer and queue.printer.accepts_secret(password):
        return Caller(Role.OWN_PROXY, queue.printer.slug)
    servers = PrintServer.objects.filter(slug=name, is_active=True) if name.isprintable() else ()
    for server in servers:
        if server.accepts_secret(password):
            return Caller(Role.PRINT_SERVER, name, print_server=server)
    return None
