"""From a code, or a choice of printer, through confirming, to paper."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from govprint.accounting.quota import balance_of
from govprint.documents.counting import Usage
from govprint.documents.fitting import Fit
from govprint.home import device_grant, user_codes
from govprint.ipp.text import clean_text
from govprint.jobs.children import Destination
from govprint.jobs.models import Job, Stage
from govprint.people.models import Person
from govprint.policy.effective import policy_for
from govprint.printers.models import Printer
from govprint.refusals import Refusal
from govprint.releases import gate
from govprint.releases.models import Release
from portal.pages.errors import problem
from portal.requests import address_of, signed_in


@dataclass(frozen=True)
class Offer:
    """A held job, as it would print at the chosen printer."""

    job: Job
    fit: Fit
    usage: Usage
    ticked: bool


@signed_in
def by_code(request: HttpRequest, person: Person) -> HttpResponse:
    typed = request.GET.get("code", "")
    if not typed.strip():
        missing = "Enter the code from the printer's screen." if "code" in request.GET else ""
        return _ask_for_code(request, missing)
    try:
        authorization = device_grant.enter_code(person, typed, address_of(request))
        if "refuse" in request.POST:
            device_grant.deny(authorization, person)
            messages.success(request, f"You refused. Nothing was sent to {authorization.partner}.")
            return redirect("jobs")
    except gate.GuestPrintingNotAllowed as refusal:
        return problem(request, "You cannot print here", refusal.message, refusal.status)
    except Refusal as refusal:
        return _ask_for_code(request, refusal.message, refusal.status)
    return _confirm(
        request,
        person,
        authorization.printer,
        partial(device_grant.approve, authorization, person),
        department=authorization.partner.name,
        code=user_codes.displayed(authorization.user_code),
    )


@signed_in
def at_own_printer(request: HttpRequest, person: Person) -> HttpResponse:
    slug = clean_text(request.GET.get("printer", ""))
    printer = get_object_or_404(Printer, slug=slug, is_active=True)
    start = partial(gate.release, person, destination=printer)
    return _confirm(request, person, printer, start, department=settings.SERVICE_NAME)


@require_safe
@signed_in
def progress(request: HttpRequest, person: Person, release_id: int) -> HttpResponse:
    release = get_object_or_404(person.releases, pk=release_id)
    children = list(release.children.select_related("parent", "charge").order_by("pk"))
    context = {
        "release": release,
        "department": release.partner or settings.SERVICE_NAME,
        "children": children,
        "is_over": all(child.has_ended for child in children),
        "all_printed": all(child.stage == Stage.COMPLETED for child in children),
    }
    return render(request, "portal/progress.html", context)


def _ask_for_code(request: HttpRequest, error: str, status: int = HTTPStatus.OK) -> HttpResponse:
    context = {"error": error, "typed": request.GET.get("code", ""), "ticked": _ticked(request)}
    return render(request, "portal/code.html", context, status=status)


def _confirm(
    request: HttpRequest,
    person: Person,
    printer: Destination,
    start: Callable[[set[int]], Release],
    *,
    department: str,
    code: str = "",
) -> HttpResponse:
    ticked, error, status = _ticked(request), "", int(HTTPStatus.OK)
    if request.method == "POST":
        try:
            return redirect("progress", start(ticked or set()).pk)
        except Refusal as refusal:
            error, status = refusal.message, refusal.status
    context = {
        "printer": printer,
        "department": department,
        "code": code,
        "offers": _offers(person, printer, ticked),
        "balance": balance_of(person),
        "error": error,
    }
    return render(request, "portal/confirm.html", context, status=status)


def _offers(person: Person, printer: Destination, ticked: set[int] | None) -> list[Offer]:
    submitted = Job.objects.submitted_by(person).order_by("-pk")
    gate.wait_until_checked(person, submitted.filter(stage=Stage.CHECKING).values_list(flat=True))
    policy, offers = policy_for(person), []
    for job in submitted.filter(stage=Stage.HELD).prefetch_related("documents"):
        fit = gate.ticket_at(job, policy, printer)
        offers.append(
            Offer(job, fit, job.usage_with(fit.ticket), ticked is None or job.pk in ticked)
        )
    return offers


def _ticked(request: HttpRequest) -> set[int] | None:
    """None if they came straight from a QR code, and have not yet been asked."""
    given = request.POST if request.method == "POST" else request.GET
    if request.method != "POST" and not {"job", "chosen"} & given.keys():
        return None
    return {int(text) for text in given.getlist("job") if text.isdecimal() and len(text) < 10}
