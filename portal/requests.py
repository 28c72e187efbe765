"""What views need to know of whoever is asking."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse

from govprint.people.models import Person


def signed_in(
    view: Callable[Concatenate[HttpRequest, Person, ...], HttpResponse],
) -> Callable[..., HttpResponse]:
    """Pass the view its person, sending them to sign in first and back again if need be."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not isinstance(request.user, Person):
            return redirect_to_login(request.get_full_path())
        return view(request, request.user, **arguments)

    return checked


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))
