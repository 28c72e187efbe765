"""Starts processes, restarts those that die, and stops them all together.

To stop, the supervisor sends every child SIGTERM, and kills any that outlast the grace period. It
cannot do that if it is killed itself. So each child's standard input is a pipe from the supervisor,
and a child that calls `stop_with_supervisor` stops when that pipe closes.

`serve` uses this through `supervisor_main.py`, and the demo uses it to run two `serve` commands.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import FrameType
from typing import Self

from django.core.exceptions import ImproperlyConfigured

logger = logging.getLogger(__name__)

RESTART_SECONDS = 1
_SUPERVISED = "GOVPRINT_SUPERVISED"


def python_module(module: str, *arguments: str) -> list[str]:
    """Returns the command that runs a module. `-P` keeps the current folder off the import path."""
    return [sys.executable, "-P", "-m", module, *arguments]


@dataclass
class Child:
    """A `govprint` command to keep running."""

    name: str
    arguments: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=lambda: os.environ)

    def start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            python_module("govprint", *self.arguments),
            env={**self.environment, _SUPERVISED: "1"},
            stdin=subprocess.PIPE,
        )


class Supervisor:
    """A context manager that starts its children on entry, and stops them on exit."""

    def __init__(self, children: Sequence[Child], grace_seconds: float) -> None:
        self.stopping = stop_on_signals()
        self._children = children
        self._grace_seconds = grace_seconds
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        self._running = {child.name: child.start() for child in self._children}
        return self

    def __exit__(self, *error: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + self._grace_seconds
        for process in self._running.values():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def dead(self) -> list[Child]:
        return [child for child in self._children if self._running[child.name].poll() is not None]

    def wait_until(self, is_ready: Callable[[], bool]) -> bool:
        """Waits until `is_ready` is true, and returns True, or False if we are told to stop first.

        A child that dies this early is not restarted: it raises ImproperlyConfigured.
        """
        while not self.stopping.wait(0.05):
            if dead := self.dead():
                raise ImproperlyConfigured(f"{dead[0].name} did not start. Its error is above.")
            if is_ready():
                return True
        return False

    def keep_running(self) -> None:
        """Restarts each child that dies, until we are told to stop."""
        while not self.stopping.wait(RESTART_SECONDS):
            for child in self.dead():
                status = self._running[child.name].returncode
                logger.warning("%s ended with status %d, and is restarting", child.name, status)
                self._running[child.name] = child.start()


def stop_on_signals() -> threading.Event:
    """Returns an event that is set when the process gets SIGTERM, SIGINT or SIGHUP."""
    stopping = threading.Event()

    def stop(number: int, frame: FrameType | None) -> None:
        # Another thread sets it, because the interrupted code may hold the event's own lock.
        threading.Thread(target=stopping.set).start()

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, stop)
    return stopping


def is_supervised() -> bool:
    return _SUPERVISED in os.environ


def stop_with_supervisor() -> None:
    """Makes a supervised process stop when its supervisor goes, even if that was killed.

    It clears the variable that `is_supervised` reads, so call that first.
    """

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    if os.environ.pop(_SUPERVISED, None):
        threading.Thread(target=watch, name="supervisor-watch", daemon=True).start()
