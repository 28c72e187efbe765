"""The HTTP client for every request that we make, to a printer, a partner or a webhook."""

import ssl

import httpx

from govprint.http.paced_transport import PacedTransport

CONNECT_SECONDS = 5
ANSWER_SECONDS = 60
MAX_ANSWER_BYTES = 2 * 1024**2


def http_client(
    tls: ssl.SSLContext,
    credentials: tuple[str, str] | None = None,
    seconds: float = ANSWER_SECONDS,
    document_bytes: int = 0,
) -> httpx.Client:
    """A client that goes only where it is sent: no redirects, and no compressed answers."""
    return httpx.Client(
        transport=PacedTransport(tls, MAX_ANSWER_BYTES + document_bytes),
        auth=credentials,
        trust_env=False,
        timeout=httpx.Timeout(seconds, connect=CONNECT_SECONDS),
        headers={"User-Agent": "govprint", "Accept-Encoding": "identity"},
    )


def read_limited(response: httpx.Response, max_bytes: int = 64 * 1024) -> bytes:
    """A small answer from a peer that is not trusted to end it."""
    body = b""
    for chunk in response.iter_raw():
        body += chunk
        if len(body) > max_bytes:
            raise httpx.ReadError("the answer is too long")
    return body
