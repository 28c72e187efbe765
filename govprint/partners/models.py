"""Partners and homes, their certificates and invitations, and print servers and print clients."""

import ssl
from typing import Any

from django.db import models
from django.utils import timezone
from oauth2_provider.models import Application

from govprint.crypto.certificates import fingerprint, first_certificate
from govprint.crypto.rotating_secret import RotatingSecret
from govprint.crypto.sealing import seal, unseal
from govprint.http.public_urls import ipps_uri
from govprint.http.tls import shared_context
from govprint.validators import validate_certificates, validate_https_url, validate_ipps_uri

# The purposes under which these two secrets are sealed (`govprint/crypto/sealing.py`).
SECRET_PURPOSE = "home client secret"
KEY_PURPOSE = "client certificate key"


class Named(models.Model):
    """Another system that we know by name, and can turn off."""

    name = models.CharField(max_length=127, help_text="As people will see it.")
    slug = models.SlugField("short name", unique=True, help_text="As programs will see it.")
    is_active = models.BooleanField("active", default=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Certificate(models.Model):
    """A certificate in PEM. Saving it fills in its fingerprint and expiry."""

    pem = models.TextField("certificate", validators=[validate_certificates], help_text="In PEM.")
    fingerprint = models.CharField(
        "SHA-256 fingerprint", max_length=64, unique=True, editable=False
    )
    expires_at = models.DateTimeField(editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.fingerprint[:16]}, until {self.expires_at:%-d %B %Y}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        certificate = first_certificate(self.pem)
        self.fingerprint, self.expires_at = (
            fingerprint(certificate),
            certificate.not_valid_after_utc,
        )
        super().save(*args, **kwargs)


class Partner(Named, RotatingSecret):
    """Another department's Guest Service, at whose printers our people may print."""

    application = models.OneToOneField(
        Application, models.PROTECT, editable=False, related_name="partner"
    )
    requires_certificate = models.BooleanField(
        default=False, help_text="Its secret and its tokens then work only with its certificate."
    )


class PartnerCertificate(Certificate):
    """A TLS client certificate that stands for a partner. It may have several at once."""

    partner = models.ForeignKey(Partner, models.CASCADE, related_name="certificates")


class OwnCertificate(Certificate):
    """A TLS client certificate that we present to homes."""

    sealed_key = models.TextField(editable=False)

    class Meta:
        verbose_name = "certificate of ours"
        verbose_name_plural = "certificates of ours"

    @property
    def key(self) -> str:
        return unseal(self.sealed_key, KEY_PURPOSE)

    @key.setter
    def key(self, pem: str) -> None:
        self.sealed_key = seal(pem, KEY_PURPOSE)


class Home(Named):
    """Another department's Home Service, whose people may print at our printers."""

    url = models.CharField(
        "URL",
        max_length=255,
        validators=[validate_https_url],
        help_text="Its OAuth issuer, such as https://print.example.org.",
    )
    printer_uri = models.CharField(
        "Infrastructure Printer URI",
        max_length=255,
        blank=True,
        validators=[validate_ipps_uri],
        help_text="Leave empty for /ipp/int_print at the URL above. For mutual TLS, give the "
        "address at which it asks for a certificate.",
    )
    device_authorization_endpoint = models.CharField(
        max_length=255,
        blank=True,
        validators=[validate_https_url],
        help_text="Leave empty if its metadata names one on either of the hosts above.",
    )
    token_endpoint = models.CharField(
        max_length=255,
        blank=True,
        validators=[validate_https_url],
        help_text="Leave empty likewise. Our secret is sent to both endpoints.",
    )
    scope = models.CharField(
        max_length=255,
        blank=True,
        help_text="The OAuth scopes that it wants us to ask for, if any, with spaces between.",
    )
    client_id = models.CharField("client ID", max_length=255, help_text="That it gave to us.")
    sealed_secret = models.TextField(blank=True, editable=False)
    certificate = models.ForeignKey(
        OwnCertificate,
        models.PROTECT,
        null=True,
        blank=True,
        help_text="For mutual TLS. Choose one only once that department has registered it.",
    )
    ca_certificates = models.TextField(
        "certificate authority",
        blank=True,
        validators=[validate_certificates],
        help_text="In PEM form. Leave empty if a public authority signs its certificate.",
    )

    allows_color = models.BooleanField("its people may print in colour here", default=True)
    dialect = models.JSONField(default=dict, editable=False)
    """What we have found that it needs of our requests (`govprint/guest/dialect.py`)."""
    proxy_holder = models.CharField(max_length=32, blank=True, editable=False)
    """The proxy process that holds the lease to follow its events (`govprint/guest/proxy.py`)."""
    proxy_leased_until = models.DateTimeField(null=True, editable=False)

    @property
    def infrastructure_uri(self) -> str:
        return self.printer_uri or ipps_uri(f"{self.url.rstrip('/')}/ipp/int_print")

    @property
    def client_secret(self) -> str:
        return self.sealed_secret and unseal(self.sealed_secret, SECRET_PURPOSE)

    @client_secret.setter
    def client_secret(self, secret: str) -> None:
        self.sealed_secret = secret and seal(secret, SECRET_PURPOSE)

    def tls_context(self) -> ssl.SSLContext:
        """Returns the TLS context for calling this home, with our certificate if one is chosen."""
        ours = (self.certificate.pem, self.certificate.key) if self.certificate else ()
        return shared_context(self.ca_certificates, *ours)


class PrintServer(Named, RotatingSecret):
    """A print server of our own department, trusted to say whose job it is sending."""


class Invitation(models.Model):
    """An offer to pair, which one other department may accept, once."""

    name = models.CharField("department", max_length=127, help_text="As our people will see it.")
    slug = models.SlugField("short name", help_text="An existing one is paired afresh.")
    secret_digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    expires_at = models.DateTimeField(editable=False)
    accepted_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return f"Invitation for {self.name}"


class PrintClient(Application):
    """A program through which people print with an OAuth token."""

    class Meta:
        proxy = True
