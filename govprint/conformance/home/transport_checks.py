"""Checks a home's HTTP and TLS."""

import ssl

from govprint.conformance.checks import Checklist, Level, NotTested, Passed, require, succeeded
from govprint.conformance.home.evidence import Evidence

CHECKS = Checklist[Evidence]()
# OpenSSL's words for a handshake that it was not able to offer.
_NOT_OFFERED = ("NO_PROTOCOLS_AVAILABLE", "NO_CIPHERS_AVAILABLE", "INTERNAL_ERROR] internal")


@CHECKS.add(
    "E.1",
    "Answers in HTTP/1.1, over TLS that the kit can verify",
    "Check the address, --ca-file and any proxy, and that the service is running and speaks "
    "HTTP/1.1.",
    essential=True,
    tests_set_up=True,
)
def speaks_http(evidence: Evidence) -> Passed:
    printer = evidence.need("printer")
    require(printer.status, printer.outcome, printer)
    require(printer.http_version == "HTTP/1.1", f"It answered in {printer.http_version}.", printer)
    return Passed("It answered in HTTP/1.1, with a trusted certificate.", printer)


@CHECKS.add("E.2", "Takes a chunked request", "Read request bodies sent in chunks (RFC 7230).")
def takes_chunks(evidence: Evidence) -> Passed:
    evidence.need_ok("printer")
    return Passed("It read a chunked request.", succeeded(evidence.need("chunked")))


@CHECKS.add(
    "E.3",
    "Knows a guest by its TLS certificate",
    "Ask for a client certificate, accept the registered one, and refuse any other.",
    Level.V1,
    essential=True,
)
def knows_the_certificate(evidence: Evidence) -> Passed:
    known, unknown = succeeded(evidence.need("certificate")), evidence.need("unknown certificate")
    problem = "The same request also succeeded with a certificate that it does not know."
    require(not unknown.ok, problem, known, unknown)
    return Passed("It accepted the kit's certificate, and refused another.", known, unknown)


@CHECKS.add("E.4", "Speaks only TLS 1.2 or later", "Turn off TLS 1.0 and TLS 1.1.")
def refuses_old_tls(evidence: Evidence) -> Passed:
    tried = evidence.need("obsolete")
    require(not tried.status, "It accepted a connection in TLS 1.1 or lower.", tried)
    if any(words in tried.error for words in _NOT_OFFERED):
        raise NotTested(f"{ssl.OPENSSL_VERSION} here cannot offer an older TLS.", tried)
    return Passed("It refused TLS 1.1 and lower.", tried)


@CHECKS.add(
    "E.5",
    "Supports the NCSC Foundation profile",
    "Offer the P-256 curve, with TLS 1.3 or with ECDHE and AES-GCM.",
)
def supports_the_profile(evidence: Evidence) -> Passed:
    tried = evidence.need("foundation")
    require(tried.status, f"With only P-256, ECDHE and AES-GCM on offer, {tried.outcome}", tried)
    return Passed("It connected with P-256, and TLS 1.3 or ECDHE with AES-GCM.", tried)


@CHECKS.add(
    "S.3",
    "Checks a guest's HTTP Basic password",
    "Answer HTTP 401 to an IPP request whose Basic password is wrong.",
)
def checks_the_password(evidence: Evidence) -> Passed:
    tried = evidence.need("wrong password")
    require(not tried.ok, "It made a subscription for a caller with the wrong password.", tried)
    evidence.need_ok("subscribe")
    if not (tried.status or evidence.target.certificate):
        raise NotTested(tried.outcome, tried)
    return Passed(tried.outcome, tried)
