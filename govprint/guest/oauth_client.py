"""The device grant (RFC 8628), as a client of a visitor's home.

`request_codes` starts a grant, and `visits.py` then calls `request_token` until the visitor has
decided. Each raises OAuthError for an answer that OAuth defines as an error, and HomeUnavailable
for any other failure. The home may be another supplier's, so every field of its answers is checked
before it is used. When we are the home, `govprint/home/oauth_views.py` answers.
"""

import json
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote_plus, urlsplit

import httpx

from govprint.http.client import CONNECT_SECONDS, http_client, read_limited
from govprint.ipp.client import http_url
from govprint.ipp.text import clean_text
from govprint.partners.models import Home
from govprint.printers.models import Printer

DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
# The defaults are for an answer that gives no time. Any time that it does give is capped.
DEFAULT_INTERVAL_SECONDS = 5
DEFAULT_TOKEN_SECONDS = 600
_LONGEST_SECONDS = 3600


class HomeUnavailable(Exception):
    """The home could not be reached, or its answer made no sense."""


class OAuthError(Exception):
    """The home answered with an OAuth error code, such as "authorization_pending"."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code


@dataclass(frozen=True)
class Endpoints:
    device_authorization: str
    token: str


@dataclass(frozen=True)
class DeviceCodes:
    """A new grant. The panel shows `user_code`, and we poll with the secret `device_code`.

    Both last for `seconds`, and `interval` is the number of seconds to leave between polls.
    """

    device_code: str
    user_code: str
    verification_uri: str
    verification_uri_complete: str
    seconds: int
    interval: int
    token_endpoint: str


@dataclass(frozen=True)
class Token:
    value: str
    seconds: int


def discover(home: Home) -> Endpoints:
    """Reads a home's endpoints from its metadata: the mutual TLS ones, if we have a certificate."""
    issuer = urlsplit(home.url.rstrip("/"))
    well_known = issuer._replace(path=f"/.well-known/oauth-authorization-server{issuer.path}")
    metadata = _exchange(home, well_known.geturl())
    if _text(metadata, "issuer").rstrip("/") != issuer.geturl():
        raise HomeUnavailable(f"it calls itself {clean_text(metadata['issuer'])}")
    aliases = metadata.get("mtls_endpoint_aliases")
    if home.certificate and isinstance(aliases, dict):
        metadata |= aliases
    names = ("device_authorization_endpoint", "token_endpoint")
    return Endpoints(*(_endpoint(metadata, name, home) for name in names))


def request_codes(home: Home, printer: Printer) -> DeviceCodes:
    """Starts a grant. It names the printer, so that the visitor can check it before confirming."""
    endpoints = discover(home)
    form = {
        "output_device_uuid": printer.uuid.urn,
        "output_device_name": printer.name,
        "output_device_location": printer.location,
    }
    answer = _exchange(home, endpoints.device_authorization, form)
    return DeviceCodes(
        device_code=_text(answer, "device_code"),
        user_code=clean_text(_text(answer, "user_code"), 64),
        verification_uri=_link(answer, "verification_uri"),
        verification_uri_complete=_link(answer, "verification_uri_complete"),
        seconds=_seconds(answer, "expires_in", DEFAULT_TOKEN_SECONDS),
        interval=_seconds(answer, "interval", DEFAULT_INTERVAL_SECONDS),
        token_endpoint=endpoints.token,
    )


def request_token(home: Home, endpoint: str, device_code: str) -> Token:
    """Polls once for the token. Until the visitor has confirmed, it raises OAuthError."""
    answer = _exchange(home, endpoint, {"grant_type": DEVICE_GRANT, "device_code": device_code})
    seconds = _seconds(answer, "expires_in", DEFAULT_TOKEN_SECONDS)
    return Token(_text(answer, "access_token"), seconds)


def _exchange(home: Home, url: str, form: dict[str, str] | None = None) -> dict[str, Any]:
    """Sends a GET, or with a form a POST under our credentials, and returns the JSON answer."""
    basic = (quote_plus(home.client_id), quote_plus(home.client_secret))
    try:
        with (
            http_client(home.tls_context(), basic if form and home.client_secret else None) as http,
            http.stream(
                "POST" if form else "GET",
                url,
                data=form and {**form, "client_id": home.client_id},
                timeout=2 * CONNECT_SECONDS,
            ) as response,
        ):
            answer = json.loads(read_limited(response))
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise HomeUnavailable(f"the connection failed: {error!r}") from error
    except (ValueError, RecursionError):
        answer = None
    if isinstance(answer, dict) and response.status_code == httpx.codes.OK:
        return answer
    if isinstance(answer, dict) and response.is_client_error and "error" in answer:
        raise OAuthError(clean_text(str(answer["error"])))
    raise HomeUnavailable(f"it answered HTTP {response.status_code}, which is not an OAuth answer")


def _text(answer: dict[str, Any], name: str) -> str:
    value = answer.get(name)
    if not isinstance(value, str) or not value or not value.isprintable():
        raise HomeUnavailable(f"its answer has no {name}")
    return value


def _endpoint(metadata: dict[str, Any], name: str, home: Home) -> str:
    """Returns an endpoint from the metadata, if its host and port are ones that we know.

    Our secret is sent there, and must go only to an address that our administrator entered.
    """
    endpoint = _text(metadata, name)
    entered = {urlsplit(url).netloc for url in (home.url, http_url(home.infrastructure_uri))}
    if not endpoint.startswith(tuple(f"https://{netloc}/" for netloc in entered)):
        raise HomeUnavailable(f"its {name} is not at {' or '.join(sorted(entered))}")
    return endpoint


def _link(answer: dict[str, Any], name: str) -> str:
    """Returns a link to show to the visitor, or an empty string unless it is HTTPS."""
    value = answer.get(name)
    return (
        clean_text(value, 1000) if isinstance(value, str) and value.startswith("https://") else ""
    )


def _seconds(answer: dict[str, Any], name: str, default: int) -> int:
    value = answer.get(name)
    return min(max(value, 1), _LONGEST_SECONDS) if isinstance(value, int) else default
