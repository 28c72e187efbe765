"""The admin page that previews an import, and then carries it out.

Between the two steps, the file is kept compressed in the administrator's session. The preview's
form sends back a digest of it, so that a preview in one tab cannot confirm a file from another.
"""

import base64
import zlib

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from govprint.admin_support import admin_page, form_page, require
from govprint.crypto.sealing import digest
from govprint.directory.importing import Outcome, import_people
from govprint.refusals import Refusal

MAX_BYTES = 50 * 1024**2
_PREVIEWED = "previewed_import"
_ADVICE = (
    "A CSV or XLSX file with a header row. Its columns can be upn, name, groups, active, quota, "
    "colour quota, guest quota and period. You will see what would change before anything does."
)


class FileForm(forms.Form):
    file = forms.FileField()

    def clean_file(self) -> bytes:
        if self.cleaned_data["file"].size > MAX_BYTES:
            raise forms.ValidationError("The file is over 50 MB. Split it, or use the command.")
        return bytes(self.cleaned_data["file"].read())


def import_view(request: HttpRequest) -> HttpResponse:
    require(request, "people.add_person", "people.change_person", "accounting.change_quota")
    if "previewed" in request.POST:
        return _carry_out(request)
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        data = form.cleaned_data["file"]
        try:
            outcome = import_people(data)
        except Refusal as refusal:
            form.add_error("file", refusal.message)
        else:
            packed = request.session[_PREVIEWED] = base64.b64encode(zlib.compress(data)).decode()
            return _preview(request, outcome, digest(packed))
    return form_page(request, form, "Import people", _ADVICE, "Preview")


def _carry_out(request: HttpRequest) -> HttpResponse:
    packed = request.session.pop(_PREVIEWED, "")
    if not packed or digest(packed) != request.POST["previewed"]:
        messages.error(request, "That preview is out of date. Choose the file again.")
        return redirect(request.path)
    data = zlib.decompress(base64.b64decode(packed))
    outcome = import_people(data, author=request.user, apply=True)
    if outcome.problems:
        return _preview(request, outcome, "")
    messages.success(request, f"Imported. {outcome.summary}.")
    return redirect("admin:people_person_changelist")


def _preview(request: HttpRequest, outcome: Outcome, previewed: str) -> HttpResponse:
    title = "Nothing can be imported yet" if outcome.problems else "Check this import"
    return admin_page(
        request, "admin/people/import_preview.html", title, outcome=outcome, previewed=previewed
    )
