"""The middleware that names a request for the log and the metrics, and answers for an outage."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from govprint.backends.outages import explain_outage
from govprint.http.asgi import ROUTE


class Observed:
    """Names each request by its route, and turns an outage in its view into a 503.

    The path is never used as the name, because it may hold a secret. `monitoring.py` reads it.
    """

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self._respond(request)

    def process_view(self, request: HttpRequest, *view: Any) -> None:
        if match := request.resolver_match:
            name = "admin" if match.route.startswith("admin/") else match.view_name
            getattr(request, "scope", {})[ROUTE] = name.rpartition(".")[2]

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not (problem := explain_outage(error)):
            return None
        status, headers = HTTPStatus.SERVICE_UNAVAILABLE, {"Retry-After": "10"}
        if request.path.startswith(("/api/", "/oauth/")):
            return JsonResponse(
                {"code": "unavailable", "message": problem}, status=status, headers=headers
            )
        return HttpResponse(render_to_string("500.html"), status=status, headers=headers)
