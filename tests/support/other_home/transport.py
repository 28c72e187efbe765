"""HTTP/1.1 over TLS on loopback, with one thread for each connection."""

import gzip
import socket
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import parse_headers

from tests.support.other_home import switches

PAGE = b"<!doctype html><title>Print service</title><p>Sign in to continue."
CHALLENGES = {
    switches.BASIC_401: 'Basic realm="print"',
    switches.BEARER_401: 'Bearer realm="print", error="invalid_token"',
}


@dataclass
class Request:
    method: str
    target: str
    headers: object
    body: bytes
    has_certificate: bool


@dataclass
class Response:
    status: int
    body: bytes = PAGE
    content_type: str = "text/html"
    headers: dict = field(default_factory=dict)
    is_cut_short: bool = False


def http_refusal(how):
    """The answer for a refusal that is not an IPP status. None means that it hangs up."""
    if how == switches.HANG_UP:
        return None
    headers = {"WWW-Authenticate": CHALLENGES[how]} if how in CHALLENGES else {}
    if how in (switches.HTTP_429, switches.HTTP_503):
        headers["Retry-After"] = "2"
    return Response(int(how[:3]), headers=headers)


class Listener:
    def __init__(self, host, tls, answer, framing):
        self.tls, self.answer, self.framing = tls, answer, framing
        self.socket = socket.create_server(("127.0.0.1", 0))
        self.url = f"https://{host}:{self.socket.getsockname()[1]}"
        self.connections, self.requests, self.crashes = [], [], []
        self.thread = threading.Thread(target=self._accept, daemon=True)
        self.thread.start()

    def close(self):
        self.socket.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.socket.close()
        for connection in self.connections:
            with suppress(OSError):
                socket.socket.shutdown(connection, socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                plain = self.socket.accept()[0]
                threading.Thread(target=self._serve, args=[plain], daemon=True).start()

    def _serve(self, plain):
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            with self.tls.wrap_socket(plain, server_side=True) as tls, tls.makefile("rb") as stream:
                self.connections.append(tls)
                while request := _read(tls, stream):
                    self.requests.append(request)
                    response = self.answer(self, request)
                    if not response or not self._write(tls, request, response):
                        break
        except OSError:
            pass  # The guest has gone away.
        except Exception as crash:
            self.crashes.append(crash)

    def _write(self, tls, request, response):
        """Sends an answer, and says whether the connection stays open."""
        body, framing = response.body, self.framing
        headers = {"Content-Type": response.content_type, **response.headers}
        if framing == "gzip" and "gzip" in request.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = gzip.compress(body), "gzip"
        if framing == "chunked":
            headers["Transfer-Encoding"] = "chunked"
            chunks = [body[at : at + 7] for at in range(0, len(body), 7)]
            body = b"".join(b"%x\r\n%s\r\n" % (len(chunk), chunk) for chunk in [*chunks, b""])
        elif framing != "until close":
            headers["Content-Length"] = len(body)
        if framing in ("close", "until close"):
            headers["Connection"] = "close"
        lines = ["HTTP/1.1 100 Continue", ""] if framing == "continue" else []
        lines.append(f"HTTP/1.1 {response.status} {HTTPStatus(response.status).phrase}")
        lines += [f"{name}: {value}" for name, value in headers.items()]
        sent = body[: len(body) * 3 // 4] if response.is_cut_short else body
        tls.sendall("\r\n".join([*lines, "", ""]).encode() + sent)
        if framing == "until close":
            tls.unwrap()  # Without TLS's own goodbye, the end would look like an attack.
        return not (response.is_cut_short or framing.endswith("close"))


def _read(tls, stream):
    if not (line := stream.readline()):
        return None
    method, target, _ = line.decode().split()
    headers = parse_headers(stream)
    if headers.get("Expect"):
        tls.sendall(b"HTTP/1.1 100 Continue\r\n\r\n")
    body = stream.read(int(headers.get("Content-Length", 0)))
    if headers.get("Transfer-Encoding") == "chunked":
        while size := int(stream.readline(), 16):
            body += stream.read(size + 2)[:-2]
        stream.readline()
    return Request(method, target, headers, body, bool(tls.getpeercert()))
