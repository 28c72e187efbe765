"""The embedded broker: Kombu's filesystem transport, with messages that appear whole.

A message is a JSON file whose name starts with the time, so the oldest sorts first. It is written
under one name and then renamed, and it belongs to whichever worker succeeds in deleting it. The
worker polls the folder, and `broker_wake_up.py` cuts its wait short when a message arrives.

Kombu's own transport lets a worker read a message that is half written, and passes each one through
the system's shared temporary folder.
"""

import json
import os
import time
import uuid
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from queue import Empty
from typing import Any

from django.conf import settings
from kombu.transport import filesystem

from govprint.work.broker_wake_up import WakeUpSocket, wake_worker

_TURN_SECONDS = 0.25


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: dict[str, Any], **options: Any) -> None:  # type: ignore[override]
        partial = Path(self.data_folder_in) / f"{time.time_ns()}-{uuid.uuid4().hex}"
        partial.write_text(json.dumps(payload))
        partial.rename(f"{partial}.{queue}.msg")
        wake_worker(self.data_folder_in)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # An idle worker asks 25 times a second, and Path.glob costs several times as much.
        names = os.listdir(self.data_folder_in)  # noqa: PTH208
        for name in sorted(name for name in names if name.endswith(f".{queue}.msg")):
            path = Path(self.data_folder_in, name)
            try:
                text = path.read_text()
                path.unlink()
                return json.loads(text)
            except (FileNotFoundError, ValueError):
                continue  # Another worker took it, or a power cut emptied it.
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel

    @cached_property
    def _wake_up_socket(self) -> WakeUpSocket:
        return WakeUpSocket(settings.CELERY_BROKER_TRANSPORT_OPTIONS["data_folder_in"])

    def drain_events(self, connection: Any, timeout: Any = None, **options: Any) -> None:
        """Delivers a message, or raises TimeoutError if none comes within _TURN_SECONDS."""
        # Celery notices that it should stop only between calls, and asks for 2 seconds each.
        deadline = time.monotonic() + min(timeout or _TURN_SECONDS, _TURN_SECONDS)
        while time.monotonic() < deadline:
            with suppress(TimeoutError):
                super().drain_events(connection, 0)
                return
            self._wake_up_socket.wait(self.polling_interval or _TURN_SECONDS)
        raise TimeoutError
