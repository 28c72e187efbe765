"""A person's documents: waiting, uploading, and finished."""

from contextlib import suppress

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from govprint.accounting.quota import balance_of
from govprint.jobs import checking
from govprint.jobs.canceling import cancel
from govprint.jobs.models import Job, Stage
from govprint.people.models import Person
from govprint.printers.models import Printer
from govprint.refusals import Refusal
from govprint.releases.gate import wait_until_checked
from portal.forms import PasswordForm, UploadForm
from portal.requests import signed_in
from portal.uploads import submit_upload

RECENT = 3
PAGE_SIZE = 25


@require_safe
@signed_in
def waiting(request: HttpRequest, person: Person) -> HttpResponse:
    unfinished = Job.objects.submitted_by(person).filter(completed_at=None).order_by("-pk")
    held = [job for job in unfinished if job.stage == Stage.HELD]
    context = {
        "held": held,
        "under_way": [job for job in unfinished if job.stage != Stage.HELD],
        "recent": _finished(person)[:RECENT],
        "printers": Printer.objects.filter(is_active=True),
        "balance": balance_of(person),
    }
    return render(request, "portal/jobs.html", context)


@require_safe
@signed_in
def history(request: HttpRequest, person: Person) -> HttpResponse:
    page = Paginator(_finished(person), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "portal/history.html", {"page": page, "balance": balance_of(person)})


@signed_in
def detail(request: HttpRequest, person: Person, job_id: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.submitted_by(person), pk=job_id)
    if request.method != "POST":
        return render(request, "portal/job.html", {"job": job})
    try:
        cancel(job)
    except Refusal as refusal:
        messages.warning(request, refusal.message)
    else:
        outcome = "was deleted" if job.has_ended else "is being cancelled"
        messages.success(request, f"“{job.name}” {outcome}.")
    return redirect("jobs")


@signed_in
def unlock(request: HttpRequest, person: Person, job_id: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.submitted_by(person), pk=job_id)
    if job.stage != Stage.LOCKED:
        return redirect("jobs")
    form = PasswordForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with suppress(Refusal):  # A second tap finds it already being checked.
            checking.unlock(job, form.cleaned_data["password"])
        if not _turns_out_locked(job, person):
            return redirect("jobs")
        form.add_error("password", "That password did not open the document. Try again.")
    return render(request, "portal/unlock.html", {"job": job, "form": form})


@signed_in
def upload(request: HttpRequest, person: Person) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            job = submit_upload(person, form.cleaned_data["file"], form.ticket())
        except Refusal as refusal:
            form.add_error("file", refusal.message)
        else:
            if _turns_out_locked(job, person):
                return redirect("unlock", job.pk)
            if not job.has_ended:
                messages.success(request, f"“{job.name}” was uploaded.")
                return redirect("jobs")
            form.add_error("file", job.state_message)
    return render(request, "portal/upload.html", {"form": form})


def _turns_out_locked(job: Job, person: Person) -> bool:
    """Most checks take a moment, so the answer can come on the next page."""
    wait_until_checked(person, [job.pk], seconds=3)
    job.refresh_from_db()
    return job.stage == Stage.LOCKED


def _finished(person: Person) -> QuerySet[Job]:
    finished = Job.objects.submitted_by(person).exclude(completed_at=None)
    return finished.order_by("-completed_at").prefetch_related("charges")
