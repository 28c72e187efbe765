"""The admin pages for pairing: one department downloads an invitation, and the other imports it."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.http import content_disposition_header

from govprint.admin_support import form_page, require
from govprint.partners import pairing
from govprint.partners.models import Invitation
from govprint.refusals import Refusal

# Pairing makes and changes both kinds of record, whichever side starts it.
_PERMISSIONS = [
    f"partners.{verb}_{model}" for verb in ("add", "change") for model in ("partner", "home")
]


class InviteForm(forms.ModelForm[Invitation]):
    class Meta:
        model = Invitation
        fields = ("name", "slug")


class ImportForm(forms.Form):
    file = forms.FileField(label="Invitation")


@admin.register(Invitation)
class InvitationAdmin(admin.ModelAdmin[Any]):
    list_display = fields = ("name", "slug", "created_at", "expires_at", "accepted_at")
    change_list_template = "admin/partners/invitations.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perms(_PERMISSIONS)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.import_view)
        return [path("import/", view, name="partners_invitation_import"), *super().get_urls()]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self._form(request, InviteForm)
        if not form.is_valid():
            advice = "Send the file to their administrator. It works once, within 7 days."
            return form_page(request, form, "Invite a department", advice, "Download invitation")
        file = pairing.invite(form.instance)
        self.log_addition(request, form.instance, "Downloaded.")
        name = content_disposition_header(True, f"invitation-for-{form.instance.slug}.json")
        return HttpResponse(file, "application/json", headers={"Content-Disposition": name or ""})

    def import_view(self, request: HttpRequest) -> HttpResponse:
        form = self._form(request, ImportForm)
        if form.is_valid():
            try:
                home = pairing.import_invitation(form.cleaned_data["file"].read())
            except Refusal as refusal:
                form.add_error("file", refusal.message)
            else:
                self.log_addition(request, home, "Paired by invitation.")
                messages.success(request, f"Paired with {home} at {home.url}, in both directions.")
                return redirect("admin:partners_home_changelist")
        advice = "Import only a file that you know came from that department's administrator."
        return form_page(request, form, "Import an invitation", advice, "Import and pair")

    def _form(self, request: HttpRequest, kind: type[forms.BaseForm]) -> Any:
        require(request, *_PERMISSIONS)
        return kind(request.POST, request.FILES) if request.method == "POST" else kind()
