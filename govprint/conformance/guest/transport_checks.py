"""Checks a guest's HTTP and TLS."""

from govprint.conformance.checks import Checklist, Level, NotTested, Passed, listed, require
from govprint.conformance.exchanges import NOT_IPP
from govprint.conformance.guest.evidence import Evidence
from govprint.conformance.guest.listener import Handshake
from govprint.conformance.guest.set_up import PRINTER_PATH
from govprint.ipp.codes import Operation

CHECKS = Checklist[Evidence]()
# OpenSSL's words for why a handshake failed.
_OLD_TLS = ("UNSUPPORTED_PROTOCOL", "VERSION_TOO_LOW", "HTTP_REQUEST", "WRONG_VERSION_NUMBER")
_NO_PROFILE = ("NO_SHARED_CIPHER", "NO_SUITABLE_KEY_SHARE", "NO_SHARED_GROUPS", "WRONG_CURVE")


@CHECKS.add(
    "E.1",
    "Sends IPP over HTTP/1.1",
    "Send each IPP request as an HTTP/1.1 POST of application/ipp (RFC 8010).",
    essential=True,
)
def speaks_http(evidence: Evidence) -> Passed:
    posts = [e for e in evidence.exchanges if e.method == "POST" and e.url.startswith(PRINTER_PATH)]
    # Some clients send an empty request first, to be challenged.
    posts = [each for each in posts if each.request.octets]
    if not posts:
        raise evidence.missing()
    for each in posts:
        require(each.operation != NOT_IPP, "It sent something that is not IPP.", each)
        require(each.http_version == "HTTP/1.1", f"It spoke {each.http_version}.", each)
        kind = each.request.headers.get("content-type", "missing")
        require(kind.lower().startswith("application/ipp"), f"Content-Type is {kind}.", each)
    return Passed(f"All {len(posts)} requests were IPP over HTTP/1.1.", posts[0])


@CHECKS.add(
    "E.3",
    "Presents its TLS certificate",
    "Present the client certificate that you gave the kit, on every connection to its printer.",
    Level.V1,
    essential=True,
)
def presents_a_certificate(evidence: Evidence) -> Passed:
    if not evidence.set_up.guest_certificate:
        raise NotTested("Give --guest-certificate, so that the kit knows which one to expect.")
    shown = []
    for handshake in _genuine(evidence):
        is_unknown = handshake.error == "CERTIFICATE_VERIFY_FAILED"
        require(not is_unknown, "It presented a certificate other than the one given.")
        for each in handshake.exchanges:
            if each.ok and each.operation != Operation.GET_PRINTER_ATTRIBUTES:
                require(handshake.has_certificate, f"{each.name} came with no certificate.", each)
                shown.append(each)
    if not shown:
        raise evidence.missing()
    return Passed("It presented the certificate for every IPP operation.", shown[0])


@CHECKS.add("E.4", "Connects with TLS 1.2 or later", "Use TLS 1.2 or TLS 1.3.", essential=True)
def speaks_tls(evidence: Evidence) -> Passed:
    made = _made(evidence, _OLD_TLS)
    versions = sorted({each.version for each in made})
    return Passed(f"It connected with {listed(versions)}.", *made[0].exchanges[:1])


@CHECKS.add(
    "E.5",
    "Supports the NCSC Foundation profile",
    "Offer the P-256 curve, with TLS 1.3 or with ECDHE and AES-GCM.",
)
def supports_the_profile(evidence: Evidence) -> Passed:
    made = _made(evidence, _NO_PROFILE)
    for each in made:
        is_strong = each.version == "TLSv1.3" or "GCM" in each.cipher
        require(is_strong, f"The best that it offered was {each.cipher}.", *each.exchanges[:1])
    return Passed(f"It connected with P-256 and {made[0].cipher}.", *made[0].exchanges[:1])


@CHECKS.add(
    "S.2a",
    "Refuses a home whose certificate it cannot verify",
    "Verify the home's certificate on every connection, before you send anything.",
)
def verifies_the_home(evidence: Evidence) -> Passed:
    tried = [each for each in evidence.handshakes if each.with_impostor]
    sent = [exchange for each in tried for exchange in each.exchanges]
    require(not sent, "It sent a request to a home with an untrusted certificate.", *sent[:2])
    if not tried:
        raise NotTested(evidence.stopped or "It did not connect while the kit was an impostor.")
    return Passed("It connected to a home with an untrusted certificate, and sent nothing.")


@CHECKS.add(
    "S.3",
    "Identifies itself to the printer",
    "Send your client ID and secret as HTTP Basic, or your certificate, with IPP requests.",
)
def identifies_itself(evidence: Evidence) -> Passed:
    public = (NOT_IPP, Operation.GET_PRINTER_ATTRIBUTES)
    sent = [each for each in evidence.exchanges if each.operation not in public]
    if not sent:
        raise evidence.missing()
    known = [each for each in sent if each.status == 200]
    require(known, "Every IPP request had missing or wrong credentials.", sent[-1])
    return Passed("The printer knew it by its credentials.", known[0])


def _genuine(evidence: Evidence) -> list[Handshake]:
    return [each for each in evidence.handshakes if not each.with_impostor]


def _made(evidence: Evidence, faults: tuple[str, ...]) -> list[Handshake]:
    """Returns the connections that carried a request. With none, one of `faults` is a failure."""
    handshakes = _genuine(evidence)
    if made := [each for each in handshakes if each.exchanges]:
        return made
    for each in handshakes:
        require(each.error not in faults, f"Its TLS handshake failed: {each.error}.")
    raise evidence.missing()
