"""The screen on or beside a printer. Its key, not a sign-in, says which printer it is."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from http import HTTPStatus
from typing import Any, Concatenate
from uuid import UUID

import segno
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import mark_safe

from govprint.guest.models import Visit
from govprint.guest.tasks import start_visit
from govprint.ipp.text import clean_text
from govprint.partners.models import Home
from govprint.printers.models import Printer
from govprint.printers.panel_keys import printer_with_panel_key
from govprint.printers.queues import direct_queue
from govprint.refusals import Refusal

COOKIE_LIFE = timedelta(days=400)  # The most that browsers allow. Every page renews it.


def on_panel(
    view: Callable[Concatenate[HttpRequest, Printer, ...], HttpResponse],
) -> Callable[..., HttpResponse]:
    @wraps(view)
    def checked(request: HttpRequest, slug: str, **arguments: Any) -> HttpResponse:
        cookie, start_page = (
            f"__Secure-{settings.SERVICE_SLUG}-panel",
            reverse("panel", args=[slug]),
        )
        key = request.GET.get("key") or request.COOKIES.get(cookie, "")
        printer = printer_with_panel_key(key)
        if printer is None or printer.slug != slug:
            return render(request, "panel/not_enrolled.html", status=HTTPStatus.FORBIDDEN)
        # The redirect takes the key out of the address bar.
        response = (
            redirect(start_page) if "key" in request.GET else view(request, printer, **arguments)
        )
        response.set_cookie(
            cookie, key, COOKIE_LIFE, path=start_page, secure=True, httponly=True, samesite="Lax"
        )
        return response

    return checked


@on_panel
def start(request: HttpRequest, printer: Printer) -> HttpResponse:
    context = {
        "printer": printer,
        "queue": direct_queue(printer),
        "portal": settings.SERVICE_URL.removeprefix("https://"),
    }
    return render(request, "panel/start.html", context)


@on_panel
def choose_home(request: HttpRequest, printer: Printer) -> HttpResponse:
    homes, error = Home.objects.filter(is_active=True), ""
    if request.method == "POST":
        home = get_object_or_404(homes, slug=clean_text(request.POST.get("home", "")))
        try:
            return redirect("panel-visit", printer.slug, start_visit(printer, home).uuid)
        except Refusal as refusal:
            error = refusal.message
    return render(request, "panel/homes.html", {"printer": printer, "homes": homes, "error": error})


@on_panel
def visit(request: HttpRequest, printer: Printer, visit_id: UUID) -> HttpResponse:
    found = get_object_or_404(printer.visits.select_related("home"), uuid=visit_id)
    context: dict[str, Any] = {"printer": printer, "visit": found}
    if found.state == Visit.State.WAITING:
        context["qr_code"] = _qr_code(found.verification_uri_complete or found.verification_uri)
        context["address"] = found.verification_uri.removeprefix("https://").rstrip("/")
        context["minutes"] = max(-((timezone.now() - found.expires_at) // timedelta(minutes=1)), 1)
    else:
        jobs = [fetched.job for fetched in found.fetched_jobs.select_related("job")]
        context["sheets"] = sum(job.sheets_completed or job.sheets or 0 for job in jobs)
        context["changes"] = list(dict.fromkeys(line for job in jobs for line in job.changes))
    return render(request, "panel/visit.html", context)


def _qr_code(link: str) -> str:
    if not link:
        return ""
    svg = segno.make_qr(link, error="m").svg_inline(omitsize=True, light="#fff", border=3)
    return mark_safe(svg)  # It holds only the squares, and none of the link's text.
