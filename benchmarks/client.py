"""The one client that drives both servers. It checks the IPP status of every answer."""

import asyncio
import ssl
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import httptools

from tests.support import wire


@dataclass(frozen=True)
class Target:
    port: int
    path: str
    tls: ssl.SSLContext
    authorization: str = ""

    def request(
        self, operation: str, *attributes: Any, groups: Any = (), data: bytes = b"", more: int = 0
    ) -> bytes:
        """`more` is the size of any document data that will be written after it."""
        uri = (wire.URI, "printer-uri", f"ipps://localhost:{self.port}{self.path}")
        body = wire.message(wire.OPERATIONS[operation], [uri, *attributes], groups) + data
        lines = [f"POST {self.path} HTTP/1.1", f"Host: localhost:{self.port}"]
        lines += ["Content-Type: application/ipp", f"Content-Length: {len(body) + more}"]
        lines += [f"Authorization: {self.authorization}"] if self.authorization else []
        return "\r\n".join([*lines, "", ""]).encode() + body


class Connection(asyncio.Protocol):
    def __init__(self) -> None:
        self._parser = httptools.HttpResponseParser(self)  # type: ignore[arg-type]
        self._body, self.received = bytearray(), 0
        self._writable = asyncio.Event()
        self._answer: asyncio.Future[bytes] = asyncio.Future()

    @classmethod
    async def to(cls, target: Target) -> Self:
        connection = cls()
        await asyncio.get_running_loop().create_connection(
            lambda: connection,
            "127.0.0.1",
            target.port,
            ssl=target.tls,
            server_hostname="localhost",
        )
        return connection

    async def ask(self, request: bytes, more: Iterable[bytes] = ()) -> bytes:
        """The answer, cut short after its first megabyte."""
        self._answer = asyncio.Future()
        self.transport.write(request)
        for chunk in more:
            await self._writable.wait()
            self.transport.write(chunk)
        async with asyncio.timeout(60):
            answer = await self._answer
        if self._parser.get_status_code() != 200 or answer[2:4] != b"\0\0":
            raise RuntimeError(f"HTTP {self._parser.get_status_code()}: {answer[:300]!r}")
        return answer

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        self._writable.set()

    def connection_lost(self, exc: Exception | None) -> None:
        if not self._answer.done():
            self._answer.cancel("The server closed the connection.")

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()

    def data_received(self, data: bytes) -> None:
        self._parser.feed_data(data)

    def on_body(self, body: bytes) -> None:
        self.received += len(body)
        if len(self._body) < 1_000_000:
            self._body += body

    def on_message_complete(self) -> None:
        if not self._answer.done():
            self._answer.set_result(bytes(self._body))
        self._body.clear()


async def once(target: Target, request: bytes, more: Iterable[bytes] = ()) -> bytes:
    connection = await Connection.to(target)
    try:
        return await connection.ask(request, more)
    finally:
        connection.transport.abort()


async def rate(target: Target, request: bytes, seconds: float, most: int = 10**9) -> float:
    """Answers each second over 8 connections, for this long or this many."""
    connections = []
    for _ in range(8):
        connections.append(await Connection.to(target))
        # cupsd serves nobody else until a new TLS connection has said something.
        await connections[-1].ask(target.request("Get-Printer-Attributes"))
    started, asked = time.perf_counter(), 0

    async def keep_asking(connection: Connection) -> None:
        nonlocal asked
        while asked < most and time.perf_counter() - started < seconds:
            asked += 1
            await connection.ask(request)
        connection.transport.abort()

    await asyncio.gather(*map(keep_asking, connections))
    return asked / (time.perf_counter() - started)
