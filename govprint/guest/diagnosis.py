"""Tests the connection to a home as far as that can be done without a person.

It goes one layer at a time: the network and TLS, the clock, OAuth, and then IPP, which is in
`ipp_diagnosis.py`. It asks for a real device code, which nobody enters and which then expires. Only
a token would show the rest, so the findings also say what is left for a test print to prove.
"""

import socket
import ssl
import uuid
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import httpx
from django.conf import settings
from django.utils import timezone

from govprint.documents.media import LABELS
from govprint.documents.ticket import FINISHINGS
from govprint.guest import oauth_client
from govprint.guest.dialect import recall
from govprint.guest.failures import root_cause
from govprint.guest.findings import Findings
from govprint.guest.ipp_diagnosis import examine_printer
from govprint.guest.oauth_answers import HomeUnavailable, NotOAuth, OAuthError
from govprint.guest.oauth_client import NoMetadata
from govprint.guest.oauth_metadata import Endpoints, EndpointsElsewhere
from govprint.http.client import CONNECT_SECONDS
from govprint.http.outbound import outside_client, proxy_for
from govprint.ipp.client import http_url
from govprint.ipp.text import clean_text
from govprint.partners.models import Home
from govprint.printers.models import Printer

MAX_SKEW_SECONDS = 120
# OpenSSL's X509_V_ERR_ numbers.
_NOT_YET_VALID, _EXPIRED, _WRONG_HOST, _WRONG_ADDRESS = 9, 10, 62, 64
_NEEDS_A_PERSON = (
    "That a person can confirm a code, and that its printer accepts the token which follows.",
    "That it hands over their documents with their print options, and takes our reports on them.",
)


def examine(home: Home) -> Findings:
    found = Findings()
    entered = [home.device_authorization_endpoint, home.token_endpoint]
    urls = [*(url or home.url for url in entered), http_url(home.infrastructure_uri)]
    for origin in dict.fromkeys(f"https://{urlsplit(url).netloc}/" for url in urls):
        _reach(home, origin, found)
    if not found.problems:
        # IPP goes first, since the printer may say which scope to ask for.
        at_printer = Findings()
        examine_printer(home, _stand_in_printer(), at_printer)
        _oauth(home, found)
        for name in ("problems", "doubts", "proved", "unproved"):
            getattr(found, name).extend(getattr(at_printer, name))
    found.unproved += _NEEDS_A_PERSON
    return found


def problem_with(home: Home) -> str:
    """Returns a sentence that starts with what is wrong, or an empty string if nothing is found."""
    return next(iter(examine(home).problems), "")


def _stand_in_printer() -> Printer:
    """Returns an unsaved printer to name in the test, which is the same one every time."""
    return Printer(
        name="Connection test",
        uuid=uuid.uuid5(uuid.NAMESPACE_URL, settings.SERVICE_URL),
        color=True,
        duplex=True,
        media=list(LABELS),
        finishings=list(FINISHINGS),
    )


def _reach(home: Home, origin: str, found: Findings) -> None:
    """Connects to one host by the route that a visit would take, and reads its clock."""
    date, address = "", urlsplit(origin).netloc
    try:
        with (
            outside_client(home.tls_context(), seconds=CONNECT_SECONDS) as http,
            http.stream("HEAD", origin) as response,
        ):
            date = response.headers.get("Date", "")
    except httpx.ProxyError as error:
        found.problems.append(f"Proxy: {error}. Check the outbound proxy's settings and rules.")
        return
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.InvalidURL, UnicodeError) as error:
        found.problems.append(_connection_problem(error, origin))
        return
    except httpx.HTTPError:
        pass  # It need not answer HEAD, and any other fault shows in a later check.
    route = f", through the proxy {proxy}" if (proxy := proxy_for(origin)) else ""
    found.proved.append(f"{address} answers over TLS{route}, with a certificate that we trust.")
    try:
        skew = round((parsedate_to_datetime(date) - timezone.now()).total_seconds())
    except (TypeError, ValueError):
        return
    if abs(skew) > MAX_SKEW_SECONDS:
        how = f"{abs(skew):,} seconds {'ahead of' if skew > 0 else 'behind'}"
        found.problems.append(f"Clock: the clock of {address} is {how} ours. Set both by NTP.")


def _connection_problem(error: Exception, origin: str) -> str:
    cause, parts = root_cause(error), urlsplit(origin)
    host, address = parts.hostname, f"{parts.hostname}:{parts.port or 443}"
    if isinstance(cause, socket.gaierror | UnicodeError | httpx.InvalidURL):
        return f"Name: {host} is not found in the DNS. Check its spelling."
    if not isinstance(cause, ssl.SSLError):
        return f"Connection: {address} does not answer ({error}). Check port and firewall."
    if not isinstance(cause, ssl.SSLCertVerificationError):
        return f"TLS: {address} offers no TLS that we accept ({cause.reason})."
    if cause.verify_code in (_WRONG_HOST, _WRONG_ADDRESS):
        return f"Name: its certificate is not for {host}. Use the name that the certificate has."
    if cause.verify_code in (_NOT_YET_VALID, _EXPIRED):
        return f"Certificate: by our clock, its {cause.verify_message}. Check both."
    return (
        f"Certificate: we do not trust it at {address} ({cause.verify_message}). "
        "Enter the certificate of the authority that signed it."
    )


def _oauth(home: Home, found: Findings) -> None:
    try:
        endpoints = oauth_client.discover(home)
    except EndpointsElsewhere as error:
        found.offered_endpoints = error.offered
        found.problems.append(
            f"OAuth: {error}. Our secret would go to {' and '.join(error.offered.values())}. "
            "If that is right, accept it, or enter it in the home's endpoint fields."
        )
    except HomeUnavailable as error:
        named = (recall(home, "printer") or {}).get("authorization_server", "")
        is_news = isinstance(error, NoMetadata) and named.rstrip("/") not in (
            "",
            home.url.rstrip("/"),
        )
        found.problems.append(
            f"OAuth: we cannot find its endpoints, because {error}. "
            + (f"Its printer names {named} as its issuer. " if is_news else "")
            + "Correct its URL, or enter its device authorization endpoint and its token endpoint."
        )
    else:
        _try_the_grant(home, endpoints, found)


def _try_the_grant(home: Home, endpoints: Endpoints, found: Findings) -> None:
    """Asks for a device code, and polls with it once."""
    listed = endpoints.metadata.get("scopes_supported")
    scopes = [clean_text(str(each)) for each in listed] if isinstance(listed, list) else []
    step = "device authorization endpoint"
    try:
        codes = oauth_client.request_codes(home, _stand_in_printer())
        found.proved.append("It gave us a device code.")
        step = "token endpoint"
        oauth_client.request_token(home, codes.token_endpoint, codes.device_code)
        found.problems.append(
            "OAuth: it gave a token that nobody had confirmed. Tell its supplier."
        )
    except OAuthError as error:
        if step == "token endpoint" and error.code in ("authorization_pending", "slow_down"):
            found.proved.append("Its token endpoint knows us and that code, and awaits a person.")
            _check_scope(home, scopes, found)
        else:
            found.problems.append(_refusal_problem(error, step, scopes))
    except HomeUnavailable as error:
        # A refused certificate only breaks the connection.
        if home.certificate and not isinstance(error, NotOAuth) and error.__cause__:
            problem = f"Credentials: it may not have registered our certificate, because {error}."
        else:
            problem = f"OAuth: its {step} cannot be used, because {error}. Check that address."
        found.problems.append(problem)


def _refusal_problem(error: OAuthError, step: str, scopes: list[str]) -> str:
    if error.code in ("invalid_client", "unauthorized_client"):
        return (
            f"Credentials: it refuses our client ID, secret or certificate ({error}). "
            "Check them, and that it lets us use the device grant."
        )
    if "scope" in str(error).lower():
        choices = f" It lists {', '.join(scopes)}." if scopes else ""
        return f"Scope: it answered {error}. Enter the scope that its administrator gives.{choices}"
    return (
        f"OAuth: its {step} answered {error}. Ask its administrator what it needs, such as a scope."
    )


def _check_scope(home: Home, scopes: list[str], found: Findings) -> None:
    """Doubts the scope if the metadata does. Some servers check it only once a person signs in."""
    used = (home.scope or (recall(home, "printer") or {}).get("scope", "")).split()
    if scopes and not (used and set(used) <= set(scopes)):
        found.doubts.append(
            f"Scope: we ask for {' '.join(used) or 'none'}, and it lists {', '.join(scopes)}. "
            "If a test print is denied, enter the scope that its administrator gives."
        )
