"""The HTTP client for the requests that we make to a printer, a partner or a webhook.

No peer is trusted to answer promptly or briefly. `paced_transport.py` enforces the limits. A
request that may leave the department takes its client from `outbound.py` instead.
"""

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
    """Returns a client that goes only where it is sent, with no redirects and no proxy.

    It asks for answers that are not compressed. `credentials` are for HTTP Basic, `seconds` is the
    time-out, and `document_bytes` lets an answer be that much longer than MAX_ANSWER_BYTES.
    """
    return client_over(PacedTransport(tls, MAX_ANSWER_BYTES + document_bytes), credentials, seconds)


def client_over(
    transport: httpx.BaseTransport, credentials: tuple[str, str] | None, seconds: float
) -> httpx.Client:
    return httpx.Client(
        transport=transport,
        auth=credentials,
        trust_env=False,
        timeout=httpx.Timeout(seconds, connect=CONNECT_SECONDS),
        headers={"User-Agent": "govprint", "Accept-Encoding": "identity"},
    )


def read_limited(response: httpx.Response, max_bytes: int = 64 * 1024) -> bytes:
    """Reads a small, streamed answer from a peer that is not trusted to end it.

    Raises httpx.ReadError beyond `max_bytes`. It never decompresses, so the limit bounds memory.
    """
    body = b""
    for chunk in response.iter_raw():
        body += chunk
        if len(body) > max_bytes:
            raise httpx.ReadError("the answer is too long")
    return body
