"""The pages for a person's own jobs: those that are waiting, each one's options, and history."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from govprint.accounting.quota import balances_of
from govprint.jobs import options, previews
from govprint.jobs.cancellation import cancel
from govprint.jobs.models import Document, Job, Stage
from govprint.people.models import Person
from govprint.printers.models import Printer
from govprint.refusals import Refusal
from portal.forms.tickets import TicketForm
from portal.request_info import next_page, posted, signed_in

RECENT = 3
PAGE_SIZE = 25
MOST_LISTED = 50


@require_safe
@signed_in
def waiting(request: HttpRequest, person: Person) -> HttpResponse:
    """Shows the front page: unfinished jobs, the last few that finished, and the quota left."""
    unfinished = Job.objects.submitted_by(person).filter(completed_at=None)
    unsaved = unfinished.exclude(stage=Stage.SAVED).prefetch_related("documents")
    newest = list(unsaved.order_by("-pk")[: MOST_LISTED + 1])
    last_used = person.releases.exclude(printer=None).order_by("-pk").values_list("printer")
    context = {
        "held": [job for job in newest[:MOST_LISTED] if job.stage == Stage.HELD],
        "under_way": [job for job in newest[:MOST_LISTED] if job.stage != Stage.HELD],
        "has_more": len(newest) > MOST_LISTED,
        "recent": _finished(person)[:RECENT],
        "printers": Printer.objects.filter(is_active=True).only("name", "slug", "location"),
        "last_used": (last_used.first() or [None])[0],
        "balances": balances_of(person),
    }
    return render(request, "portal/jobs.html", context)


@require_safe
@signed_in
def history(request: HttpRequest, person: Person) -> HttpResponse:
    page = Paginator(_finished(person), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "portal/history.html", {"page": page, "balances": balances_of(person)})


@signed_in
def detail(request: HttpRequest, person: Person, job_id: int) -> HttpResponse:
    """Shows one job with its preview, and changes its print options or one document's."""
    job = get_object_or_404(Job.objects.submitted_by(person), pk=job_id)
    if job.stage == Stage.SAVED:
        return redirect("saved-job", job.pk)
    back = next_page(request, reverse("jobs"))
    documents = job.printable_documents
    chosen = _chosen_document(request, job, documents)
    form = TicketForm(options.choices_for(job), posted(request), ticket=(chosen or job).ticket)
    if form.is_valid():
        try:
            options.change_options(job, form.ticket().to_json(), chosen.number if chosen else None)
        except Refusal as refusal:
            form.add_error("page_ranges" if refusal.code == "no_pages" else None, refusal.message)
        else:
            messages.success(request, _("The options for “%s” were changed.") % job.name)
            return redirect(back)
    context = {"job": job, "form": form, "back": back, **preview_of(request, job)}
    context |= {"documents": documents, "chosen": chosen}
    return render(request, "portal/job.html", context)


@require_POST
@signed_in
def delete(request: HttpRequest, person: Person, job_id: int) -> HttpResponse:
    """Deletes a waiting job, or cancels one that has been released."""
    job = get_object_or_404(Job.objects.submitted_by(person), pk=job_id)
    try:
        cancel(job)
    except Refusal:
        messages.warning(request, _("It is too late to cancel “%s”.") % job.name)
    else:
        outcome = _("“%s” was deleted.") if job.has_ended else _("“%s” is being cancelled.")
        messages.success(request, outcome % job.name)
    return redirect(next_page(request, reverse("jobs")))


@require_safe
@signed_in
def picture(
    request: HttpRequest, person: Person, job_id: int, page: int, size: str
) -> HttpResponse:
    """Answers with a picture of one page of the person's job, or of a saved job they can find."""
    job = get_object_or_404(
        Job.objects.submitted_by(person) | Job.objects.saved_for(person), pk=job_id
    )
    try:
        return HttpResponse(previews.picture_of(job, page, size), previews.MEDIA_TYPE)
    except Refusal:
        raise Http404 from None


def preview_of(request: HttpRequest, job: Job) -> dict[str, object]:
    """Returns the template context for paging through a job's preview, if it can have one."""
    if job.has_ended or job.protection_id or not job.pages:
        return {}
    return {"shown": Paginator(range(job.pages), 1).get_page(request.GET.get("page"))}


def _chosen_document(request: HttpRequest, job: Job, documents: list[Document]) -> Document | None:
    """Returns the document whose options the form is for, or None if it is for them all.

    One form cannot show different tickets, so a job that has those starts at its first document.
    """
    if "document" not in request.GET:
        return documents[0] if job.has_mixed_tickets else None
    for document in documents:
        if str(document.number) == request.GET["document"]:
            return document
    raise Http404


def _finished(person: Person) -> QuerySet[Job]:
    finished = Job.objects.submitted_by(person).exclude(completed_at=None)
    return finished.order_by("-pk").prefetch_related("charges")
