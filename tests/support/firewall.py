"""A department's way out: Debian's tinyproxy, and small servers to stand on either side of it."""

import re
import select
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

from govprint.crypto.certificates import LOOPBACK_NAMES, Authority
from govprint.http.proxy_settings import read_proxy
from tests.support.servers import Server
from tests.support.tools import tool
from tests.support.waiting import eventually, is_listening

USER, PASSWORD = "print", "way-out.2718"


class Tinyproxy(Server):
    def __init__(self, folder, *directives):
        self._file, self._log = folder / "tinyproxy.conf", folder / "tinyproxy.log"
        self._directives = directives

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def setting(self, **changes):
        """The value of settings.OUTBOUND_PROXY that uses this proxy."""
        return read_proxy(**{"url": self.url, "user": USER, "password": PASSWORD} | changes)

    def ports(self):
        """The port of each tunnel that it has opened, from its own log."""
        opened = r"opensock: opening connection to \S+:(\d+)"
        return [int(port) for port in re.findall(opened, self._log.read_text())]

    def start(self):
        lines = [f"Port {self.port}", "Listen 127.0.0.1", f'LogFile "{self._log}"', "LogLevel Info"]
        lines += [f"BasicAuth {USER} {PASSWORD}", "MaxClients 100", *self._directives]
        self._file.write_text("\n".join(lines) + "\n")
        self._process = subprocess.Popen([tool("tinyproxy"), "-d", "-c", self._file])
        eventually(lambda: is_listening(self.port))

    def stop(self):
        self._process.kill()
        self._process.wait()


class Signer:
    """A private authority, and a key and certificate for loopback that it has signed."""

    def __init__(self, folder, hosts=LOOPBACK_NAMES):
        folder.mkdir()
        authority = Authority(folder, folder.name)
        self.file, self.issued = str(authority.certificate_file), folder / "issued.pem"
        self.pem = authority.certificate_file.read_text()
        authority.keep_issued(self.issued, hosts)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.issued)


@contextmanager
def serving(talk, tls=None):
    """Gives each connection to `talk`, after any handshake. Yields the port."""

    class Handler(BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                plain = self.request
                with tls.wrap_socket(plain, server_side=True) if tls else plain as connection:
                    talk(connection)

    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def relay_to(port):
    """A `talk` that passes everything on. With TLS, it puts that in front of a plain server."""

    def talk(near):
        with socket.create_connection(("127.0.0.1", port)) as far:
            while True:
                for ready in select.select([near, far], [], [])[0]:
                    if not (data := ready.recv(65536)):
                        return
                    (far if ready is near else near).sendall(data)

    return talk


def answering(answer=b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi", heard=None):
    """A `talk` that gives one answer, and adds the head of the request to `heard`."""

    def talk(connection):
        with connection.makefile("rb") as file:
            head = b""
            while (line := file.readline()).strip():
                head += line
            if length := re.search(rb"(?i)content-length: (\d+)", head):
                file.read(int(length[1]))
        if heard is not None:
            heard.append(head.decode())
        connection.sendall(answer)

    return talk
