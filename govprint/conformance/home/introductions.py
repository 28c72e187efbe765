"""The part of the journey that needs no person: the printer's description, TLS and credentials."""

import secrets

from govprint.conformance.addresses import is_url
from govprint.conformance.attributes import texts
from govprint.conformance.checks import Stopped
from govprint.conformance.exchanges import NOT_IPP, Exchange
from govprint.conformance.home.connection import Tls
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.home.oauth import DEVICE_NAME
from govprint.conformance.home.printer import Printer
from govprint.conformance.home.subscription import Subscription
from govprint.conformance.samples import PDF
from govprint.conformance.tokens import basic
from govprint.ipp.codes import GroupTag, Operation, PrinterState, Status
from govprint.ipp.message import Group

_TEMPLATE = ("copies", "sides", "finishings", "media", "document-format")
_DESCRIPTION = [
    *("printer-name", "printer-uri-supported", "uri-authentication-supported"),
    *("uri-security-supported", "ipp-versions-supported", "operations-supported"),
    *(f"{name}-{kind}" for name in _TEMPLATE for kind in ("default", "supported")),
    *("document-access-supported", "ipp-features-supported", "number-up-supported"),
    *("oauth-authorization-server-uri", "oauth-authorization-scope"),
    *("notify-events-supported", "notify-pull-method-supported"),
]


def describe_printer(printer: Printer, evidence: Evidence) -> None:
    """Reads the printer's attributes, and then reads one again in each way that must work."""
    seen, operation = evidence.seen, Operation.GET_PRINTER_ATTRIBUTES
    asking = {"requested-attributes": _DESCRIPTION}
    seen["IPP/1.1"] = seen["printer"] = printer.send(operation, asking)
    if seen["printer"].response.code in (Status.VERSION_NOT_SUPPORTED, Status.BAD_REQUEST):
        printer.version = (2, 0)
        seen["printer"] = printer.send(operation, asking)
    if seen["printer"].response.code == NOT_IPP:
        raise Stopped(seen["printer"].outcome)
    brief = {"requested-attributes": "printer-name"}
    seen["chunked"] = printer.send(operation, brief, chunked=True)
    seen["foundation"] = printer.send(operation, brief, tls=Tls.FOUNDATION)
    seen["obsolete"] = printer.send(operation, brief, identity="", tls=Tls.OBSOLETE)


def describe_device(printer: Printer, evidence: Evidence) -> Exchange:
    """Names the kit's printer. Some homes need this first, and the rest may refuse it."""
    device = {
        "printer-name": DEVICE_NAME,
        "printer-state": PrinterState.IDLE,
        "printer-state-reasons": "none",
        "document-format-supported": PDF,
    }
    about = {"output-device-uuid": evidence.device_uuid}
    group = Group.of(GroupTag.PRINTER, device)
    return printer.send(Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES, about, group)


def try_wrong_password(subscription: Subscription, evidence: Evidence) -> None:
    wrong = basic(evidence.target.client_id, secrets.token_hex(16))
    evidence.seen["wrong password"] = subscription.try_as(wrong, Tls.NO_CERTIFICATE)


def try_certificates(subscription: Subscription, evidence: Evidence) -> None:
    """Subscribes with the kit's certificate, and then in the same way with an unknown one."""
    if not evidence.target.certificate:
        evidence.skipped["certificate"] = "Give --certificate and --key, which the home knows."
        return
    said, uri = evidence.seen["printer"].said, ""
    ways = texts(said, "uri-authentication-supported")
    for way, address in zip(ways, texts(said, "printer-uri-supported"), strict=False):
        if way == "certificate" and is_url(address, "ipps", "https"):
            uri = address
    # A home may want the secret as well, which None sends.
    for identity in ("", None):
        evidence.seen["certificate"] = made = subscription.try_as(identity, Tls.USUAL, uri)
        if made.ok:
            unknown = subscription.try_as(identity, Tls.UNKNOWN_CERTIFICATE, uri)
            evidence.seen["unknown certificate"] = unknown
            return
