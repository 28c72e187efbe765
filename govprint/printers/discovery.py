"""Asks a network printer what it can do."""

import re
import ssl
from urllib.parse import urlsplit

from govprint.documents.media import LABELS
from govprint.documents.ticket import FINISHINGS
from govprint.ipp.client import CONNECT_SECONDS, http_url
from govprint.ipp.codes import PrinterState
from govprint.ipp.message import Attributes
from govprint.printers.drivers.base import PrinterRefused, PrinterUnavailable
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer, only_a4
from govprint.printers.ticket_attributes import finishing_kind

_KEYWORD = re.compile(r"[a-z][a-z0-9._-]{0,254}")
_MAX_REASONS = 20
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
    apply_capabilities(printer, said)


def apply_capabilities(printer: Printer, said: Attributes) -> None:
    kinds = {finishing_kind(number) for number in said.lenient("finishings-supported", int)}
    sizes = said.lenient("media-supported", str)
    modes = said.lenient("print-color-mode-supported", str)
    printer.color = any(said.lenient("color-supported", bool)) or "color" in modes
    printer.duplex = "two-sided-long-edge" in said.lenient("sides-supported", str)
    printer.media = [name for name in LABELS if name in sizes] or only_a4()
    printer.finishings = [name for name in FINISHINGS if name in kinds]


def apply_state(printer: Printer, said: Attributes) -> None:
    state = PrinterState.find(next(iter(said.lenient("printer-state", int)), None))
    reasons = (reason for reason in said.lenient("printer-state-reasons", str) if reason != "none")
    printer.device_state = state.keyword if state else ""
    printer.device_state_reasons = list(filter(_KEYWORD.fullmatch, reasons))[:_MAX_REASONS]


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
