"""uvicorn's HTTP protocol, with deadlines for slow clients and with the client's certificate.

A connection has one timer, which aborts it. A request's head must arrive whole within HEAD_SECONDS.
Its body may take any time, as long as it never pauses for BODY_SILENCE_SECONDS. No timer runs once
the request is complete, so an answer can be as slow as a long poll needs.

A client's certificate is put in each request's scope, as ASGI's TLS extension.
"""

import asyncio
import ssl
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

HEAD_SECONDS = 20
MAX_HEAD_BYTES = 64 * 1024
# This is long because CUPS sends a document only as fast as its filters make it.
BODY_SILENCE_SECONDS = 300
_UNCHANGED = -1


class Protocol(HttpToolsProtocol):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.closed = asyncio.Event()
        self._deadline: asyncio.TimerHandle | None = None
        # How much of a request's head has arrived, or None while its body is arriving.
        self._head_bytes: int | None = 0
        self._chain: list[str] = []
        # The parser's callbacks leave here the deadline that they call for. It is set once, after
        # them, because a small request would otherwise start and cancel three timers.
        self._next_deadline: int | None = _UNCHANGED

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        tls = transport.get_extra_info("ssl_object")
        if tls and (presented := tls.getpeercert(binary_form=True)):
            self._chain = [ssl.DER_cert_to_PEM_cert(presented)]
        self._allow(HEAD_SECONDS)

    def connection_lost(self, exc: Exception | None) -> None:
        self._allow(None)
        self.closed.set()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._next_deadline = HEAD_SECONDS if self._deadline is None else _UNCHANGED
        was_in_head = self._head_bytes is not None
        super().data_received(data)
        if self._next_deadline != _UNCHANGED:
            self._allow(self._next_deadline)
        if was_in_head and self._head_bytes is not None and self._deadline:
            self._head_bytes += len(data)
            if self._head_bytes > MAX_HEAD_BYTES:
                self.transport.abort()

    def on_message_begin(self) -> None:
        super().on_message_begin()
        if self._chain:
            extensions: Any = {"tls": {"client_cert_chain": self._chain}}
            self.scope["extensions"] = extensions

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        self._next_deadline = BODY_SILENCE_SECONDS
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._next_deadline = BODY_SILENCE_SECONDS
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        self._next_deadline = None
        super().on_message_complete()

    def _allow(self, seconds: int | None) -> None:
        """Replaces the deadline with one that many seconds away, or with none."""
        if self._deadline:
            self._deadline.cancel()
        self._deadline = self.loop.call_later(seconds, self.transport.abort) if seconds else None
