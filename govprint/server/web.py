"""The web process: pages, the API, OAuth and IPP, on one TLS listener."""

import asyncio
import socket

import uvicorn
from django.conf import settings

from govprint.addresses import public_port
from govprint.server.application import Application
from govprint.server.tls import server_context

DRAIN_SECONDS = 5
# Longer than a client's own idle limit, so that we never close what it is about to use.
KEEP_ALIVE_SECONDS = 75


def listen_address() -> str:
    return settings.LISTEN or f"localhost:{public_port()}"


class WebServer(uvicorn.Server):
    def __init__(self) -> None:
        self._application = Application()
        super().__init__(
            uvicorn.Config(
                self._application,
                ssl_context_factory=lambda config, default: server_context(),
                loop="uvloop",
                http="httptools",
                ws="none",
                lifespan="off",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                timeout_keep_alive=KEEP_ALIVE_SECONDS,
                timeout_graceful_shutdown=DRAIN_SECONDS,
            )
        )

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._application.ipp.waiters.close()
        dropping = asyncio.create_task(self._drop_finished_connections())
        await super().shutdown(sockets)
        dropping.cancel()

    async def _drop_finished_connections(self) -> None:
        """An idle client never answers TLS's goodbye, and would hold up the stop."""
        while True:
            await asyncio.sleep(0.2)
            for transport in [each.transport for each in self.server_state.connections]:
                if transport.is_closing() and not transport.get_write_buffer_size():
                    transport.abort()
