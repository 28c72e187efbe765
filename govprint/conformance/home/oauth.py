"""The device grant (RFC 8628), as a client that takes any fair reading of it."""

import re
import secrets
import time
from dataclasses import dataclass
from enum import Enum
from itertools import product
from urllib.parse import quote_plus, urlencode, urlsplit

from govprint.conformance.addresses import is_url
from govprint.conformance.checks import Stopped
from govprint.conformance.exchanges import Body, Exchange
from govprint.conformance.home.connection import Connection, Tls
from govprint.conformance.home.evidence import Evidence
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import DEVICE_GRANT, PENDING, SLOW_DOWN, basic

DEVICE_NAME = "Conformance kit"
_ENDPOINTS = ("device_authorization_endpoint", "token_endpoint")
_ADVICE = {
    "invalid_client": "It refused the kit's client ID or secret.",
    "invalid_scope": "Give the scope that it needs as --scope.",
}


class Secret(Enum):
    """How the client secret travels, with what the report says of a home that needs that."""

    BASIC = ""
    FORM = "It takes the client secret only in the form."
    RAW_BASIC = "It takes the client secret only without the form encoding of RFC 6749."


@dataclass
class Code:
    exchange: Exchange
    interval: float
    expires_at: float
    next_poll_at: float = 0

    def field(self, *names: str) -> str:
        return string_in(self.exchange, *names)


def string_in(exchange: Exchange, *names: str) -> str:
    """Returns the first of these fields that a successful JSON answer has as printable text."""
    values = (exchange.answer.json.get(name) for name in names if exchange.status == 200)
    return next((each for each in values if isinstance(each, str) and each.isprintable()), "")


def seconds_in(exchange: Exchange, name: str) -> float | None:
    """Returns a number of seconds, which some servers send as a string."""
    given = str(exchange.answer.json.get(name))
    return float(given) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", given) else None


class AuthorizationServer:
    def __init__(self, connection: Connection, evidence: Evidence, timing: Timing) -> None:
        self._connection, self._evidence, self._timing = connection, evidence, timing
        self._target = target = evidence.target
        self.device_endpoint, self.token_endpoint = target.device_endpoint, target.token_endpoint
        self._scope = target.scope
        self._secret, self._names_printer = Secret.BASIC, True

    def discover(self) -> None:
        """Fills in the endpoints that were not given, from metadata wherever it is published."""
        readings = self._evidence.readings
        if self.device_endpoint and self.token_endpoint:
            readings.append(
                "Its OAuth endpoints were given to the kit, and not read from metadata."
            )
            return
        for url in _metadata_urls(self._target.url):
            found = self._connection.send(url)
            if not found.status:
                raise Stopped(found.outcome)
            metadata = found.answer.json if found.status == 200 else {}
            aliases = metadata.get("mtls_endpoint_aliases")
            if self._target.certificate and isinstance(aliases, dict):
                metadata = metadata | aliases
            device, token = (str(metadata.get(name, "")) for name in _ENDPOINTS)
            device, token = self.device_endpoint or device, self.token_endpoint or token
            if device and token:
                self._evidence.seen["metadata"] = found
                if not (is_url(device, "https") and is_url(token, "https")):
                    raise Stopped("Its metadata names an OAuth endpoint that is not an HTTPS URL.")
                self.device_endpoint, self.token_endpoint = device, token
                readings.append(f"It publishes its OAuth endpoints at {url}.")
                return
        raise Stopped(
            f"No metadata at {self._target.url} names both OAuth endpoints. The paper does not "
            "require any, so give --device-endpoint and --token-endpoint."
        )

    def first_code(self, advertised_scope: str) -> Code:
        """Asks for a code, and finds out which secret, scope and parameters the home wants."""
        readings, refused = self._evidence.readings, []
        credentials = self._target.client_id + self._target.client_secret
        is_plain = quote_plus(credentials) == credentials
        ways = [way for way in Secret if not (is_plain and way == Secret.RAW_BASIC)]
        scopes = dict.fromkeys((self._scope, self._scope or advertised_scope))
        for self._names_printer, self._scope, self._secret in product((True, False), scopes, ways):
            exchange = self._evidence.seen["code"] = self._ask()
            if exchange.status == 200:
                readings += [f"The kit asked for the scope {self._scope}."] * bool(self._scope)
                readings += filter(None, [self._secret.value])
                if not self._names_printer:
                    readings.append("It refuses a request for a code that names the printer.")
                return self._code(exchange)
            refused.append(exchange)
        self._evidence.seen["code"] = refused[0]
        advice = _ADVICE.get(refused[0].oauth_error, "")
        raise Stopped(f"The home gave no device code. {advice}".strip())

    def new_code(self) -> Code:
        return self._code(self._ask())

    def try_wrong_secret(self) -> None:
        seen, secret = self._evidence.seen, secrets.token_hex(16)
        seen["wrong secret"] = self._post(self.device_endpoint, {"scope": self._scope}, secret)
        if device_code := string_in(seen["wrong secret"], "device_code"):
            form = {"grant_type": DEVICE_GRANT, "device_code": device_code}
            seen["wrong secret poll"] = self._post(self.token_endpoint, form, secret)

    def poll(self, code: Code) -> Exchange:
        """Polls once, no sooner than the home allows."""
        time.sleep(max(code.next_poll_at - time.monotonic(), 0))
        form = {"grant_type": DEVICE_GRANT, "device_code": code.field("device_code")}
        exchange = self._post(self.token_endpoint, form)
        if exchange.oauth_error == SLOW_DOWN:
            code.interval += self._timing.slow_down
        code.next_poll_at = time.monotonic() + code.interval
        return exchange

    def decision(self, code: Code) -> Exchange:
        """Polls until the person has decided or the time is up. Returns the last answer."""
        give_up_at = time.monotonic() + self._timing.wait
        while (exchange := self.poll(code)).oauth_error in (PENDING, SLOW_DOWN):
            if code.next_poll_at > give_up_at:
                break
        return exchange

    def _ask(self) -> Exchange:
        # These are not in the paper. A server should ignore them, but some refuse the request.
        printer = {"output_device_uuid": self._evidence.device_uuid}
        printer["output_device_name"] = DEVICE_NAME
        more = printer if self._names_printer else {}
        return self._post(self.device_endpoint, {"scope": self._scope, **more})

    def _code(self, exchange: Exchange) -> Code:
        if not (string_in(exchange, "device_code") and string_in(exchange, "user_code")):
            raise Stopped(f"The home gave no device code. {exchange.outcome}")
        interval = seconds_in(exchange, "interval")
        # A wild interval must not hold the kit for longer than it would wait anyway.
        interval = min(5 if interval is None else max(interval, 0.01), max(self._timing.wait, 5))
        life = seconds_in(exchange, "expires_in") or float("inf")
        return Code(exchange, interval, time.monotonic() + life)

    def _post(self, url: str, fields: dict[str, str], wrong_secret: str = "") -> Exchange:
        client_id, secret = self._target.client_id, wrong_secret or self._target.client_secret
        headers = {
            "content-type": "application/x-www-form-urlencoded",
            "accept": "application/json",
        }
        form = {name: value for name, value in fields.items() if value} | {"client_id": client_id}
        if secret and self._secret == Secret.FORM:
            form["client_secret"] = secret
        elif secret and self._secret == Secret.RAW_BASIC:
            headers["authorization"] = basic(client_id, secret)
        elif secret:
            headers["authorization"] = basic(quote_plus(client_id), quote_plus(secret))
        tls = Tls.NO_CERTIFICATE if wrong_secret else Tls.USUAL
        return self._connection.send(url, Body(headers, urlencode(form).encode()), tls)


def _metadata_urls(issuer: str) -> list[str]:
    """RFC 8414 puts the issuer's path after the well-known name, and OpenID Connect before it."""
    parts = urlsplit(issuer.rstrip("/"))
    urls = [
        parts._replace(path=path).geturl()
        for name in ("/.well-known/oauth-authorization-server", "/.well-known/openid-configuration")
        for path in (name + parts.path, parts.path + name)
    ]
    return list(dict.fromkeys(urls))
