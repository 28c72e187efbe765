"""The admin pages for homes, and for the certificates that we present to them."""

import ssl
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest

from govprint.crypto.certificates import fingerprint, first_certificate, new_client_certificate
from govprint.http.tls import present
from govprint.partners.models import Home, OwnCertificate


class HomeForm(forms.ModelForm[Home]):
    client_secret = forms.CharField(
        widget=forms.PasswordInput, required=False, help_text="Leave empty to keep any present one."
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        fields = self.cleaned_data
        if secret := fields.get("client_secret"):
            self.instance.client_secret = secret
        if not (self.instance.sealed_secret or fields.get("certificate")):
            self.add_error("client_secret", "Enter the secret, or choose a certificate.")
        return fields


class OwnCertificateForm(forms.ModelForm[OwnCertificate]):
    """Takes a certificate and its key, or makes a new pair if both are left empty."""

    key = forms.CharField(widget=forms.Textarea, required=False, help_text="In PEM, unencrypted.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "pem" in self.fields:
            self.fields["pem"].required = False
            self.fields["pem"].help_text = "Leave both fields empty to have a new one made."

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        pem, key = fields.get("pem", ""), fields.get("key", "")
        if not (pem or key):
            pem, key = new_client_certificate(settings.SERVICE_HOST)
        try:
            present(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), pem, key)
        except (ssl.SSLError, TypeError, ValueError):
            raise forms.ValidationError("These are not a certificate and its own key.") from None
        if OwnCertificate.objects.filter(fingerprint=fingerprint(first_certificate(pem))).exists():
            raise forms.ValidationError("We already have this certificate.")
        self.instance.key = key
        return {"pem": pem}


@admin.register(OwnCertificate)
class OwnCertificateAdmin(admin.ModelAdmin[OwnCertificate]):
    form = OwnCertificateForm
    list_display = ("fingerprint", "expires_at")

    def get_fields(self, request: HttpRequest, obj: OwnCertificate | None = None) -> Any:
        return ("pem", "fingerprint", "expires_at") if obj else ("pem", "key")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class HomeAdmin(admin.ModelAdmin[Home]):
    """The pages for homes. `govprint/guest/admin.py` registers them, with a connection test."""

    form = HomeForm
    list_display: Any = ("name", "slug", "url", "is_active")
    search_fields = ("name", "slug")
    prepopulated_fields = {"slug": ("name",)}
    fieldsets = (
        (None, {"fields": ("name", "slug", "is_active", "allows_color")}),
        ("Address", {"fields": ("url", "printer_uri", "ca_certificates")}),
        ("OAuth", {"fields": ("device_authorization_endpoint", "token_endpoint", "scope")}),
        ("Our credentials there", {"fields": ("client_id", "client_secret", "certificate")}),
    )
