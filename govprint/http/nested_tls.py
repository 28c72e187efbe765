"""TLS to a peer, inside the TLS connection to an https proxy.

httpcore has this too, but restarts its time-out at each byte of a record or a handshake, so a peer
could hold it for days. Here the time-out covers the whole operation, as it does on a TLS socket.
"""

import ssl
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import httpcore

_RECORD_BYTES = 16 * 1024
T = TypeVar("T")


class NestedTls(httpcore.NetworkStream):
    def __init__(
        self,
        outer: httpcore.NetworkStream,
        ssl_context: ssl.SSLContext,
        server_hostname: str | None = None,
        timeout: float | None = None,
    ) -> None:
        """Makes the handshake. If that fails, it closes `outer` and raises ConnectError."""
        self._outer, self._incoming, self._outgoing = outer, ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = ssl_context.wrap_bio(self._incoming, self._outgoing, False, server_hostname)
        try:
            self._complete(self._tls.do_handshake, timeout)
        except (ssl.SSLError, httpcore.NetworkError, httpcore.TimeoutException) as error:
            outer.close()
            raise httpcore.ConnectError(error) from error

    def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        try:
            return self._complete(lambda: self._tls.read(max_bytes), timeout)
        except ssl.SSLEOFError:
            return b""  # Many peers close without notice. HTTP finds out if its message is short.
        except ssl.SSLError as error:
            raise httpcore.ReadError(error) from error

    def write(self, buffer: bytes, timeout: float | None = None) -> None:
        left = memoryview(buffer)
        try:
            while left:
                sent = self._complete(partial(self._tls.write, left[:_RECORD_BYTES]), timeout)
                left = left[sent:]
        except ssl.SSLError as error:
            raise httpcore.WriteError(error) from error

    def close(self) -> None:
        self._outer.close()

    def get_extra_info(self, info: str) -> Any:
        return self._tls if info == "ssl_object" else self._outer.get_extra_info(info)

    def _complete(self, operation: Callable[[], T], timeout: float | None) -> T:
        """Repeats a TLS operation, carrying its bytes both ways, until it has all that it needs."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while True:
            try:
                result = operation()
            except ssl.SSLWantReadError:
                self._flush(deadline)
                if data := self._outer.read(_RECORD_BYTES, _seconds_until(deadline)):
                    self._incoming.write(data)
                else:
                    self._incoming.write_eof()
            else:
                self._flush(deadline)
                return result

    def _flush(self, deadline: float | None) -> None:
        if self._outgoing.pending:
            self._outer.write(self._outgoing.read(), _seconds_until(deadline))


def _seconds_until(deadline: float | None) -> float | None:
    if deadline is None:
        return None
    if (left := deadline - time.monotonic()) <= 0:
        raise httpcore.ReadTimeout("timed out")
    return left
