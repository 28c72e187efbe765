"""Opens the sockets that the service listens on."""

import errno
import socket

from django.core.exceptions import ImproperlyConfigured

_BACKLOG = 2048


def listen(address: str) -> list[socket.socket]:
    """Listens on HOST:PORT. A host with several addresses gets a socket for each."""
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise ImproperlyConfigured(f"{address!r} is not an address like 127.0.0.1:8631.")
    sockets: list[socket.socket] = []
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        for family, *_, where in dict.fromkeys(found):
            try:
                sockets.append(socket.create_server(where, family=family, backlog=_BACKLOG))
            except OSError as error:
                # "localhost" may name ::1 on a machine that has no IPv6.
                if len(found) == 1 or error.errno not in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
                    raise
    except OSError as error:
        close(sockets)
        reason = "another program has that port" if error.errno == errno.EADDRINUSE else error
        raise ImproperlyConfigured(f"Cannot listen on {address}: {reason}.") from None
    return sockets


def close(sockets: list[socket.socket]) -> None:
    for listener in sockets:
        listener.close()


def check_free(address: str) -> None:
    """Raises ImproperlyConfigured, with the reason, if we could not listen on the address."""
    close(listen(address))


def is_listening(address: str) -> bool:
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=1).close()
    except OSError:
        return False
    return True
