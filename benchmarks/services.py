"""Starts the demo's two departments, with room for a benchmark's jobs."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from benchmarks.client import Target
from tests.support.demo import GOVPRINT, ON_SERVERS, running_demo
from tests.support.servers import PostgreSQL, Redis

_ROOM = {
    "GOVPRINT_MAX_HELD_JOBS": "1000000",
    "GOVPRINT_MAX_HELD_BYTES": str(10**12),
    "GOVPRINT_OPEN_JOB_SECONDS": "1h",
}


@contextmanager
def departments(folder: Path, *arguments: str, on_servers: bool = False) -> Iterator[Any]:
    with ExitStack() as stack:
        environment = os.environ | _ROOM
        if on_servers:
            environment["TEST_DATABASE_URL"] = stack.enter_context(PostgreSQL()).url
            environment["TEST_REDIS_URL"] = stack.enter_context(Redis()).url
        command = ON_SERVERS if on_servers else GOVPRINT
        yield stack.enter_context(
            quietly(running_demo(folder, *arguments, command=command, env=environment))
        )


@contextmanager
def quietly(manager: Any) -> Iterator[Any]:
    """The tests' helpers print a process's log as it ends, which matters only if we failed."""
    with ExitStack() as stack:
        yield stack.enter_context(manager)
        with redirect_stdout(io.StringIO()):
            stack.close()


def target_of(service: Any, authorization: str = "", path: str = "/ipp/print") -> Target:
    return Target(service.peer.address.port, path, service.peer.tls, authorization)
