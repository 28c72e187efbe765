"""What views need to know of whoever is asking."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.encoding import iri_to_uri
from django.utils.http import url_has_allowed_host_and_scheme

from govprint.people.models import Person


def signed_in(
    view: Callable[Concatenate[HttpRequest, Person, ...], HttpResponse],
) -> Callable[..., HttpResponse]:
    """Pass the view its person, sending them to sign in first and back again if need be."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not isinstance(request.user, Person):
            return redirect_to_login(_with_ticks(request))
        return view(request, request.user, **arguments)

    return checked


def _with_ticks(request: HttpRequest) -> str:
    """A form that was sent after its session ended comes back as it was ticked."""
    query = request.GET.copy()
    if "chosen" in request.POST:
        query["chosen"] = "1"
        query.setlist("job", request.POST.getlist("job"))
    return f"{request.path}?{query.urlencode()}" if query else request.path


def next_page(request: HttpRequest, default: str) -> str:
    asked = request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None)
    return iri_to_uri(asked) if is_ours else default


def posted(request: HttpRequest, button: str = "") -> QueryDict | None:
    """For a form: its data, if it is the one that was sent."""
    return (
        request.POST
        if request.method == "POST" and (not button or button in request.POST)
        else None
    )


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))
