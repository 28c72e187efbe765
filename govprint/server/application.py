"""The ASGI application, through which every request to the web process comes.

It learns who the client is, gives the request an id, and passes it to one of three handlers. IPP
goes to its view through our streaming handler. Health checks and metrics are answered without
Django. Everything else goes through Django's own handler and middleware.
"""

import os
import re
import time
import warnings
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from govprint.http.asgi import ROUTE, Receive, Scope, Send, header
from govprint.http.request_context import client_address, request_id
from govprint.server.http.django_handler import DjangoHandler
from govprint.server.http.forwarded_headers import apply_forwarded
from govprint.server.monitoring import PATHS, Monitor
from ipp_endpoint.handler import StreamingHandler, is_ipp_request

# WhiteNoise's files are small, so it does not matter that Django reads each in one go.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

_CLIENT_LEFT = 499


class Application:
    def __init__(self) -> None:
        self.ipp = StreamingHandler()
        self._django = DjangoHandler()
        self._monitor = Monitor()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            raise ValueError(f"govprint does not serve ASGI {scope['type']} connections.")
        apply_forwarded(scope)
        client_address.set((scope.get("client") or [""])[0])
        request_id.set(_request_id(scope))
        started, status = time.perf_counter(), _CLIENT_LEFT

        async def send_with_id(message: Mapping[str, Any]) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = int(message["status"])
                if scope.get(ROUTE) == "admin":
                    self.ipp.shared.attributes_cache.forget()
                own = (b"x-request-id", request_id.get().encode())
                message = {**message, "headers": [*message["headers"], own]}
            await send(message)

        try:
            await self._handler(scope)(scope, receive, send_with_id)
        finally:
            self._monitor.note(scope, status, time.perf_counter() - started)

    def _handler(self, scope: Scope) -> Callable[[Scope, Receive, Send], Awaitable[None]]:
        if is_ipp_request(scope):
            return self.ipp
        return self._monitor if scope["path"].rstrip("/") in PATHS else self._django


def _request_id(scope: Scope) -> str:
    given = header(scope, b"x-request-id")
    return given if given and re.fullmatch("[0-9a-f]{32}", given) else os.urandom(16).hex()
