"""The pages for uploading a document, to print or to save, and for the password that opens it."""

from collections.abc import Callable
from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from govprint.documents.fitting import Capabilities
from govprint.jobs import checking
from govprint.jobs.checking import wait_until_checked
from govprint.jobs.models import Job, Stage
from govprint.jobs.protection import PASSWORD, PIN
from govprint.people.models import Person
from govprint.refusals import Refusal
from portal.forms.saving import SaveForm
from portal.forms.secrets import DocumentPasswordForm
from portal.forms.tickets import FileForm, UploadForm
from portal.request_info import next_page, posted, signed_in
from portal.uploads import submit_upload, upload_policy


@signed_in
def upload(request: HttpRequest, person: Person) -> HttpResponse:
    offered = upload_policy(person).narrow(Capabilities())
    form = UploadForm(offered, posted(request), request.FILES or None)

    def submit() -> Job:
        given = form.cleaned_data
        return submit_upload(person, given["file"], form.ticket(), secrets={PIN: given["pin"]})

    return _take(request, person, form, submit, "portal/upload.html", "jobs")


@signed_in
def save(request: HttpRequest, person: Person) -> HttpResponse:
    """Uploads a document as a saved job."""
    offered = upload_policy(person).narrow(Capabilities())
    form = SaveForm(person, offered, posted(request), request.FILES or None)

    def submit() -> Job:
        given = form.cleaned_data
        return submit_upload(
            person,
            given["file"],
            form.ticket(),
            name=given["name"],
            saving=form.saving(),
            secrets={PASSWORD: given["password"]},
        )

    return _take(request, person, form, submit, "portal/save.html", "saved-jobs")


@signed_in
def unlock(request: HttpRequest, person: Person, job_id: int) -> HttpResponse:
    """Asks for the password of an encrypted document, and has the document checked again."""
    job = get_object_or_404(Job.objects.submitted_by(person), pk=job_id)
    onward = "saved-jobs" if job.save_only else "jobs"
    if job.stage != Stage.LOCKED:
        return redirect(onward)
    form = DocumentPasswordForm(posted(request))
    if form.is_valid():
        with suppress(Refusal):  # A second tap finds it already being checked.
            checking.give_document_password(job, form.cleaned_data["password"])
        if not _turns_out_locked(job, person):
            return redirect(onward)
        form.add_error("password", _("That password did not open the document. Try again."))
    return render(request, "portal/unlock.html", {"job": job, "form": form})


def _take(
    request: HttpRequest,
    person: Person,
    form: FileForm,
    submit: Callable[[], Job],
    template: str,
    onward: str,
) -> HttpResponse:
    """Submits a valid upload and goes `onward`, or shows the form with what went wrong."""
    if form.is_valid():
        try:
            job = submit()
        except Refusal as refusal:
            form.add_error("file", refusal.message)
        else:
            if _turns_out_locked(job, person):
                return redirect("unlock", job.pk)
            if not job.has_ended:
                messages.success(request, _("“%s” was uploaded.") % job.name)
                return redirect(next_page(request, reverse(onward)))
            form.add_error("file", job.state_message)
    return render(request, template, {"form": form})


def _turns_out_locked(job: Job, person: Person) -> bool:
    """Waits briefly for the job's check, and returns whether its document needs a password.

    Most checks take a moment, so the answer can come on the next page.
    """
    wait_until_checked(person.pk, [job.pk], seconds=3)
    job.refresh_from_db()
    return job.stage == Stage.LOCKED
