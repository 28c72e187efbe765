"""The link between two departments, which can be cut before or after any protocol step."""

import http.client
import ssl
import threading
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

from tests.support import wire

_NAMES = {code: name for name, code in wire.OPERATIONS.items()}
STEPS = (
    *("device-authorization", "token", "Get-Jobs", "Fetch-Job", "Acknowledge-Job"),
    *("Fetch-Document", "Acknowledge-Document", "Update-Document-Status", "Update-Job-Status"),
    "Get-Notifications",
)
MOMENTS = ("before", "after", "half-way")


class Cuts:
    def __init__(self):
        self.owed, self.made, self._lock = [], [], threading.Lock()

    def take(self, step, moment):
        with self._lock:
            if is_due := (step, moment) in self.owed:
                self.owed.remove((step, moment))
                self.made.append((step, moment))
            return is_due


@contextmanager
def link_to(member, inner_port, client_certificate, cuts):
    """Stands where the member's partners connect, as its trusted proxy."""
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(member.certificate_file)
    forwarded = {"X-Forwarded-Proto": "https", "X-Client-Certificate": quote(client_certificate)}

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            is_ipp = self.path.startswith("/ipp/")
            step = _NAMES[int.from_bytes(body[2:4])] if is_ipp else self.path.split("/")[2]
            if not cuts.take(step, "before"):
                with suppress(OSError, http.client.HTTPException):
                    self._pass_on(step, body)

        def _pass_on(self, step, body):
            with closing(http.client.HTTPConnection("localhost", inner_port, timeout=60)) as inner:
                inner.request("POST", self.path, body, dict(self.headers) | forwarded)
                response = inner.getresponse()
                answer = response.read()
            is_news = response.status == 200  # Losing "still pending" would prove nothing.
            if is_news and cuts.take(step, "after"):
                return
            self.send_response(response.status)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            is_cut = is_news and cuts.take(step, "half-way")
            self.wfile.write(answer[: len(answer) // 2] if is_cut else answer)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", member.mtls_port), Handler) as server:
        server.socket = tls.wrap_socket(
            server.socket, server_side=True, do_handshake_on_connect=False
        )
        server.handle_error = lambda *arguments: None
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield
        server.shutdown()
