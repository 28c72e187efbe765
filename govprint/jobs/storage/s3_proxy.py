"""Sends boto3's requests through the outbound proxy, from botocore's `before-send` event.

botocore's own proxy support decides once for all hosts, takes only ASCII passwords, and does not
say why the proxy refused. Here botocore still signs, checks and retries each request.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

import httpx

from govprint.http.client import ANSWER_SECONDS, CONNECT_SECONDS
from govprint.http.outbound import RoutedTransport, proxy_for
from govprint.http.proxy_settings import Proxy
from govprint.http.tls import bundle_context

_CHUNK_BYTES = 64 * 1024
_PATIENCE = httpx.Timeout(ANSWER_SECONDS, connect=CONNECT_SECONDS).as_dict()


def send_through(proxy: Proxy, client: Any, ca_bundle: str | None) -> None:
    """Makes an S3 client use the proxy. `ca_bundle` is botocore's setting of that name."""
    # These are the places where botocore looks for authorities, in its own order.
    default = import_module("botocore.httpsession").get_cert_path(True)
    tls = bundle_context(ca_bundle or os.environ.get("REQUESTS_CA_BUNDLE") or default)
    transport = RoutedTransport(proxy, tls, max_bytes=sys.maxsize)
    client.meta.events.register("before-send.s3", partial(_send, transport))


def _send(transport: httpx.BaseTransport, request: Any, **event: Any) -> Any:
    """Returns the answer, or None for a host that is excepted, which botocore then calls itself."""
    if not proxy_for(request.url):
        return None
    body = request.body
    if hasattr(body, "read"):
        body = iter(partial(body.read, _CHUNK_BYTES), b"")
    # httpx does not wait for a 100 Continue, so it must not ask for one.
    headers = {name: value for name, value in request.headers.items() if name.lower() != "expect"}
    ours = httpx.Request(
        request.method,
        request.url,
        headers={"Accept-Encoding": "identity", **headers},
        content=body,
        extensions={"timeout": _PATIENCE},
    )
    try:
        answer = transport.handle_request(ours)
        response = import_module("botocore.awsrequest").AWSResponse(
            request.url, answer.status_code, answer.headers, _Body(_Chunks(answer))
        )
        if not request.stream_output:
            _ = response.content  # It is read now, so that a broken answer is tried again too.
    except (httpx.HTTPError, OSError) as error:
        raise import_module("botocore.exceptions").ConnectionError(error=error) from error
    return response


class _Chunks(io.RawIOBase):
    """An answer's body as a file. Closing or dropping it frees the connection."""

    def __init__(self, answer: httpx.Response) -> None:
        self._answer, self._chunks, self._left = answer, answer.iter_raw(), b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._left or next(self._chunks, b"")
        except httpx.HTTPError as error:
            raise OSError(errno.EIO, f"The S3 store's answer broke off: {error}") from error
        count = min(len(data), len(buffer))
        buffer[:count], self._left = data[:count], data[count:]
        return count

    def close(self) -> None:
        self._answer.close()
        super().close()


class _Body(io.BufferedReader):
    """A file with the one further method that botocore expects of a body."""

    def stream(self) -> Iterator[bytes]:
        return iter(partial(self.read, _CHUNK_BYTES), b"")
