"""The part of the journey that needs no person: the printer's description, TLS and credentials."""

import secrets

from govprint.conformance.addresses import is_url
from govprint.conformance.attributes import A3, A4, texts
from govprint.conformance.checks import Stopped
from govprint.conformance.exchanges import NOT_IPP
from govprint.conformance.home.connection import Tls
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.home.fetching import FORMATS
from govprint.conformance.home.oauth import DEVICE_NAME
from govprint.conformance.home.printer import Printer
from govprint.conformance.home.subscription import Subscription
from govprint.conformance.tokens import basic
from govprint.ipp.codes import Finishing, GroupTag, Operation, PrinterState, Status
from govprint.ipp.message import Group
from govprint.ipp.values import Range

_TEMPLATE = ("copies", "sides", "finishings", "media", "document-format")
_DESCRIPTION = [
    *("printer-name", "printer-uri-supported", "uri-authentication-supported"),
    *("uri-security-supported", "ipp-versions-supported", "operations-supported"),
    *(f"{name}-{kind}" for name in _TEMPLATE for kind in ("default", "supported")),
    *("document-access-supported", "ipp-features-supported", "number-up-supported"),
    *("oauth-authorization-server-uri", "oauth-authorization-scope"),
    *("notify-events-supported", "notify-pull-method-supported"),
]
_DEVICE = {
    "printer-name": DEVICE_NAME,
    "printer-state": PrinterState.IDLE,
    "printer-state-reasons": "none",
    "document-format-supported": list(FORMATS),
    "copies-default": 1,
    "copies-supported": Range(1, 999),
    "sides-default": "one-sided",
    "sides-supported": ["one-sided", "two-sided-long-edge", "two-sided-short-edge"],
    "media-default": A4,
    "media-supported": [A4, A3],
    "finishings-default": Finishing.NONE,
    "finishings-supported": [Finishing.NONE, Finishing.STAPLE, Finishing.PUNCH],
    "number-up-default": 1,
    "number-up-supported": [1, 2],
}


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


def describe_device(printer: Printer, evidence: Evidence) -> None:
    """Describes the kit's printer. Some homes need this first, and the rest may refuse it.

    An Infrastructure Printer may offer only what its devices can do, so it is then read again.
    """
    seen, about = evidence.seen, {"output-device-uuid": evidence.device_uuid}
    group = Group.of(GroupTag.PRINTER, _DEVICE)
    seen["device"] = printer.send(Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES, about, group)
    if seen["device"].ok:
        asking = {"requested-attributes": _DESCRIPTION}
        if (again := printer.send(Operation.GET_PRINTER_ATTRIBUTES, asking)).ok:
            seen["printer"] = again


def remove_device(printer: Printer, evidence: Evidence) -> None:
    """Removes the kit's printer, as a home may have room for only a few."""
    if "device" in evidence.seen and evidence.seen["device"].ok:
        about = {"output-device-uuid": evidence.device_uuid}
        printer.send(Operation.DEREGISTER_OUTPUT_DEVICE, about)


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
