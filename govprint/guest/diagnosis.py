"""Tests the connection to a home, one layer at a time, and names the first thing wrong.

The layers are the network and TLS, the clock, OAuth, and IPP. Each check returns a sentence for the
administrator, or an empty string if it passes. None starts a visit or makes a subscription.
"""

import socket
import ssl
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import httpx
from django.utils import timezone

from govprint.guest import oauth_client
from govprint.guest.connection import infrastructure_printer
from govprint.guest.oauth_client import HomeUnavailable, OAuthError
from govprint.http.client import CONNECT_SECONDS, http_client
from govprint.ipp.client import http_url
from govprint.ipp.codes import GroupTag, Operation, Status
from govprint.ipp.errors import IppError, TransportError
from govprint.partners.models import Home

MAX_SKEW_SECONDS = 120
# The operations that a home must support for us to print its people's jobs.
NEEDED = (
    *(Operation.GET_JOBS, Operation.FETCH_JOB, Operation.ACKNOWLEDGE_JOB),
    *(Operation.FETCH_DOCUMENT, Operation.ACKNOWLEDGE_DOCUMENT),
    *(Operation.UPDATE_DOCUMENT_STATUS, Operation.UPDATE_JOB_STATUS),
    *(Operation.CREATE_PRINTER_SUBSCRIPTIONS, Operation.RENEW_SUBSCRIPTION),
    *(Operation.CANCEL_SUBSCRIPTION, Operation.GET_NOTIFICATIONS),
)
# OpenSSL's X509_V_ERR_ numbers.
_NOT_YET_VALID, _EXPIRED, _WRONG_HOST, _WRONG_ADDRESS = 9, 10, 62, 64


def problem_with(home: Home) -> str:
    """Returns a sentence that starts with what is wrong, or an empty string if all is well."""
    checks: list[Callable[[Home], str]] = [_reach, _clock, _oauth, _ipp]
    return next(filter(None, (check(home) for check in checks)), "")


def _reach(home: Home) -> str:
    for url in (home.url, http_url(home.infrastructure_uri)):
        host, port = urlsplit(url).hostname or "", urlsplit(url).port or 443
        try:
            with socket.create_connection((host, port), CONNECT_SECONDS) as plain:
                home.tls_context().wrap_socket(plain, server_hostname=host).close()
        except (socket.gaierror, UnicodeError):
            return f"Name: {host} is not found in the DNS. Check its spelling."
        except ssl.SSLCertVerificationError as error:
            return _certificate_problem(error, host)
        except ssl.SSLError as error:
            return f"TLS: {host}:{port} offers no TLS that we accept ({error.reason})."
        except OSError as error:
            return f"Connection: {host}:{port} does not answer ({error}). Check port and firewall."
    return ""


def _certificate_problem(error: ssl.SSLCertVerificationError, host: str) -> str:
    if error.verify_code in (_WRONG_HOST, _WRONG_ADDRESS):
        return f"Name: its certificate is not for {host}. Use the name that the certificate has."
    if error.verify_code in (_NOT_YET_VALID, _EXPIRED):
        return f"Certificate: by our clock, its {error.verify_message}. Check both."
    return (
        f"Certificate: we do not trust it ({error.verify_message}). "
        "Enter the certificate of the authority that signed it."
    )


def _clock(home: Home) -> str:
    try:
        with http_client(home.tls_context()) as http, http.stream("HEAD", home.url) as response:
            theirs = parsedate_to_datetime(response.headers["Date"])
            skew = round((theirs - timezone.now()).total_seconds())
    except (httpx.HTTPError, KeyError, TypeError, ValueError):
        return ""  # It need not say, and any other fault shows in the next check.
    if abs(skew) <= MAX_SKEW_SECONDS:
        return ""
    direction = "ahead of" if skew > 0 else "behind"
    return f"Clock: its clock is {abs(skew):,} seconds {direction} ours. Set both by NTP."


def _oauth(home: Home) -> str:
    """Checks the metadata, and tries our credentials with a made-up code, which starts nothing."""
    try:
        endpoints = oauth_client.discover(home)
    except (HomeUnavailable, OAuthError) as error:
        return f"OAuth: its metadata cannot be used, because {error}."
    try:
        oauth_client.request_token(home, endpoints.token, "connection-test")
    except OAuthError as error:
        if error.code in ("invalid_client", "unauthorized_client"):
            return "Credentials: it refuses our client ID, secret or certificate."
    except HomeUnavailable as error:
        if home.certificate:  # A refused certificate only breaks the connection.
            return f"Credentials: it may not have registered our certificate, because {error}."
        return f"OAuth: its token endpoint cannot be used, because {error}."
    return ""


def _ipp(home: Home) -> str:
    """Checks that the home supports the operations that we need, and takes our credentials.

    Anyone may ask for a printer's attributes, so the credentials are tried by asking for the events
    of a made-up subscription. "Not found" means that they were accepted.
    """
    try:
        with infrastructure_printer(home) as printer:
            asking = {"requested-attributes": "operations-supported"}
            said = printer.send(Operation.GET_PRINTER_ATTRIBUTES, asking).group(GroupTag.PRINTER)
            supported = said.lenient("operations-supported", int)
            if missing := [each.label for each in NEEDED if each not in supported]:
                return f"Missing operation: it does not support {', '.join(missing)}."
            try:
                printer.send(Operation.GET_NOTIFICATIONS, {"notify-subscription-ids": 2**31 - 1})
            except IppError as error:
                if error.status != Status.NOT_FOUND:
                    raise
    except IppError as error:
        refused = (Status.NOT_AUTHENTICATED, Status.NOT_AUTHORIZED, Status.FORBIDDEN)
        subject = "Credentials" if error.status in refused else "IPP"
        return f"{subject}: its Infrastructure Printer says: {error.message}"
    except TransportError as error:
        return f"IPP: its Infrastructure Printer cannot be used, because {error}."
    return ""
