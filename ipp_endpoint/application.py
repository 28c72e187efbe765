"""IPP over HTTP (RFC 8010 section 4).

A request is authenticated and accepted as soon as its attributes have arrived. Only then is
its document read, straight into the encrypted store.
"""

import asyncio
from contextlib import suppress
from functools import partial
from http import HTTPStatus

from django.conf import settings

from govprint import asgi_messages as asgi
from govprint.ipp.client import Payload
from govprint.ipp.codes import Status
from govprint.ipp.decoder import MAX_ATTRIBUTE_OCTETS, Decoder
from govprint.ipp.encoder import encode
from govprint.ipp.message import Message
from govprint.jobs import store
from ipp_endpoint.callers import Challenge
from ipp_endpoint.calls import Reply
from ipp_endpoint.dispatch import Envelope, dispatch
from ipp_endpoint.registry import Receiver
from ipp_endpoint.responses import reply_for, response_to
from ipp_endpoint.threads import in_thread
from ipp_endpoint.waiting import Waiters

MEDIA_TYPE = "application/ipp"


class Application:
    def __init__(self) -> None:
        self.waiters = Waiters()

    async def __call__(self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send) -> None:
        if asgi.header(scope, b"content-type").partition(";")[0].strip().lower() != MEDIA_TYPE:
            advice = f"Send {MEDIA_TYPE}.\n".encode()
            await asgi.respond(send, HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "text/plain", advice)
            return
        with suppress(asgi.HungUp):
            await _Exchange(scope, receive, send, self.waiters).run()


class _Exchange:
    def __init__(
        self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send, waiters: Waiters
    ) -> None:
        self._scope, self._receive, self._send, self._waiters = scope, receive, send, waiters
        self._envelope = Envelope(scope["path"], asgi.header(scope, b"authorization"))
        self._body = asgi.body_of(receive)
        self._decoder = Decoder()

    async def run(self) -> None:
        request = None
        try:
            request = await self._read_attributes()
            reply = await self._answer(request)
        except asgi.HungUp:
            raise
        except Exception as error:
            if request is not None:
                await self._let_cups_finish()
            if isinstance(error, Challenge):
                await self._challenge(error)
                return
            reply = reply_for(error)
        await self._reply(reply)

    async def _let_cups_finish(self) -> None:
        """CUPS loops for ever on an answer that interrupts its document, so discard the rest."""
        if asgi.header(self._scope, b"user-agent").startswith("CUPS/"):
            allowance = settings.MAX_DOCUMENT_BYTES
            async for chunk in self._body:
                if (allowance := allowance - len(chunk)) < 0:
                    return

    async def _read_attributes(self) -> Message:
        async for chunk in self._body:
            if request := self._decoder.feed(chunk):
                return request
        raise self._decoder.truncation()

    async def _answer(self, request: Message) -> Reply:
        handle = partial(in_thread, partial(dispatch, request, self._envelope))
        outcome = await handle()
        if isinstance(outcome, Reply) and outcome.awaited:
            hung_up = asyncio.create_task(asgi.until_hung_up(self._receive))
            await self._waiters.wait(outcome.awaited, hung_up)
            if not hung_up.cancel():
                raise asgi.HungUp
            outcome = await handle()
        return outcome if isinstance(outcome, Reply) else await self._take_document(outcome)

    async def _take_document(self, receiver: Receiver) -> Reply:
        if asgi.declared_length(self._scope) > settings.MAX_DOCUMENT_BYTES + MAX_ATTRIBUTE_OCTETS:
            raise store.TooLarge
        with store.new_upload() as file:
            file.write(self._decoder.rest)
            async for chunk in self._body:
                file.write(chunk)

            def deliver() -> Reply:
                file.finish()
                return receiver(file)

            return await in_thread(deliver)

    async def _challenge(self, challenge: Challenge) -> None:
        headers = [("www-authenticate", 'Basic realm="govprint", charset="UTF-8"')]
        if challenge.bad_token:
            headers.insert(
                0, ("www-authenticate", 'Bearer realm="govprint", error="invalid_token"')
            )
        reply = Reply(status=Status.NOT_AUTHENTICATED, message=challenge.message)
        body = encode(response_to(self._decoder.message, reply))
        await asgi.respond(self._send, HTTPStatus.UNAUTHORIZED, MEDIA_TYPE, body, headers)

    async def _reply(self, reply: Reply) -> None:
        head = encode(response_to(self._decoder.message, reply))
        if reply.payload is None:
            await asgi.respond(self._send, HTTPStatus.OK, MEDIA_TYPE, head)
        else:
            await self._stream(head, reply.payload)

    async def _stream(self, head: bytes, payload: Payload) -> None:
        await asgi.start_response(self._send, HTTPStatus.OK, MEDIA_TYPE, len(head) + payload.size)
        chunks = iter(payload.chunks)
        chunk: bytes | None = head
        while chunk is not None:
            await self._send({"type": "http.response.body", "body": chunk, "more_body": True})
            chunk = await asyncio.to_thread(next, chunks, None)
        await self._send({"type": "http.response.body"})
