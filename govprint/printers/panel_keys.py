"""The key that lets a panel act for its own printer, and for nothing else."""

from govprint.crypto.sealing import digest, new_secret
from govprint.http.public_urls import public_url
from govprint.printers.models import Printer


def issue_panel_key(printer: Printer) -> str:
    """Replaces the printer's panel key. Returns the new one, which cannot be read back later."""
    key = new_secret()
    printer.panel_key_digest = digest(key)
    printer.save(update_fields=["panel_key_digest"])
    return key


def enrolment_url(printer: Printer, key: str) -> str:
    """Returns the link that, when opened on a panel, gives the panel its key."""
    return public_url(f"/panel/{printer.slug}/?key={key}")


def printer_with_panel_key(key: str) -> Printer | None:
    return Printer.objects.filter(panel_key_digest=digest(key), is_active=True).first()
