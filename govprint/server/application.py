"""Everything that the web process serves."""

import os
import re
import time
import warnings
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from govprint.asgi_messages import ROUTE, Receive, Scope, Send, header
from govprint.request_context import client_address, request_id
from govprint.server.forwarding import apply_forwarded
from govprint.server.monitoring import PATHS, Monitor
from govprint.server.pages import Pages
from ipp_endpoint.application import Application as IppApplication
from ipp_endpoint.application import has_ipp

# WhiteNoise's files are small, so it does not matter that Django reads each in one go.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

_CLIENT_LEFT = 499


class Application:
    def __init__(self) -> None:
        self.ipp = IppApplication()
        self._pages = Pages()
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
                    self.ipp.recent_answers.forget()
                own = (b"x-request-id", request_id.get().encode())
                message = {**message, "headers": [*message["headers"], own]}
            await send(message)

        try:
            await self._handler(scope)(scope, receive, send_with_id)
        finally:
            self._monitor.note(scope, status, time.perf_counter() - started)

    def _handler(self, scope: Scope) -> Callable[[Scope, Receive, Send], Awaitable[None]]:
        # CUPS's tools post some operations to /admin or /, whichever queue they are about.
        if scope["method"] == "POST" and (scope["path"].startswith("/ipp/") or has_ipp(scope)):
            return self.ipp
        return self._monitor if scope["path"].rstrip("/") in PATHS else self._pages


def _request_id(scope: Scope) -> str:
    given = header(scope, b"x-request-id")
    return given if re.fullmatch("[0-9a-f]{32}", given) else os.urandom(16).hex()
