from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from oauth2_provider import admin as oauth_admin

from govprint.admin_support import show_once
from govprint.partners.credentials import register_partner, replace_secret
from govprint.partners.models import Home, Partner

# The toolkit's own pages could make a client or a token that no rule of ours has seen.
admin.site.unregister(
    [
        oauth_admin.application_model,
        oauth_admin.access_token_model,
        oauth_admin.grant_model,
        oauth_admin.id_token_model,
        oauth_admin.refresh_token_model,
    ]
)


@admin.register(Partner)
class PartnerAdmin(admin.ModelAdmin[Partner]):
    list_display = ("name", "slug", "client_id", "is_active")
    list_select_related = ("application",)
    search_fields = ("name", "slug")
    prepopulated_fields = {"slug": ("name",)}
    readonly_fields = ("client_id",)
    actions = ("make_new_secret",)

    @admin.display(description="client ID")
    def client_id(self, partner: Partner) -> str:
        return str(partner.application.client_id) if partner.pk else "Made when you save."

    def save_model(self, request: HttpRequest, obj: Partner, form: Any, change: bool) -> None:
        if change:
            obj.save()
        else:
            show_once(request, f"The client secret of {obj}", register_partner(obj))

    @admin.action(description="Make a new client secret", permissions=["change"])
    def make_new_secret(self, request: HttpRequest, partners: QuerySet[Partner]) -> None:
        for partner in partners:
            show_once(request, f"The client secret of {partner}", replace_secret(partner))


class HomeForm(forms.ModelForm[Home]):
    client_secret = forms.CharField(widget=forms.PasswordInput, help_text="That it gave to us.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["client_secret"].required = False
            self.fields["client_secret"].help_text = "Leave empty to keep the present one."

    def save(self, commit: bool = True) -> Home:
        if secret := self.cleaned_data["client_secret"]:
            self.instance.client_secret = secret
        return super().save(commit)


@admin.register(Home)
class HomeAdmin(admin.ModelAdmin[Home]):
    form = HomeForm
    list_display = ("name", "slug", "url", "is_active")
    search_fields = ("name", "slug")
    prepopulated_fields = {"slug": ("name",)}
    fieldsets = (
        (None, {"fields": ("name", "slug", "is_active")}),
        ("Address", {"fields": ("url", "printer_uri", "ca_certificates")}),
        ("Our credentials there", {"fields": ("client_id", "client_secret")}),
    )
