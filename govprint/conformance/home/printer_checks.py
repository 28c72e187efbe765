"""Checks how a home's Infrastructure Printer describes itself: table 9."""

from functools import partial
from urllib.parse import urlsplit

from govprint.conformance.addresses import is_url
from govprint.conformance.attributes import text, texts
from govprint.conformance.checks import Checklist, Level, NotApplicable, Passed, listed, require
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.samples import PDF
from govprint.ipp.codes import Operation

CHECKS = Checklist[Evidence]()
_SUBMISSION = (Operation.CREATE_JOB, Operation.SEND_DOCUMENT, Operation.CANCEL_JOB)
# Each row has the attribute, and the values that must be among its own.
_ROWS: list[tuple[str, Level, str, tuple[object, ...]]] = [
    ("9.1", Level.MVP, "printer-name", ()),
    ("9.2b", Level.V1, "uri-authentication-supported", ("certificate",)),
    ("9.3", Level.MVP, "uri-security-supported", ("tls",)),
    ("9.5", Level.MVP, "document-format-default", ("application/octet-stream",)),
    ("9.6", Level.MVP, "document-format-supported", (PDF,)),
    ("9.7", Level.MVP, "operations-supported", _SUBMISSION),
    ("9.8", Level.V1, "copies-default", ()),
    ("9.9", Level.V1, "copies-supported", ()),
    ("9.10", Level.V1, "sides-default", ()),
    ("9.11", Level.V1, "sides-supported", ()),
    ("9.12", Level.V1, "finishings-default", ()),
    ("9.13", Level.V1, "finishings-supported", ()),
    ("9.14", Level.V1, "media-default", ()),
    ("9.15", Level.V1, "media-supported", ()),
    ("9.16", Level.MVP, "document-access-supported", ("access-oauth-token",)),
    ("9.18", Level.MVP, "ipp-features-supported", ("infrastructure-printer",)),
]


def _spelt(values: tuple[object, ...] | list[object]) -> str:
    return listed(each.label if isinstance(each, Operation) else each for each in values)


def _has(name: str, wanted: tuple[object, ...], evidence: Evidence) -> Passed:
    printer = evidence.need_ok("printer")
    require(name in printer.said, f"The printer has no {name}.", printer)
    given = printer.said.lenient(name, object)
    missing = [value for value in wanted if value not in given]
    require(not missing, f"{name} lacks {_spelt(missing)}.", printer)
    return Passed(f"{name} has {_spelt(wanted)}." if wanted else f"It gives {name}.", printer)


for _id, _level, _name, _wanted in _ROWS:
    _what = f"{_spelt(_wanted)} in {_name}" if _wanted else _name
    CHECKS.add(_id, f"Gives {_what}", f"Return {_what} from Get-Printer-Attributes.", _level)(
        partial(_has, _name, _wanted)
    )


@CHECKS.add(
    "9.2a",
    "Gives basic in uri-authentication-supported",
    "Return basic in uri-authentication-supported from Get-Printer-Attributes.",
)
def offers_basic(evidence: Evidence) -> Passed:
    printer, name = evidence.need_ok("printer"), "uri-authentication-supported"
    # A certificate is tried only at V1, where table 9 has it in place of basic.
    if "certificate" in evidence.seen and set(texts(printer.said, name)) == {"certificate"}:
        raise NotApplicable("At V1 level, a certificate may take the place of Basic.", printer)
    return _has(name, ("basic",), evidence)


@CHECKS.add(
    "9.4", "Speaks IPP/1.1", "Answer requests in IPP/1.1, and list it in ipp-versions-supported."
)
def speaks_ipp_1_1(evidence: Evidence) -> Passed:
    found, asked = _has("ipp-versions-supported", ("1.1",), evidence), evidence.need("IPP/1.1")
    require(asked.ok, f"In IPP/1.1, {asked.outcome}", asked)
    return found


@CHECKS.add(
    "9.17",
    "Names its authorization server",
    "Return the HTTPS URL of your OAuth issuer as oauth-authorization-server-uri.",
)
def names_its_authorization_server(evidence: Evidence) -> Passed:
    printer, name = evidence.need_ok("printer"), "oauth-authorization-server-uri"
    given = text(printer.said, name)
    require(is_url(given, "https"), f"{name} is {given or 'missing'}.", printer)
    used = [evidence.target.url, *(each.url for each in evidence.exchanges if each.request.form)]
    hosts = {urlsplit(url).hostname for url in used}
    is_ours = urlsplit(given).hostname in hosts
    require(is_ours, f"{name} is {given}, which is not the server that issues tokens.", printer)
    return Passed(f"{name} is {given}.", printer)
