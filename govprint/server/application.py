"""Everything that the web process serves."""

import os
import re
import warnings

from govprint.asgi_messages import Receive, Scope, Send, header
from govprint.request_context import client_address, request_id
from govprint.server.forwarding import apply_forwarded
from govprint.server.pages import Pages
from ipp_endpoint.application import Application as IppApplication
from ipp_endpoint.application import has_ipp

# WhiteNoise's files are small, so it does not matter that Django reads each in one go.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")


class Application:
    def __init__(self) -> None:
        self.ipp = IppApplication()
        self._pages = Pages()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            raise ValueError(f"govprint does not serve ASGI {scope['type']} connections.")
        apply_forwarded(scope)
        client_address.set((scope.get("client") or [""])[0])
        request_id.set(_request_id(scope))
        # CUPS's tools post some operations to /admin or /, whichever queue they are about.
        is_ipp = scope["method"] == "POST" and (scope["path"].startswith("/ipp/") or has_ipp(scope))
        await (self.ipp if is_ipp else self._pages)(scope, receive, send)


def _request_id(scope: Scope) -> str:
    given = header(scope, b"x-request-id")
    return given if re.fullmatch("[0-9a-f]{32}", given) else os.urandom(16).hex()
