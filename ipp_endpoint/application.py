"""IPP over HTTP (RFC 8010 section 4).

A request is authenticated and accepted as soon as its attributes have arrived. Only then is
its document read, straight into the encrypted store.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import cast

from django.conf import settings

from govprint import asgi_messages as asgi
from govprint.ipp.client import Payload
from govprint.ipp.codes import Operation, Status
from govprint.ipp.decoder import MAX_ATTRIBUTE_OCTETS, Decoder
from govprint.ipp.encoder import encode
from govprint.ipp.message import Message
from govprint.jobs import store
from govprint.request_context import client_address
from ipp_endpoint.callers import Challenge, NeedsTls
from ipp_endpoint.calls import Reply
from ipp_endpoint.dispatch import dispatch
from ipp_endpoint.inflating import Inflater
from ipp_endpoint.operations.notifications import still_nothing
from ipp_endpoint.quiet_waits import Checked, QuietWaits
from ipp_endpoint.recent_answers import RecentAnswers, may_share
from ipp_endpoint.registry import Receiver
from ipp_endpoint.responses import reply_for, response_to
from ipp_endpoint.targets import Envelope
from ipp_endpoint.threads import in_thread
from ipp_endpoint.waiting import Waiters

MEDIA_TYPE = "application/ipp"


def has_ipp(scope: asgi.Scope) -> bool:
    return asgi.header(scope, b"content-type").partition(";")[0].strip().lower() == MEDIA_TYPE


class Application:
    def __init__(self) -> None:
        self.waiters = Waiters()
        self.quiet_waits = QuietWaits()
        self.recent_answers = RecentAnswers()

    async def __call__(self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send) -> None:
        if not has_ipp(scope) or asgi.header(scope, b"content-encoding") not in ("", "identity"):
            advice = f"Send {MEDIA_TYPE}, with no Content-Encoding.\n".encode()
            await asgi.respond(send, HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "text/plain", advice)
            return
        with suppress(asgi.HungUp):
            await _Exchange(scope, receive, send, self).run()


class _Exchange:
    def __init__(
        self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send, application: Application
    ) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self._waiters, self._recent_answers = application.waiters, application.recent_answers
        self._quiet_waits = application.quiet_waits
        self._envelope = Envelope(
            scope["path"],
            asgi.header(scope, b"authorization"),
            asgi.client_fingerprint(scope),
            client_address.get(),
            scope["scheme"] == "https",
        )
        self._body = asgi.body_of(receive)
        self._decoder = Decoder()

    async def run(self) -> None:
        request, start = None, await anext(self._body)
        if len(start) == asgi.declared_length(self._scope) and may_share(start, self._envelope):
            self._scope[asgi.ROUTE] = "Get-Printer-Attributes"
            work_out = partial(in_thread, partial(self._answer_whole, start))
            answer = await self._recent_answers.answer(start, self._envelope, work_out)
            await asgi.respond(self._send, HTTPStatus.OK, MEDIA_TYPE, answer)
            return
        try:
            request = self._decoder.feed(start) or await self._read_attributes()
            operation = Operation.find(request.code)
            self._scope[asgi.ROUTE] = operation.label if operation else "unknown-operation"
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
            if isinstance(error, NeedsTls):
                upgrade = [("upgrade", "TLS/1.2, HTTP/1.1"), ("connection", "Upgrade")]
                body = encode(response_to(request, reply))
                await asgi.respond(
                    self._send, HTTPStatus.UPGRADE_REQUIRED, MEDIA_TYPE, body, upgrade
                )
                return
        if not self._scope.get(asgi.ROUTE, "").startswith("Get-"):
            self._recent_answers.forget()
        await self._reply(reply)

    def _answer_whole(self, octets: bytes) -> bytes:
        """For a request that takes no document and is never challenged."""
        try:
            if (request := self._decoder.feed(octets)) is None:
                raise self._decoder.truncation()
            reply = cast(Reply, dispatch(request, self._envelope))
        except Exception as error:
            reply = reply_for(error)
        return encode(response_to(self._decoder.message, reply))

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
        if request.code == Operation.GET_NOTIFICATIONS:
            return await self._notifications(request)
        outcome = await self._dispatch(request)
        return outcome if isinstance(outcome, Reply) else await self._take_document(outcome)

    async def _dispatch(self, request: Message) -> Reply | Receiver:
        return await in_thread(partial(dispatch, request, self._envelope))

    async def _notifications(self, request: Message) -> Reply:
        checked = self._quiet_waits.take(request, self._envelope) or Checked(
            cast(Reply, await self._dispatch(request))
        )
        if not checked.reply.awaited:
            return checked.reply
        hung_up = asyncio.create_task(asgi.until_hung_up(self._receive))
        has_news = await self._waiters.wait(checked.reply.awaited, hung_up)
        if not hung_up.cancel():
            raise asgi.HungUp
        if has_news:
            return cast(Reply, await self._dispatch(request))
        self._quiet_waits.expect(request, self._envelope, checked)
        return still_nothing(checked.reply)

    async def _take_document(self, receiver: Receiver) -> Reply:
        if asgi.declared_length(self._scope) > settings.MAX_DOCUMENT_BYTES + MAX_ATTRIBUTE_OCTETS:
            raise store.TooLarge
        with store.new_upload() as file:
            if receiver.compression == "none":
                async for chunk in self._document():
                    file.write(chunk)
            else:
                await self._inflate(Inflater(receiver.compression), file)

            def deliver() -> Reply:
                file.finish()
                return receiver.receive(file)

            return await in_thread(deliver)

    async def _document(self) -> AsyncIterator[bytes]:
        yield self._decoder.rest
        async for chunk in self._body:
            yield chunk

    async def _inflate(self, inflater: Inflater, file: store.NewFile) -> None:
        """In a thread, because a little data can be a lot of work. The file caps its size."""
        async for chunk in self._document():
            await asyncio.to_thread(file.write_all, inflater.feed(chunk))
        file.write(inflater.finish())

    async def _challenge(self, challenge: Challenge) -> None:
        basic, bearer = 'Basic realm="govprint", charset="UTF-8"', 'Bearer realm="govprint"'
        # Clients take the first scheme that they know.
        offers = (
            [f'{bearer}, error="invalid_token"', basic] if challenge.bad_token else [basic, bearer]
        )
        headers = [("www-authenticate", offer) for offer in offers]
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
