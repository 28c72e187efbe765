"""Accepts connections, tells TLS from plain HTTP on one port, and limits how many are open.

An IPP client may start with TLS, or with plain HTTP and then ask to upgrade. So we peek at the
first bytes of each connection, without consuming them, before passing it to `protocol.py` with or
without TLS. That and the handshake must be over within HEAD_SECONDS.

At the limit, a new connection is still accepted, and an old one is closed to make way for it.
"""

import asyncio
import logging
import resource
import socket
import ssl
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings

from govprint.server.http.protocol import HEAD_SECONDS, Protocol

logger = logging.getLogger(__name__)

_TLS_HANDSHAKE = b"\x16"  # The first byte of a TLS handshake record.
_FILES_FOR_EACH = 3  # A connection needs its socket, an upload, and a share of all other files.
_SWITCHING = (
    b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: TLS/1.2, HTTP/1.1\r\nConnection: Upgrade\r\n\r\n"
)


class AcceptLoop:
    """Accepts from any number of listeners, under one limit on open connections."""

    def __init__(self, new_protocol: Callable[[], Protocol]) -> None:
        self._new_protocol = new_protocol
        self._most_connections = min(
            settings.MAX_CONNECTIONS, _most_open_files() // _FILES_FOR_EACH
        )
        self._tasks: set[asyncio.Task[None]] = set()
        # Each inner dict serves as an ordered set of a client's connections, oldest first.
        self._by_address: defaultdict[str, dict[socket.socket, None]] = defaultdict(dict)
        self._count = 0

    async def serve(self, listener: socket.socket, tls: ssl.SSLContext) -> None:
        """Accepts connections from one listener until it is cancelled."""
        listener.setblocking(False)
        while True:
            try:
                connection, (address, *_) = await asyncio.get_running_loop().sock_accept(listener)
            except OSError as error:
                logger.warning("Cannot accept a connection: %s", error)
                await asyncio.sleep(0.1)
                continue
            if self._count >= self._most_connections:
                self._evict()
            self._by_address[address][connection] = None
            self._count += 1
            task = asyncio.create_task(self._admit(connection, address, tls))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
            await asyncio.sleep(0)  # A flood of new connections must not starve the open ones.

    async def _admit(self, connection: socket.socket, address: str, tls: ssl.SSLContext) -> None:
        """Starts TLS if the client wants it, and then serves the connection until it closes."""
        loop = asyncio.get_running_loop()
        try:
            with suppress(OSError, RuntimeError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                async with asyncio.timeout(HEAD_SECONDS):
                    start = await _peek(connection)
                    upgraded = await _upgrade(connection, start)
                    secure = tls if upgraded or start.startswith(_TLS_HANDSHAKE) else None
                    protocol = self._new_protocol()
                    await loop.connect_accepted_socket(lambda: protocol, connection, ssl=secure)
                # The OPTIONS request that asked for the upgrade is still owed its answer.
                if upgraded:
                    protocol.transport.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
                await protocol.closed.wait()
        finally:
            self._forget(connection, address)
            connection.close()

    def _evict(self) -> None:
        """Closes the oldest connection of the address that has most.

        A client that hoards connections therefore hurts only itself.
        """
        address = max(self._by_address, key=lambda each: len(self._by_address[each]))
        oldest = next(iter(self._by_address[address]))
        self._forget(oldest, address)
        with suppress(OSError):
            oldest.shutdown(socket.SHUT_RDWR)

    def _forget(self, connection: socket.socket, address: str) -> None:
        theirs = self._by_address[address]
        if connection in theirs:
            del theirs[connection]
            self._count -= 1
        if not theirs:
            del self._by_address[address]


async def _peek(connection: socket.socket) -> bytes:
    """Waits for the client's first bytes, and returns them while leaving them to be read again."""
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(connection.fileno(), readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(connection.fileno())
    if start := connection.recv(4096, socket.MSG_PEEK):
        return start
    raise ConnectionResetError


async def _upgrade(connection: socket.socket, start: bytes) -> bool:
    """Agrees to an `OPTIONS *` request to upgrade to TLS, and says whether there was one.

    This is RFC 2817 section 3.2, which is how CUPS follows a 426 (Upgrade Required).
    """
    head, end, _ = start.lower().partition(b"\r\n\r\n")
    if not (end and head.startswith(b"options * ") and b"\r\nupgrade: tls/" in head):
        return False
    connection.recv(len(head + end))
    await asyncio.get_running_loop().sock_sendall(connection, _SWITCHING)
    return True


def _most_open_files() -> int:
    """Raises this process's limit on open files as far as it may, and returns the limit."""
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]
