"""Asks a network printer what it can do."""

import ssl
from urllib.parse import urlsplit

from govprint.documents.media import LABELS
from govprint.documents.ticket import FINISHINGS
from govprint.ipp.client import CONNECT_SECONDS, http_url
from govprint.printers.drivers.base import PrinterRefused, PrinterUnavailable
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer, only_a4
from govprint.printers.ticket_attributes import finishing_kind

_WANTED = [
    "color-supported",
    "document-format-supported",
    "finishings-supported",
    "media-supported",
    "sides-supported",
]


def read_capabilities(printer: Printer) -> None:
    """Fill in the printer's fields, without saving. Raises PrinterError."""
    said = NetworkDriver(printer.uri, printer.certificate).describe(_WANTED)
    if "application/pdf" not in said.lenient("document-format-supported", str):
        raise PrinterRefused("The printer does not take PDF.")
    kinds = {finishing_kind(number) for number in said.lenient("finishings-supported", int)}
    sizes = said.lenient("media-supported", str)
    printer.color = any(said.lenient("color-supported", bool))
    printer.duplex = "two-sided-long-edge" in said.lenient("sides-supported", str)
    printer.media = [name for name in LABELS if name in sizes] or only_a4()
    printer.finishings = [name for name in FINISHINGS if name in kinds]


def presented_certificate(uri: str) -> str:
    """The certificate that the printer shows now, unverified, for an administrator to pin."""
    parts = urlsplit(http_url(uri))
    if parts.scheme != "https":
        return ""
    try:
        address = (parts.hostname or "", parts.port or 443)
        return ssl.get_server_certificate(address, timeout=CONNECT_SECONDS)
    except OSError as error:
        raise PrinterUnavailable(f"The printer cannot be reached ({error}).") from error
