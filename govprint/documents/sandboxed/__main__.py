"""The fork server. Each message on standard input carries a connection and some files."""

import gc
import json
import os
import signal
import socket
import traceback
from contextlib import suppress
from typing import NoReturn

from govprint.documents.fork_server import PID_BYTES
from govprint.documents.sandboxed.orders import carry_out

IDLE_SECONDS = 60
_MOST_FILES = 250


def main() -> None:
    control = socket.socket(fileno=0)
    control.settimeout(IDLE_SECONDS)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The kernel reaps them.
    gc.freeze()
    with suppress(TimeoutError, ConnectionError):
        while descriptors := socket.recv_fds(control, 1, _MOST_FILES)[1]:
            if os.fork() == 0:
                _serve(*descriptors)
            for descriptor in descriptors:
                os.close(descriptor)


def _serve(connection: int, *files: int) -> NoReturn:
    os.setsid()
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # A stop is not the document's fault.
        # Libraries quote documents in their warnings, which must not reach the service's log.
        for standard in (0, 2):
            os.dup2(os.open(os.devnull, os.O_RDWR), standard)
        os.write(connection, os.getpid().to_bytes(PID_BYTES))
        with socket.socket(fileno=connection).makefile("rw") as stream:
            try:
                answer = carry_out(json.loads(stream.readline()), files)
            except Exception:
                answer = {"failure": traceback.format_exc()}
            stream.write(json.dumps(answer) + "\n")
    finally:
        os.killpg(0, signal.SIGKILL)  # With any converter that is left.
        os._exit(1)


if __name__ == "__main__":
    main()
