"""Sends the kit's HTTP requests, and records each as an `Exchange`, whatever becomes of it.

A time-out on each read would let a peer that drips its answer hold the kit for ever. So a request
runs in a thread, and the kit gives up on that thread when the time for the whole answer is over.
A request that the home calls busy is sent again, for as long as the kit would wait for an event.
"""

import ssl
import threading
import time
import warnings
from enum import Enum, auto
from pathlib import Path

import httpx

from govprint.conformance.certificates import issue
from govprint.conformance.checks import Stopped
from govprint.conformance.exchanges import Body, Exchange
from govprint.conformance.home.target import Target
from govprint.conformance.redaction import Secrets
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import SLOW_DOWN
from govprint.ipp.codes import Status

MOST_OCTETS = 64 * 2**20
MOST_SILENCES = 3


class Tls(Enum):
    """How a request connects."""

    USUAL = auto()
    NO_CERTIFICATE = auto()
    UNKNOWN_CERTIFICATE = auto()
    OBSOLETE = auto()
    """TLS 1.0 or 1.1. Nothing secret may be sent this way."""
    FOUNDATION = auto()
    """Only P-256, and under TLS 1.2 only ECDHE with AES-GCM."""


class Connection:
    def __init__(self, target: Target, secrets: Secrets, timing: Timing, folder: Path) -> None:
        self.exchanges: list[Exchange] = []
        self._target, self._secrets, self._timing, self._folder = target, secrets, timing, folder
        self._seconds = timing.answer
        self._busy_until: float | None = None
        self._clients: dict[Tls, httpx.Client] = {}
        self._silences = 0

    def close(self) -> None:
        for client in self._clients.values():
            client.close()

    def send(
        self, url: str, request: Body | None = None, tls: Tls = Tls.USUAL, *, chunked: bool = False
    ) -> Exchange:
        """Sends a POST, or a GET if there is no `request`. It raises only `Stopped`."""
        while _is_busy(exchange := self._send_once(url, request, tls, chunked)):
            # One spell of being busy is waited for once, however many requests meet it.
            self._busy_until = self._busy_until or time.monotonic() + self._timing.event
            if time.monotonic() > self._busy_until:
                return exchange
            time.sleep(self._timing.pause)
        self._busy_until = None
        return exchange

    def _send_once(self, url: str, request: Body | None, tls: Tls, chunked: bool) -> Exchange:
        if self._silences >= MOST_SILENCES:
            raise Stopped(f"The home left {MOST_SILENCES} requests unanswered.")
        if tls not in self._clients:
            self._clients[tls] = self._client(tls)
        method, request = "POST" if request else "GET", request or Body()
        if chunked:
            request.headers["transfer-encoding"] = "chunked"
        exchange = Exchange(method, url, request)
        thread = threading.Thread(target=self._post, args=(self._clients[tls], exchange))
        thread.daemon = True
        thread.start()
        thread.join(self._seconds)
        if thread.is_alive():
            self._silences += 1
            error = f"the answer took more than {self._seconds:g} seconds"
            exchange = Exchange(method, url, request, error=error)
        self.exchanges.append(exchange)
        self._secrets.learn(exchange)
        return exchange

    def _post(self, client: httpx.Client, exchange: Exchange) -> None:
        headers, octets = exchange.request.headers, exchange.request.octets
        content = iter([octets[:9], octets[9:]]) if "transfer-encoding" in headers else octets
        give_up_at, answer = time.monotonic() + 2 * self._seconds, bytearray()
        try:
            with client.stream(
                exchange.method, exchange.url, headers=headers, content=content
            ) as r:
                for chunk in r.iter_raw():
                    answer += chunk
                    if len(answer) > MOST_OCTETS or time.monotonic() > give_up_at:
                        raise ValueError(f"the answer is over {MOST_OCTETS // 2**20} MB")
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            exchange.error = _explained(error)
        else:
            exchange.answer = Body(dict(r.headers), bytes(answer))
            exchange.status, exchange.http_version = r.status_code, r.http_version

    def _client(self, tls: Tls) -> httpx.Client:
        return httpx.Client(
            verify=self._context(tls),
            proxy=self._target.proxy or None,
            trust_env=self._target.uses_environment and not self._target.proxy,
            timeout=2 * self._seconds,
            # A home may close a connection unannounced, which must not fail the next request.
            limits=httpx.Limits(max_keepalive_connections=0),
            headers={"User-Agent": "govprint-conformance", "Accept-Encoding": "identity"},
        )

    def _context(self, tls: Tls) -> ssl.SSLContext:
        target = self._target
        context = ssl.create_default_context(cafile=target.ca_file)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        if tls == Tls.UNKNOWN_CERTIFICATE:
            issue(path := self._folder / "unknown-client.pem", "unknown.invalid")
            context.load_cert_chain(path)
            path.unlink()
        elif target.certificate and tls != Tls.NO_CERTIFICATE:
            context.load_cert_chain(target.certificate, target.key)
        if tls == Tls.FOUNDATION:
            context.set_ciphers("ECDHE+AESGCM")
            context.set_ecdh_curve("prime256v1")
        elif tls == Tls.OBSOLETE:
            context.set_ciphers("ALL:@SECLEVEL=0")
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                context.minimum_version = ssl.TLSVersion.TLSv1
                context.maximum_version = ssl.TLSVersion.TLSv1_1
        return context


def _is_busy(exchange: Exchange) -> bool:
    if exchange.status in (429, 503):
        return exchange.oauth_error != SLOW_DOWN
    return exchange.response.code in (Status.BUSY, Status.SERVICE_UNAVAILABLE)


def _explained(error: Exception) -> str:
    said = str(error) or type(error).__name__
    if "CERTIFICATE_VERIFY_FAILED" in said:
        return f"its certificate is not trusted, which --ca-file may put right ({said})"
    if isinstance(error, httpx.ProxyError):
        return f"the proxy refused the connection ({said})"
    if isinstance(error, httpx.RemoteProtocolError):
        return f"it did not answer in HTTP ({said})"
    return f"cannot connect ({said})" if isinstance(error, httpx.ConnectError) else said
