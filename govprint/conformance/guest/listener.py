"""The kit's HTTPS server. It gives each request to a function, and records what it saw of TLS.

Each connection has a thread, and makes its handshake there, so one that hangs delays no other.
After `pose_as`, it presents a certificate that nobody trusts, and drops the connections
that were made before.
"""

import socket
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any

from govprint.conformance.exchanges import Body, Exchange

MOST_OCTETS = 2**20
IDLE_SECONDS = 60


@dataclass
class Handshake:
    """One connection. `error` says why its handshake failed, if it did."""

    with_impostor: bool
    error: str = ""
    version: str = ""
    cipher: str = ""
    has_certificate: bool = False
    exchanges: list[Exchange] = field(default_factory=list)


def server_context(certificate: Path, key: Path | None, clients: str = "") -> ssl.SSLContext:
    """Returns a context that prefers the NCSC Foundation profile, but takes a little less."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers("ECDHE+AESGCM:ECDHE+CHACHA20:ECDHE+AES")
    context.set_ecdh_curve("prime256v1")
    context.num_tickets = 0  # Clients built on CUPS 2.4 hang when they get one.
    context.load_cert_chain(certificate, key)
    if clients:
        context.verify_mode = ssl.CERT_OPTIONAL
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.load_verify_locations(cadata=clients)
    return context


class Listener(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, address: tuple[str, int], context: ssl.SSLContext) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        super().__init__(address, Handler)
        self.context, self.handler = context, Handler
        self.impostor: ssl.SSLContext | None = None
        self.handshakes: list[Handshake] = []
        self.answer: Callable[[Exchange, Handshake], None]
        self._open: set[socket.socket] = set()

    def start(self, answer: Callable[[Exchange, Handshake], None]) -> None:
        self.answer = answer
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self) -> None:
        self.shutdown()
        self.server_close()
        self._drop_connections()

    def pose_as(self, impostor: ssl.SSLContext | None) -> None:
        self.impostor = impostor
        self._drop_connections()

    def finish_request(self, request: Any, client_address: Any) -> None:
        impostor = self.impostor
        handshake = Handshake(with_impostor=impostor is not None)
        request.settimeout(IDLE_SECONDS)
        request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            connection = (impostor or self.context).wrap_socket(request, server_side=True)
        except OSError as error:
            handshake.error = getattr(error, "reason", None) or str(error) or "it hung up"
            self.handshakes.append(handshake)
            return
        handshake.version = connection.version() or ""
        handshake.cipher = (connection.cipher() or ("",))[0]
        handshake.has_certificate = bool(connection.getpeercert(binary_form=True))
        self.handshakes.append(handshake)
        self._open.add(connection)
        with connection, suppress(OSError):
            self.handler(connection, handshake, self)
        self._open.discard(connection)

    def _drop_connections(self) -> None:
        for connection in list(self._open):
            with suppress(OSError):
                # The TLS socket's own method would unwrap it under the thread that is reading.
                socket.socket.shutdown(connection, socket.SHUT_RDWR)


class Handler(BaseHTTPRequestHandler):
    """Serves one connection. Its `client_address` is that connection's `Handshake`."""

    protocol_version = "HTTP/1.1"
    server: Listener
    client_address: Any

    def do_POST(self) -> None:
        headers = {name.lower(): value for name, value in self.headers.items()}
        try:
            octets = self._read_body(headers)
        except ValueError:
            self.send_error(400, "The body is malformed, or is over 1 MB.")
            return
        exchange = Exchange(self.command, self.path, Body(headers, octets))
        exchange.http_version = self.request_version
        self.client_address.exchanges.append(exchange)
        self.server.answer(exchange, self.client_address)
        self._write(exchange)

    do_GET = do_POST

    def log_message(self, format: str, *args: Any) -> None:
        """Writes nothing, because the report shows each request with its secrets hidden."""

    def _read_body(self, headers: dict[str, str]) -> bytes:
        if "chunked" not in headers.get("transfer-encoding", "").lower():
            return self._read(int(headers.get("content-length", "0")), MOST_OCTETS)
        body = b""
        while size := int(self.rfile.readline(200).partition(b";")[0], 16):
            body += self._read(size, MOST_OCTETS - len(body))
            self.rfile.readline(200)
        while self.rfile.readline(1000).strip():
            pass  # These lines are trailers.
        return body

    def _read(self, size: int, limit: int) -> bytes:
        if not 0 <= size <= limit:
            raise ValueError(size)
        return self.rfile.read(size)

    def _write(self, exchange: Exchange) -> None:
        headers, octets = exchange.answer.headers, exchange.answer.octets
        self.send_response(exchange.status)
        for name, value in headers.items():
            self.send_header(name.title(), value)
        if "transfer-encoding" in headers:
            chunks = [octets[at : at + 500] for at in range(0, len(octets), 500)]
            octets = b"".join(b"%x\r\n%b\r\n" % (len(chunk), chunk) for chunk in [*chunks, b""])
        else:
            self.send_header("Content-Length", str(len(octets)))
        self.end_headers()
        self.wfile.write(octets)
