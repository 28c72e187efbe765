"""Lets any process on this machine end a worker's wait for its next poll of the broker's folder.

The worker waits on a datagram socket in Linux's abstract namespace, which leaves no file. A wake-up
carries no data, and one that is missed costs only the rest of that wait. On other systems, and for
a second worker, the socket cannot be bound, so they miss every wake-up and rely on polling.
"""

import hashlib
import os
import socket
from contextlib import suppress


class WakeUpSocket:
    """The socket on which a worker waits between polls."""

    def __init__(self, folder: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        with suppress(OSError):
            self._socket.bind(_address(folder))

    def wait(self, seconds: float) -> bool:
        """Waits up to `seconds` for a wake-up, and says whether one came."""
        self._socket.settimeout(seconds)
        with suppress(TimeoutError):
            self._socket.recv(1)
            return True
        return False

    def close(self) -> None:
        self._socket.close()


def wake_worker(folder: str) -> None:
    """Wakes the worker that polls this folder, if there is one. It never blocks or raises."""
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
        sender.sendto(b".", socket.MSG_DONTWAIT, _address(folder))


def _address(folder: str) -> str:
    """Names the socket after the folder. The leading NUL puts it in the abstract namespace."""
    return "\0govprint-" + hashlib.sha256(os.fsencode(folder)).hexdigest()
