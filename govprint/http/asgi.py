"""ASGI's messages, as a request body to read and a response to send."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from typing import Any

from govprint.crypto.certificates import fingerprint, first_certificate

Scope = dict[str, Any]
Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Mapping[str, Any]], Awaitable[None]]

ROUTE = "govprint.route"
"""Where in the scope a handler leaves a name for the request that is safe to log."""


class HungUp(Exception):
    """The client left before it had sent its whole request."""


def header(scope: Scope, name: bytes) -> str:
    for key, value in scope["headers"]:
        if key == name:
            return str(value, "latin-1")
    return ""


def client_fingerprint(scope: Scope) -> str:
    """Of the certificate whose key the client has proved that it holds (ASGI's TLS extension)."""
    chain = scope.get("extensions", {}).get("tls", {}).get("client_cert_chain")
    return fingerprint(first_certificate(chain[0])) if chain else ""


def declared_length(scope: Scope) -> int:
    given = header(scope, b"content-length").strip()
    return int(given) if given.isdecimal() else 0


async def body_of(receive: Receive) -> AsyncIterator[bytes]:
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise HungUp
        yield message.get("body", b"")
        if not message.get("more_body"):
            return


async def until_hung_up(receive: Receive) -> None:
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
    await start_response(send, status, media_type, len(body), headers)
    await send({"type": "http.response.body", "body": body})
