"""An HTTP transport that no peer can hold for ever, by dripping its answer or never ending it."""

import ssl
import time
from typing import Any

import httpcore
import httpx

LEAST_BYTES_A_SECOND = 50_000


class PacedTransport(httpx.HTTPTransport):
    """An answer has its time-out, plus time for what has arrived, and a greatest size."""

    def __init__(self, tls: ssl.SSLContext, max_bytes: int) -> None:
        # httpx has no option for the backend, so its pool is made here.
        self._pool = httpcore.ConnectionPool(
            tls, keepalive_expiry=5, network_backend=_Backend(max_bytes)
        )


class _Backend(httpcore.SyncBackend):
    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes

    def connect_tcp(self, *args: Any, **kwargs: Any) -> httpcore.NetworkStream:
        return _Stream(super().connect_tcp(*args, **kwargs), self._max_bytes)


class _Stream(httpcore.NetworkStream):
    def __init__(self, inner: httpcore.NetworkStream, max_bytes: int) -> None:
        self._inner, self._max_bytes = inner, max_bytes
        self._received, self._waited = 0, 0.0

    def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        allowed = timeout or 0
        left = allowed + self._received / LEAST_BYTES_A_SECOND - self._waited
        if left <= 0 or self._received > self._max_bytes:
            raise httpcore.ReadTimeout("the answer is too slow or too long")
        started = time.monotonic()
        data = self._inner.read(max_bytes, min(left, allowed))
        self._waited += time.monotonic() - started
        self._received += len(data)
        return data

    def write(self, buffer: bytes, timeout: float | None = None) -> None:
        self._received, self._waited = 0, 0.0
        self._inner.write(buffer, timeout)

    def close(self) -> None:
        self._inner.close()

    def start_tls(self, *args: Any, **kwargs: Any) -> httpcore.NetworkStream:
        return _Stream(self._inner.start_tls(*args, **kwargs), self._max_bytes)

    def get_extra_info(self, info: str) -> Any:
        return self._inner.get_extra_info(info)
