"""Reads requests and sends responses as ASGI messages, for code that runs outside Django."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from typing import Any

from govprint.crypto.certificates import fingerprint, first_certificate

Scope = dict[str, Any]
Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Mapping[str, Any]], Awaitable[None]]

ROUTE = "govprint.route"
"""The key in the scope under which a handler leaves a name for the request that is safe to log."""


class HungUp(Exception):
    """The client left before it had sent its whole request, or while it waited for the answer."""


def header(scope: Scope, name: bytes) -> str:
    """Returns the first value of a header, or "". Give the name in lower case."""
    for key, value in scope["headers"]:
        if key == name:
            return str(value, "latin-1")
    return ""


def client_fingerprint(scope: Scope) -> str:
    """Returns the fingerprint of the client's certificate, or "" if it presented none.

    The client has proved that it holds the certificate's key. It comes from ASGI's TLS extension.
    """
    chain = scope.get("extensions", {}).get("tls", {}).get("client_cert_chain")
    return fingerprint(first_certificate(chain[0])) if chain else ""


def declared_length(scope: Scope) -> int:
    """Returns the Content-Length, or 0 if it is missing or is not a number."""
    given = header(scope, b"content-length").strip()
    return int(given) if given.isdecimal() else 0


async def body_of(receive: Receive) -> AsyncIterator[bytes]:
    """Yields the request's body as it arrives. Raises HungUp if the client leaves first."""
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise HungUp
        yield message.get("body", b"")
        if not message.get("more_body"):
            return


async def until_hung_up(receive: Receive) -> None:
    """Waits for the client to disconnect, and discards whatever else it sends."""
    while (await receive())["type"] != "http.disconnect":
        pass


async def start_response(
    send: Send, status: int, media_type: str, length: int, headers: Iterable[tuple[str, str]] = ()
) -> None:
    fields = [("content-type", media_type), ("content-length", str(length)), *headers]
    encoded = [(name.encode(), value.encode()) for name, value in fields]
    await send({"type": "http.response.start", "status": status, "headers": encoded})


async def respond(
    send: Send, status: int, media_type: str, body: bytes, headers: Iterable[tuple[str, str]] = ()
) -> None:
    """Sends a whole response."""
    await start_response(send, status, media_type, len(body), headers)
    await send({"type": "http.response.body", "body": body})
