"""Who is calling. `requesting-user-name` is never believed."""

from dataclasses import dataclass, replace
from enum import Flag, auto

from django.conf import settings

from govprint.home.models import Authorization
from govprint.home.tokens import live_authorization
from govprint.http_auth import basic_credentials, bearer_token
from govprint.ipp.codes import Status
from govprint.ipp.errors import IppError
from govprint.ipp.message import Attributes
from govprint.partners.credentials import authenticate_partner
from govprint.partners.models import Partner
from govprint.people.keys import holder_of
from govprint.people.models import Key, Person, normalize_upn
from govprint.printers.models import Queue


class Role(Flag):
    ANYONE = auto()
    PERSON = auto()
    PARTNER = auto()
    """A Guest Service under its own identity."""
    TOKEN = auto()
    """A Guest Service with a visitor's access token."""


def roles_at(queue: Queue) -> Role:
    if queue.kind == Queue.Kind.INFRASTRUCTURE:
        return Role.ANYONE | Role.PARTNER | Role.TOKEN
    return Role.ANYONE | Role.PERSON


@dataclass(frozen=True)
class Caller:
    roles: Role = Role.ANYONE
    person: Person | None = None
    partner: Partner | None = None
    authorization: Authorization | None = None


class Challenge(IppError):
    """Answered with HTTP 401."""

    def __init__(self, message: str, *, bad_token: bool = False) -> None:
        super().__init__(Status.NOT_AUTHENTICATED, message)
        self.bad_token = bad_token


def authenticate(header: str) -> Caller:
    if token := bearer_token(header):
        return _token_holder(token)
    if credentials := basic_credentials(header):
        return _password_holder(*credentials)
    raise Challenge("Sign in with your user name and a print password.")


def with_carried_token(caller: Caller, attributes: Attributes) -> Caller:
    """Add the token that a partner may carry in its request, as the paper describes."""
    access = attributes.collection("document-access") or attributes
    token = access.octets("access-oauth-token").decode(errors="replace")
    if not token or caller.authorization or not caller.partner:
        return caller
    issuer = access.string("access-oauth-uri") or settings.SERVICE_URL
    if issuer.rstrip("/") != settings.SERVICE_URL:
        raise IppError(Status.NOT_AUTHORIZED, f"access-oauth-uri must be {settings.SERVICE_URL}.")
    authorization = live_authorization(token)
    if authorization is None or authorization.partner != caller.partner:
        raise IppError(Status.NOT_AUTHORIZED, "The access token is not valid, or has expired.")
    return replace(caller, roles=caller.roles | Role.TOKEN, authorization=authorization)


def _token_holder(token: str) -> Caller:
    if authorization := live_authorization(token):
        return Caller(Role.TOKEN, partner=authorization.partner, authorization=authorization)
    raise Challenge("The access token is not valid, or has expired.", bad_token=True)


def _password_holder(name: str, password: str) -> Caller:
    person = holder_of(password, Key.Kind.PRINT_PASSWORD)
    if person and person.upn == normalize_upn(name):
        return Caller(Role.PERSON, person=person)
    if partner := authenticate_partner(name, password):
        return Caller(Role.PARTNER, partner=partner)
    raise Challenge("The user name or print password is wrong.")
