"""Django's ASGI handler, with request bodies that are limited and never on disk in clear."""

import io
import json
from contextlib import suppress
from http import HTTPStatus
from typing import IO, Any

from django.conf import settings
from django.core.handlers.asgi import ASGIHandler

from govprint import asgi_messages as asgi
from govprint.documents.scratch import Scratch
from govprint.jobs.store import TooLarge
from govprint.refusals import Refusal

UPLOAD_PATHS = ("/upload/", "/api/v1/jobs/")
MAX_FORM_BYTES = 1024**2


class Pages(ASGIHandler):
    async def __call__(self, scope: Any, receive: asgi.Receive, send: Any) -> None:
        try:
            with suppress(asgi.HungUp), await _spool(scope, receive) as body:
                await super().__call__(scope, _Spooled(body, receive), send)
        except Refusal as refusal:
            await _refuse(scope, send, refusal)

    async def read_body(self, receive: Any) -> IO[bytes]:
        """Django's own would write a large body to a temporary file as it came."""
        body: IO[bytes] = receive.body
        return body


class _Spooled:
    """The `receive` of a request whose body has already been read."""

    def __init__(self, body: IO[bytes], receive: asgi.Receive) -> None:
        self.body = body
        self._receive = receive

    async def __call__(self) -> Any:
        return await self._receive()


async def _spool(scope: asgi.Scope, receive: asgi.Receive) -> IO[bytes]:
    is_upload = scope["method"] == "POST" and scope["path"] in UPLOAD_PATHS
    limit = MAX_FORM_BYTES + (settings.MAX_DOCUMENT_BYTES if is_upload else 0)
    if asgi.declared_length(scope) > limit:
        raise _too_large(is_upload)
    file = Scratch.create() if is_upload else io.BytesIO()
    try:
        async for chunk in asgi.body_of(receive):
            file.write(chunk)
            if file.tell() > limit:
                raise _too_large(is_upload)
    except BaseException:
        file.close()
        raise
    # Django's form parser reads nothing of a chunked body unless it is told the length.
    others = [field for field in scope["headers"] if field[0] != b"content-length"]
    scope["headers"] = [*others, (b"content-length", str(file.tell()).encode())]
    file.seek(0)
    return io.BufferedReader(file) if isinstance(file, Scratch) else file


def _too_large(is_upload: bool) -> Refusal:
    if is_upload:
        return TooLarge()
    status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE
    return Refusal("request_too_large", "The request is over the limit of 1 MB.", status)


async def _refuse(scope: asgi.Scope, send: asgi.Send, refusal: Refusal) -> None:
    if scope["path"].startswith("/api/"):
        body = json.dumps({"code": refusal.code, "message": refusal.message})
        await asgi.respond(send, refusal.status, "application/json", body.encode())
    else:
        await asgi.respond(send, refusal.status, "text/plain", refusal.message.encode())
