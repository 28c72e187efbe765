"""The pages that say that something went wrong."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _


def problem(request: HttpRequest, heading: str, advice: str, status: int) -> HttpResponse:
    context = {"heading": heading, "advice": advice}
    return render(request, "portal/problem.html", context, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answers a 404, as JSON under /api/ and as a page elsewhere."""
    if request.path.startswith("/api/"):
        refusal = {"code": "not_found", "message": "There is no such route."}
        return JsonResponse(refusal, status=HTTPStatus.NOT_FOUND)
    advice = _("Check the address. If you followed a link, the page may be someone else's.")
    return problem(request, _("Page not found"), advice, HTTPStatus.NOT_FOUND)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answers a request that failed Django's CSRF check."""
    advice = _("Nothing was changed. Go back, reload the page and try again, with cookies allowed.")
    return problem(request, _("That page was out of date"), advice, HTTPStatus.FORBIDDEN)
