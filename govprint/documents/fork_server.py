"""Starts sandbox processes by forking one that has already loaded the PDF libraries."""

import atexit
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

# The sandbox gets none of the service's secrets.
_INHERITED = ("PATH", "PYTHONPATH", "TMPDIR", "LANG", "LD_LIBRARY_PATH")
PID_BYTES = 8


def environment() -> dict[str, str]:
    return {name: os.environ[name] for name in _INHERITED if name in os.environ}


class ForkServer:
    """It leaves when it has been idle for a while, and is started again when it is needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._control = socket.socket(socket.AF_UNIX)
        atexit.register(self._stop)

    def warm(self) -> None:
        with self._lock:
            self._keep_started()

    def fork(self, descriptors: Sequence[int]) -> tuple[int, socket.socket]:
        """The id of a new process that has these files, and a connection to it."""
        with self._lock:
            for _ in range(2):  # The first try may catch it leaving.
                process = self._keep_started()
                ours, theirs = socket.socketpair()
                with suppress(ConnectionError):
                    with theirs:
                        socket.send_fds(self._control, [b"."], [theirs.fileno(), *descriptors])
                    if pid := ours.recv(PID_BYTES, socket.MSG_WAITALL):
                        return int.from_bytes(pid), ours
                ours.close()
                process.kill()
                process.wait()
        raise RuntimeError("The sandbox does not start. Its error is above.")

    def _stop(self) -> None:
        self._control.close()
        if self._process:
            self._process.kill()
            self._process.wait()

    def _keep_started(self) -> "subprocess.Popen[bytes]":
        if self._process is None or self._process.poll() is not None:
            self._control.close()
            self._control, theirs = socket.socketpair()
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "govprint.documents.sandboxed"],
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    env=environment(),
                    start_new_session=True,  # Ctrl-C on the service is not a document's fault.
                )
        return self._process
