"""Lets any process on this machine end a worker's wait for its next poll.

It is a socket in Linux's abstract namespace, so it leaves no file. A ring says nothing, and
one that is missed costs only that wait: on other systems, or for a second worker, all are.
"""

import hashlib
import os
import socket
from contextlib import suppress


class WakeUpSocket:
    def __init__(self, folder: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        with suppress(OSError):
            self._socket.bind(_address(folder))

    def wait(self, seconds: float) -> bool:
        """Says whether it rang."""
        self._socket.settimeout(seconds)
        with suppress(TimeoutError):
            self._socket.recv(1)
            return True
        return False

    def close(self) -> None:
        self._socket.close()


def wake_worker(folder: str) -> None:
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
        sender.sendto(b".", socket.MSG_DONTWAIT, _address(folder))


def _address(folder: str) -> str:
    return "\0govprint-" + hashlib.sha256(os.fsencode(folder)).hexdigest()
