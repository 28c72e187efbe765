from django.db import models
from oauth2_provider.models import Application

from govprint.addresses import ipps_uri
from govprint.sealing import seal, unseal
from govprint.validators import validate_certificates, validate_https_url, validate_ipps_uri

_HOME_SECRET = "home client secret"


class Department(models.Model):
    name = models.CharField(max_length=127, help_text="As people will see it.")
    slug = models.SlugField("short name", unique=True, help_text="As programs will see it.")
    is_active = models.BooleanField("active", default=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Partner(Department):
    """Another department's Guest Service, at whose printers our people may print."""

    application = models.OneToOneField(
        Application, models.PROTECT, editable=False, related_name="partner"
    )


class Home(Department):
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
        help_text="Leave empty for /ipp/int_print at the URL above.",
    )
    client_id = models.CharField("client ID", max_length=255, help_text="That it gave to us.")
    sealed_secret = models.TextField(editable=False)
    ca_certificates = models.TextField(
        "certificate authority",
        blank=True,
        validators=[validate_certificates],
        help_text="In PEM form. Leave empty if a public authority signs its certificate.",
    )

    @property
    def infrastructure_uri(self) -> str:
        return self.printer_uri or ipps_uri(f"{self.url.rstrip('/')}/ipp/int_print")

    @property
    def client_secret(self) -> str:
        return unseal(self.sealed_secret, _HOME_SECRET)

    @client_secret.setter
    def client_secret(self, secret: str) -> None:
        self.sealed_secret = seal(secret, _HOME_SECRET)
