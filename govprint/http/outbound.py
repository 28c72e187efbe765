"""Requests that leave the department, through its outbound proxy if it has one.

Each request is routed by its own URL, so one client can reach both a host that is excepted and one
that is not. Through the proxy, the peer's certificate is checked as ever, except that the proxy's
authority is trusted as well. A failure of the proxy is an `httpx.ProxyError` that names it and says
why, and means that none of the request was sent. HTTP_PROXY and its kin are never read here.
"""

import ssl

import httpx
from django.conf import settings

from govprint.http.client import ANSWER_SECONDS, MAX_ANSWER_BYTES, client_over, http_client
from govprint.http.paced_transport import PacedTransport
from govprint.http.proxy_settings import Proxy
from govprint.http.tls import also_trusting
from govprint.http.tunnel import TunnelBackend
from govprint.ipp.client import http_url


def outside_client(
    tls: ssl.SSLContext,
    credentials: tuple[str, str] | None = None,
    seconds: float = ANSWER_SECONDS,
    document_bytes: int = 0,
) -> httpx.Client:
    """Returns a client like `http_client`, which uses the proxy for any host that is not excepted.

    Take `tls` from `shared_context`, or the proxy's authority cannot be added to it.
    """
    if settings.OUTBOUND_PROXY is None:
        return http_client(tls, credentials, seconds, document_bytes)
    transport = RoutedTransport(settings.OUTBOUND_PROXY, tls, MAX_ANSWER_BYTES + document_bytes)
    return client_over(transport, credentials, seconds)


def proxy_for(url: str) -> str:
    """Returns the proxy's address without credentials, or "" if this URL or IPP URI goes direct."""
    proxy: Proxy | None = settings.OUTBOUND_PROXY
    try:
        return proxy.address if proxy and _carries(proxy, httpx.URL(http_url(url))) else ""
    except (httpx.InvalidURL, KeyError, ValueError):
        return ""  # No request can be made to it at all.


def printer_client(tls: ssl.SSLContext, seconds: float) -> httpx.Client:
    """Returns a client for a printer, which goes direct unless the settings say otherwise."""
    use_proxy = settings.OUTBOUND_PROXY and settings.OUTBOUND_PROXY.for_printers
    return (outside_client if use_proxy else http_client)(tls, seconds=seconds)


class RoutedTransport(httpx.BaseTransport):
    """Sends each request direct or through the proxy, with the same limits on its answer."""

    def __init__(self, proxy: Proxy, tls: ssl.SSLContext, max_bytes: int) -> None:
        self._proxy = proxy
        self._direct = PacedTransport(tls, max_bytes)
        self._tunnelled = PacedTransport(
            also_trusting(tls, proxy.authorities), max_bytes, TunnelBackend(proxy)
        )

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        if not _carries(self._proxy, request.url):
            return self._direct.handle_request(request)
        try:
            return self._tunnelled.handle_request(request)
        except httpx.ConnectError as error:
            # The tunnel is open but TLS failed, perhaps because the proxy inspects it.
            route = f"through the outbound proxy {self._proxy.address}"
            raise httpx.ConnectError(f"{error}, {route}") from error

    def close(self) -> None:
        self._direct.close()
        self._tunnelled.close()


def _carries(proxy: Proxy, url: httpx.URL) -> bool:
    port = url.port or (443 if url.scheme == "https" else 80)
    return proxy.carries(url.scheme, url.raw_host.decode("ascii"), port)
