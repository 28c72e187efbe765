"""Who may call the API: a person with an API key, or a printer's panel with its key."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from govprint.http.authorization import bearer_token
from govprint.people.keys import holder_of
from govprint.people.models import Key, Person
from govprint.printers.models import Printer
from govprint.printers.panel_keys import printer_with_panel_key


class KeyAuthentication(BaseAuthentication):
    """Reads a bearer key. An API key sets `request.user`, and a panel key sets `request.auth`.

    For a panel, `request.auth` is its printer and the user is anonymous.
    """

    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        key = bearer_token(request.headers.get("Authorization", ""))
        if key is None:
            return None
        if person := holder_of(key, Key.Kind.API_KEY):
            return person, None
        if printer := printer_with_panel_key(key):
            return AnonymousUser(), printer
        raise AuthenticationFailed("This is not a live API key or panel key.")

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="govprint"'


class KeyScheme(OpenApiAuthenticationExtension):
    """Describes `KeyAuthentication` in the OpenAPI document. Defining the class registers it."""

    target_class = KeyAuthentication
    name = "key"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "An API key or a panel key."}


class IsPerson(BasePermission):
    message = "This call needs a person's API key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.user, Person)


class IsPanel(BasePermission):
    message = "This call needs a printer's panel key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, Printer)


def person_of(request: Request) -> Person:
    if not isinstance(request.user, Person):
        raise PermissionDenied(IsPerson.message)
    return request.user


def printer_of(request: Request) -> Printer:
    if not isinstance(request.auth, Printer):
        raise PermissionDenied(IsPanel.message)
    return request.auth
