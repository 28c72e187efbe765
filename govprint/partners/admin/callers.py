"""The admin pages for the systems that call us: partners, print servers and print clients."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from govprint.admin_support import RotatingSecretAdmin, show_once
from govprint.crypto.certificates import fingerprint, first_certificate
from govprint.partners.credentials import new_client_id, register_partner
from govprint.partners.models import Partner, PartnerCertificate, PrintClient, PrintServer
from govprint.validators import validate_certificates


class CertificateForm(forms.ModelForm[PartnerCertificate]):
    def clean_pem(self) -> str:
        pem: str = self.cleaned_data["pem"]
        validate_certificates(pem)
        others = PartnerCertificate.objects.exclude(pk=self.instance.pk)
        if taken := others.filter(fingerprint=fingerprint(first_certificate(pem))).first():
            raise forms.ValidationError(f"This certificate already stands for {taken.partner}.")
        return pem


class CertificateInline(admin.StackedInline[PartnerCertificate, Partner]):
    model = PartnerCertificate
    form = CertificateForm
    fields = ("pem",)
    extra = 0


@admin.register(Partner)
class PartnerAdmin(RotatingSecretAdmin):
    list_display = ("name", "slug", "client_id", "requires_certificate", "is_active")
    list_select_related = ("application",)
    search_fields = ("name", "slug")
    prepopulated_fields = {"slug": ("name",)}
    readonly_fields = ("client_id", "previous_secret_ends_at")
    inlines = (CertificateInline,)
    actions = ("make_new_secret", "end_previous_secret")

    @admin.display(description="client ID")
    def client_id(self, partner: Partner) -> str:
        return str(partner.application.client_id) if partner.pk else "Made when you save."

    def save_model(self, request: HttpRequest, obj: Partner, form: Any, change: bool) -> None:
        if change:
            obj.save()
        else:
            show_once(request, f"The client secret of {obj}", register_partner(obj))


@admin.register(PrintServer)
class PrintServerAdmin(RotatingSecretAdmin):
    list_display = ("name", "slug", "is_active")
    prepopulated_fields = {"slug": ("name",)}
    readonly_fields = ("previous_secret_ends_at",)
    actions = ("make_new_secret", "end_previous_secret")

    def save_model(self, request: HttpRequest, obj: PrintServer, form: Any, change: bool) -> None:
        if change:
            obj.save()
        else:
            show_once(request, f"It signs in as {obj.slug}, with the secret", obj.rotate_secret())


@admin.register(PrintClient)
class PrintClientAdmin(admin.ModelAdmin[PrintClient]):
    """Manages public OAuth clients, which use the authorization code grant and have no secret."""

    list_display = fields = ("name", "client_id", "redirect_uris")
    view_on_site = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[PrintClient]:
        return super().get_queryset(request).filter(client_type=PrintClient.CLIENT_PUBLIC)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"client_id": new_client_id()}

    def get_form(self, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(*args, **kwargs)
        for field in form.base_fields.values():
            field.required = True
        return form

    def save_model(self, request: HttpRequest, obj: PrintClient, form: Any, change: bool) -> None:
        obj.client_type = PrintClient.CLIENT_PUBLIC
        obj.authorization_grant_type = PrintClient.GRANT_AUTHORIZATION_CODE
        obj.client_secret, obj.hash_client_secret = "", False
        obj.save()
